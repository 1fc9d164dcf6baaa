//! What the 2022 format and the compatible one add to incremental delivery.

use std::collections::HashSet;
use std::sync::Mutex;
use std::time::Duration;

use futures_util::{Stream, stream};
use gql_core::{
    Error, IncrementalFormat, Limits, Object, Request, Result, Schema, State, Union, resolvers,
};
use serde_json::{Map, Value, json};

use crate::support::{faults, run_all};

const TEXT: &str = r#"a "quote", a \ and ]}"#;

/// Each position of a response has a number of its own.
#[derive(Object)]
struct Node {
    id: i32,
}

#[derive(Object)]
struct Leaf {
    id: i32,
}

#[derive(Union)]
enum Either {
    Node(Node),
    Leaf(Leaf),
}

#[derive(Default)]
struct Calls(Mutex<HashSet<(i32, &'static str)>>);

impl Node {
    fn note(&self, calls: &Calls, field: &'static str) {
        let is_first = calls.0.lock().unwrap().insert((self.id, field));
        assert!(is_first, "`{field}` of {} is resolved twice", self.id);
    }

    fn below(&self, place: i32) -> Self {
        let id = self.id * 8 + place;
        Self { id }
    }
}

#[resolvers]
impl Node {
    fn text(&self, calls: &State<Calls>) -> &str {
        self.note(calls, "text");
        TEXT
    }

    async fn slow(&self, calls: &State<Calls>) -> i32 {
        self.note(calls, "slow");
        tokio::time::sleep(Duration::from_millis(1 + self.id as u64 % 7)).await;
        -self.id
    }

    async fn child(&self, calls: &State<Calls>) -> Option<Node> {
        self.note(calls, "child");
        tokio::task::yield_now().await;
        (self.id % 5 != 0).then(|| self.below(1))
    }

    fn grid(&self, calls: &State<Calls>) -> Vec<Vec<Option<Node>>> {
        self.note(calls, "grid");
        vec![
            vec![Some(self.below(2)), None],
            vec![],
            vec![Some(self.below(3))],
        ]
    }

    fn either(&self, calls: &State<Calls>) -> Vec<Either> {
        self.note(calls, "either");
        let id = self.below(5).id;
        vec![Either::Node(self.below(4)), Either::Leaf(Leaf { id })]
    }

    fn rows(&self) -> impl Stream<Item = i32> {
        stream::iter(0..3)
    }

    #[gql(non_null_items)]
    fn brittle(&self) -> Vec<Result<i32>> {
        vec![Ok(1), Ok(2), self.broken()]
    }

    fn broken(&self) -> Result<i32> {
        Err(Error::new("It broke.").with_code("BROKEN"))
    }

    fn padding(&self, bytes: i32) -> String {
        "x".repeat(bytes as usize)
    }

    fn many(&self, count: i32) -> impl Stream<Item = Node> {
        stream::iter((0..count).map(|id| Node { id }))
    }
}

#[derive(Object)]
struct Query {
    node: Node,
}

async fn payloads(query: &str, format: IncrementalFormat, limits: Limits) -> Vec<Value> {
    let builder = Schema::builder(Query {
        node: Node { id: 1 },
    })
    .state(Calls::default());
    let schema = builder.limits(limits).incremental_delivery(true).build();
    run_all(
        &schema.unwrap(),
        Request::new(query).with_incremental_format(format),
    )
    .await
}

async fn in_2022(query: &str) -> Vec<Value> {
    payloads(query, IncrementalFormat::Draft2022, Limits::default()).await
}

fn entries(payloads: &[Value]) -> Vec<Value> {
    let lists = payloads
        .iter()
        .filter_map(|payload| payload["incremental"].as_array());
    lists.flatten().cloned().collect()
}

enum Selection {
    Field(&'static str, Vec<Selection>),
    On(&'static str, Vec<Selection>),
    Defer(u32, Vec<Selection>),
}

fn generate(on: &str, depth: u32, random: &mut fastrand::Rng) -> Vec<Selection> {
    let count = random.usize(1..4);
    let one = |_| match (on, random.u8(..if depth == 0 { 3 } else { 10 })) {
        (_, 6..) => Selection::Defer(random.u32(..), generate(on, depth - 1, random)),
        ("Either", 0) => Selection::Field("__typename", Vec::new()),
        ("Either", choice) => {
            let member = ["Node", "Leaf"][usize::from(choice % 2)];
            Selection::On(member, generate(member, depth.saturating_sub(1), random))
        }
        ("Leaf", _) | (_, 0) => Selection::Field("id", Vec::new()),
        (_, 1) => Selection::Field("text", Vec::new()),
        (_, 2) => Selection::Field("slow", Vec::new()),
        (_, 3) => Selection::Field("child", generate("Node", depth - 1, random)),
        (_, 4) => Selection::Field("grid", generate("Node", depth - 1, random)),
        (_, _) => Selection::Field("either", generate("Either", depth - 1, random)),
    };
    (0..count).map(one).collect()
}

fn print(selections: &[Selection]) -> String {
    let each = selections.iter().map(|selection| match selection {
        Selection::Field(name, below) if below.is_empty() => (*name).to_owned(),
        Selection::Field(name, below) => format!("{name} {}", print(below)),
        Selection::On(name, below) => format!("... on {name} {}", print(below)),
        Selection::Defer(label, below) => {
            format!("... @defer(label: \"{label}\") {}", print(below))
        }
    });
    format!("{{ {} }}", each.collect::<Vec<_>>().join(" "))
}

/// Runs each fragment on its own, which is what the 2022 format describes. It adds to `later`.
fn expected(
    mut selections: Vec<&Selection>,
    (kind, id): (&str, i32),
    path: &[Value],
    later: &mut Vec<Value>,
) -> Value {
    let mut fields: Vec<(&str, Vec<&Selection>)> = Vec::new();
    while let Some(selection) = selections.pop() {
        match selection {
            Selection::Field(name, below) => match fields.iter_mut().find(|(key, _)| key == name) {
                Some((_, known)) => known.extend(below),
                None => fields.push((name, below.iter().collect())),
            },
            Selection::On(name, below) if *name == kind => selections.extend(below),
            Selection::On(..) => {}
            Selection::Defer(label, below) => {
                let data = expected(below.iter().collect(), (kind, id), path, later);
                later.push(json!({"path": path, "label": label.to_string(), "data": data}));
            }
        }
    }
    let mut data = Map::new();
    for (name, below) in fields {
        let mut object = |kind, place, indices: &[usize]| {
            let mut path = [path, &[json!(name)]].concat();
            path.extend(indices.iter().map(|index| json!(index)));
            expected(below.clone(), (kind, id * 8 + place), &path, later)
        };
        let value = match name {
            "__typename" => json!(kind),
            "id" => json!(id),
            "text" => json!(TEXT),
            "slow" => json!(-id),
            "child" if id % 5 == 0 => Value::Null,
            "child" => object("Node", 1, &[]),
            "grid" => json!([
                [object("Node", 2, &[0, 0]), null],
                [],
                [object("Node", 3, &[2, 0])]
            ]),
            _ => json!([object("Node", 4, &[0]), object("Leaf", 5, &[1])]),
        };
        data.insert(name.to_owned(), value);
    }
    Value::Object(data)
}

#[tokio::test(start_paused = true)]
async fn each_fragment_of_2022_is_whole_and_each_field_is_resolved_once() {
    let mut fragments = 0;
    for seed in 0..600 {
        let selections = generate("Node", 4, &mut fastrand::Rng::with_seed(seed));
        let query = format!("{{ node {} }}", print(&selections));
        let mut later = Vec::new();
        let first = expected(
            selections.iter().collect(),
            ("Node", 1),
            &[json!("node")],
            &mut later,
        );

        let payloads = in_2022(&query).await;
        let mut whole = json!({"data": {"node": first}});
        if !later.is_empty() {
            whole["hasNext"] = json!(true);
        }
        assert_eq!(payloads[0], whole, "{query}");
        let mut entries = entries(&payloads);
        for list in [&mut entries, &mut later] {
            list.sort_by_cached_key(|entry| format!("{} {}", entry["label"], entry["path"]));
        }
        assert_eq!(entries, later, "{query}");
        gql_tests::increments::merge(&payloads, IncrementalFormat::Draft2022).unwrap();
        fragments += later.len();
    }
    assert!(fragments > 3000, "only {fragments} fragments");
}

#[tokio::test(start_paused = true)]
async fn a_fragment_is_whole_in_streamed_items_and_wherever_it_is_spread() {
    let query = "{ node { many(count: 2) @stream { id ...Id @defer } ...Id ...Id @defer } } fragment Id on Node { id }";
    let mut fragments = entries(&in_2022(query).await);
    fragments.retain(|entry| entry.get("data").is_some());
    assert_eq!(
        fragments,
        [
            json!({"path": ["node"], "data": {"id": 1}}),
            json!({"path": ["node", "many", 0], "data": {"id": 0}}),
            json!({"path": ["node", "many", 1], "data": {"id": 1}}),
        ]
    );
}

#[tokio::test(start_paused = true)]
async fn a_fragment_repeats_the_items_that_were_streamed_before_it() {
    for count in [0, 1] {
        let rows = format!("rows @stream(initialCount: {count})");
        let payloads = in_2022(&format!(
            "{{ node {{ {rows} ... @defer {{ {rows} slow }} }} }}"
        ))
        .await;
        let last = entries(&payloads).pop().unwrap();
        assert_eq!(last["data"], json!({"rows": [0, 1, 2], "slow": -1}));
    }
}

#[tokio::test(start_paused = true)]
async fn a_fragment_repeats_them_inside_a_list_that_an_outer_fragment_repeats() {
    let query = "{ node { ...Many ... @defer { ...Many slow } } }
        fragment Many on Node { many(count: 1) @stream(initialCount: 1) { ...Rows ... @defer { ...Rows slow } } }
        fragment Rows on Node { rows @stream(initialCount: 1) }";
    let entries = entries(&in_2022(query).await);
    let at = |path| &entries.iter().find(|entry| entry["path"] == path).unwrap()["data"];
    assert_eq!(at(json!(["node", "many", 0]))["rows"], json!([0, 1, 2]));
    assert_eq!(at(json!(["node"]))["many"][0]["rows"], json!([0, 1, 2]));
}

#[tokio::test(start_paused = true)]
async fn a_fragment_that_fails_takes_only_its_own_with_it() {
    let query = r#"{ node {
        ... @defer(label: "fails") { text broken ... @defer(label: "inner") { text } }
        ... @defer(label: "shares") { text child { broken } slow }
    } }"#;
    let [fails, shares] = &entries(&in_2022(query).await)[..] else {
        panic!("there must be two entries")
    };
    assert_eq!(
        (&fails["label"], &fails["data"]),
        (&json!("fails"), &Value::Null)
    );
    assert_eq!(faults(fails), json!([[["node", "broken"], "BROKEN"]]));
    assert_eq!(
        shares["data"],
        json!({"text": TEXT, "child": null, "slow": -1})
    );
    assert_eq!(
        faults(shares),
        json!([[["node", "child", "broken"], "BROKEN"]])
    );
}

async fn within_100_kb(query: &str) -> Vec<Value> {
    let limits = Limits::default().with_response_bytes(100_000);
    entries(&payloads(query, IncrementalFormat::Draft2022, limits).await)
}

#[tokio::test(start_paused = true)]
async fn repeated_fields_count_towards_the_limit_on_bytes() {
    let again = "... @defer { padding(bytes: 30000) } ".repeat(50);
    let entries = within_100_kb(&format!("{{ node {{ padding(bytes: 30000) {again} }} }}")).await;
    let (sent, refused) = entries.split_at(3);
    assert!(
        sent.iter()
            .all(|entry| entry["data"]["padding"].is_string())
    );
    assert_eq!(refused.len(), 47);
    for entry in refused {
        assert_eq!(entry["data"], Value::Null);
        assert_eq!(faults(entry), json!([[["node"], "LIMIT_EXCEEDED"]]));
    }
}

#[tokio::test(start_paused = true)]
async fn only_what_a_fragment_still_needs_is_kept() {
    let large = "padding(bytes: 80000)";
    for (query, count) in [
        (format!("{{ node {{ id {large} }} ... @defer {{ node {{ id own: {large} }} }} }}"), 1),
        (format!("{{ node {{ ... @defer {{ {large} ... @defer {{ slow own: {large} }} }} }} }}"), 2),
        ("{ node { many(count: 1000) @stream { ...Pad ...Pad @defer } } } fragment Pad on Node { padding(bytes: 500) }".into(), 1000),
    ] {
        let entries = within_100_kb(&query).await;
        assert!(entries.iter().all(|entry| entry.get("errors").is_none()), "{query}");
        assert_eq!(entries.iter().filter(|entry| entry["data"].is_object()).count(), count);
    }
}

async fn compatible(query: &str) -> Vec<Value> {
    let payloads = payloads(query, IncrementalFormat::Compatible, Limits::default()).await;
    gql_tests::increments::merge(&payloads, IncrementalFormat::Compatible).unwrap();
    payloads
}

#[tokio::test(start_paused = true)]
async fn the_compatible_format_adds_a_path_to_each_entry() {
    let query =
        "{ node { id } ... @defer { node { slow } } node { rows @stream(initialCount: 1) } }";
    assert_eq!(
        entries(&compatible(query).await),
        [
            json!({"id": "0", "path": ["node", "rows", 1], "items": [1, 2]}),
            json!({"id": "1", "subPath": ["node"], "path": ["node"], "data": {"slow": -1}}),
        ]
    );
}

#[tokio::test(start_paused = true)]
async fn the_compatible_format_has_a_failure_in_both_places() {
    for (query, path) in [
        (
            "{ node { id ... @defer { broken } } }",
            json!(["node", "broken"]),
        ),
        (
            "{ node { brittle @stream(initialCount: 1) } }",
            json!(["node", "brittle", 2]),
        ),
    ] {
        let payloads = compatible(query).await;
        let carrier = entries(&payloads).pop().unwrap();
        assert_eq!(
            (faults(&carrier), &carrier["data"]),
            (json!([[path, "BROKEN"]]), &json!({}))
        );
        let completed = payloads.last().unwrap()["completed"].as_array().unwrap();
        let failed = completed.iter().find(|entry| entry["id"] == "0").unwrap();
        assert_eq!(failed["errors"], carrier["errors"]);
    }
}
