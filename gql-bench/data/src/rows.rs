use serde::Serialize;

/// Enough for the largest workload.
pub const ROW_COUNT: usize = 100_000;

/// Three `Int`, one `Float`, one `Boolean`, four short `String` and one nullable `String`.
#[derive(Serialize)]
pub struct Row {
    pub id: i32,
    pub age: i32,
    pub visits: i32,
    pub score: f64,
    pub active: bool,
    pub name: String,
    pub email: String,
    pub city: String,
    pub role: String,
    pub note: Option<String>,
}

/// The rows, in order of `id` from zero.
pub fn rows() -> impl Iterator<Item = Row> {
    const CITIES: [&str; 4] = ["Lisbon", "Nairobi", "São Paulo", "Wellington"];
    const ROLES: [&str; 3] = ["admin", "editor", "reader"];
    (0..ROW_COUNT).zip(0..).map(|(index, id)| Row {
        id,
        age: 18 + id % 60,
        visits: id * 37 % 10_000,
        score: f64::from(id % 1000) / 10.0 + 0.25,
        active: id % 3 != 0,
        name: format!("User {id}"),
        email: format!("user{id}@example.com"),
        city: CITIES[index % CITIES.len()].to_owned(),
        role: ROLES[index % ROLES.len()].to_owned(),
        note: (id % 2 == 0).then(|| format!("Note on user {id}")),
    })
}

/// The `n` rows after row `id`.
#[inline]
pub fn friends<T>(rows: &[T], id: i32, n: i32) -> &[T] {
    &rows[id as usize + 1..][..n as usize]
}

/// Whether row `id` is an error in `flaky`.
#[inline]
pub fn fails(id: i32) -> bool {
    id % 10 == 9
}

/// Declares a library's own `ITEMS`, of a struct with the fields of [`Row`].
#[macro_export]
macro_rules! items {
    ($item:ident) => {
        $crate::items!($item: id age visits score active name email city role note);
    };
    ($item:ident: $($field:ident)*) => {
        static ITEMS: std::sync::LazyLock<Vec<$item>> = std::sync::LazyLock::new(|| {
            $crate::rows().map(|row| $item { $($field: row.$field),* }).collect()
        });
    };
}

/// Sums every field of a list of inputs, so that equal answers mean equal inputs.
#[macro_export]
macro_rules! checksum {
    ($inputs:expr) => {
        $inputs.iter().fold(0, |sum, input| {
            let numbers = input.id + input.age + input.visits + input.score as i32;
            let text = input.name.len() + input.email.len() + input.city.len() + input.role.len();
            let note = input.note.as_ref().map_or(0, String::len);
            sum + numbers + i32::from(input.active) + (text + note) as i32
        })
    };
}
