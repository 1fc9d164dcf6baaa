//! Writes types with several hundred awkward identifiers, which derive the traits of both libraries.

use std::collections::HashSet;
use std::path::Path;

const IDENTIFIERS: usize = 400;
/// How many of them also name a type, and how many an argument. Those take longer to compile than fields do.
const TYPES: usize = 100;
const ARGUMENTS: usize = 100;

const PIECES: &str =
    "a B x Z id ID Id url URL Url io Io HTTP server Server OAuth sha Sha v V 2 8 64 256 _ _ _ __";
const CASES: [&str; 6] = [
    "camelCase",
    "PascalCase",
    "snake_case",
    "SCREAMING_SNAKE_CASE",
    "lowercase",
    "UPPERCASE",
];

/// No two differ only in case or underscores, so that they keep different names in any casing.
fn identifiers() -> Vec<String> {
    let pieces: Vec<_> = PIECES.split(' ').collect();
    let mut random = fastrand::Rng::with_seed(7);
    let (mut seen, mut all) = (HashSet::from(["id".to_owned()]), Vec::new());
    while all.len() < IDENTIFIERS {
        let name: String = (0..random.usize(1..6))
            .map(|_| pieces[random.usize(..pieces.len())])
            .collect();
        let letters = name.replace('_', "").to_lowercase();
        let is_valid = letters.starts_with(char::is_alphabetic) && !name.starts_with("__");
        if is_valid && seen.insert(letters) {
            all.push(name);
        }
    }
    all
}

fn each(names: &[String], item: impl Fn(&str) -> String) -> String {
    names.iter().map(|name| item(name)).collect()
}

fn main() {
    const ENUM: &str = "#[derive(Clone, Copy, PartialEq, Eq, async_graphql::Enum, gql_core::Enum)]";
    const OBJECT: &str = "#[derive(Default, async_graphql::SimpleObject, gql_core::Object)]";
    let names = identifiers();
    let fields = |names| each(names, |name| format!("{name}: bool,"));
    let variants = |names| each(names, |name| format!("{name},"));

    let mut source = format!("{OBJECT} struct Fields {{ {} }}", fields(&names));
    source += &format!("{ENUM} enum Values {{ {} }}", variants(&names));
    let mut roots = String::from("fields: Fields, values: Option<Values>,");
    for (index, (case, names)) in CASES.iter().zip(names.chunks(60)).enumerate() {
        let rename = format!("#[graphql(rename_items = {case:?})] #[gql(rename_all = {case:?})]");
        source += &format!(
            "{ENUM} {rename} enum Renamed{index} {{ {} }}",
            variants(names)
        );
        roots += &format!("renamed{index}: Option<Renamed{index}>,");
    }
    let types = each(&names[..TYPES], |name| {
        format!("{ENUM} pub enum {name} {{ Only }}")
    });
    source += &format!("mod types {{ {types} }}");
    for (index, name) in names[..TYPES].iter().enumerate() {
        roots += &format!("type{index}: Option<types::{name}>,");
    }
    source += &format!("{OBJECT} pub struct Query {{ {roots} }}");

    let method = format!(
        "async fn call(&self, {}) -> bool {{ true }}",
        fields(&names[..ARGUMENTS])
    );
    source += &format!(
        "pub mod ours {{ #[derive(gql_core::Object)] pub struct Mutation; #[gql_core::resolvers] impl Mutation {{ {method} }} }}
        pub mod theirs {{ pub struct Mutation; #[async_graphql::Object] impl Mutation {{ {method} }} }}"
    );
    let folder = std::env::var_os("OUT_DIR").expect("cargo sets it");
    std::fs::write(Path::new(&folder).join("names.rs"), source).expect("the folder is writable");
    println!("cargo::rerun-if-changed=build.rs");
}
