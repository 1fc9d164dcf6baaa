//! GraphQL names for SQL names, which can be any text.

use std::collections::HashSet;

/// The names in use among a schema's types, or among a type's fields.
pub struct Names(HashSet<String>);

impl Names {
    pub fn new(reserved: &[&str]) -> Self {
        Self(reserved.iter().map(|name| name.to_string()).collect())
    }

    /// A name for each of `wanted`. Those that are GraphQL names already choose first, so that they stay as they are.
    pub fn take_all<'w>(&mut self, wanted: impl Iterator<Item = &'w str>) -> Vec<String> {
        let wanted: Vec<_> = wanted.collect();
        let keep = |name: &&str| {
            (spelling(name) == *name && self.0.insert(name.to_string())).then(|| name.to_string())
        };
        let kept: Vec<_> = wanted.iter().map(keep).collect();
        let name = |(kept, wanted): (Option<_>, _)| kept.unwrap_or_else(|| self.take(wanted));
        kept.into_iter().zip(wanted).map(name).collect()
    }

    /// A free name that resembles `wanted`.
    pub fn take(&mut self, wanted: &str) -> String {
        let stem = spelling(wanted);
        let (mut name, mut number) = (stem.clone(), 1);
        while !self.0.insert(name.clone()) {
            number += 1;
            name = format!("{}_{number}", stem.trim_end_matches('_'));
        }
        name
    }
}

/// Punctuation becomes `_`, and a letter outside ASCII its code point, so that names in other scripts stay apart.
fn spelling(text: &str) -> String {
    let mut name = String::new();
    for letter in text.chars() {
        match letter {
            _ if letter.is_ascii_alphanumeric() => name.push(letter),
            _ if letter.is_alphanumeric() => name.push_str(&format!("u{:04x}", u32::from(letter))),
            // Only introspection may start a name with two.
            _ if name == "_" => {}
            _ => name.push('_'),
        }
    }
    if !name.starts_with(|first: char| first == '_' || first.is_ascii_alphabetic()) {
        name.insert(0, '_');
    }
    name
}

/// `text` without an ending such as `_id`, if something is left.
pub fn without_id(text: &str) -> &str {
    let stem = ["_id", "_ID", "Id", "ID"]
        .iter()
        .find_map(|ending| text.strip_suffix(ending));
    stem.filter(|stem| !stem.is_empty()).unwrap_or(text)
}
