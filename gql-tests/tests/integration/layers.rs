//! The modules of `gql-core/src` import one way: from the layers below them.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};

/// From the bottom. A module belongs to the longest entry that its path starts with. The crate's root is above
/// them all, so nothing may be imported through its re-exports.
const LAYERS: &[&str] = &[
    "base::sync",
    "base::text",
    "base::limits",
    "base::stack",
    "base::value",
    "base::error",
    "base",
    "language",
    "model",
    "model::sdl",
    "model::visibility",
    "model::checks",
    "model::caching",
    "resolver::loader",
    "resolver",
    "types",
    "definition",
    "validation",
    "plan::coercion",
    "plan",
    "execution::scheduling",
    "execution::budget",
    "execution::postponed",
    "execution::output",
    "execution::env",
    "execution::calls",
    "execution::walk::work",
    "execution::walk::writer",
    "execution::walk::guards",
    "execution::walk::part",
    "execution::walk::task",
    "execution::walk::deferred_group",
    "execution::walk::streamed_list",
    "execution::walk::postponing",
    "execution::walk::scopes",
    "execution::walk::preallocation",
    "execution::walk::values",
    "execution::walk",
    "execution::operations",
    "execution",
    "schema",
    "macros",
    "dynamic",
    "addons::introspection",
    "addons::directives",
    "addons::relay",
    "addons::federation",
    "addons::telemetry",
    "addons",
];

#[test]
fn no_module_imports_one_above_it() {
    let mut faults = Vec::new();
    for (module, source) in modules() {
        assert!(
            layer(&module) < LAYERS.len(),
            "`{module}` is in no layer: add it to `LAYERS` and to ARCHITECTURE.md"
        );
        let upward = upward_imports(&module, &source).into_iter();
        faults.extend(upward.map(|path| format!("`{module}` imports `{path}`, which is above it")));
    }
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

#[test]
fn every_layer_exists() {
    let modules = modules();
    for name in LAYERS {
        assert!(modules.iter().any(|(module, _)| module == name), "{name}");
    }
}

#[test]
fn only_the_addons_name_federation() {
    for (module, source) in modules() {
        let names_it = source.to_lowercase().contains("federation");
        assert!(!names_it || module.starts_with("addons"), "{module}");
    }
}

#[test]
fn an_upward_import_is_found_however_it_is_written() {
    let cases = [
        ("use crate::plan::Node;", "plan::Node"),
        ("use crate::{base::{value::Map}, plan::*};", "plan"),
        ("pub use crate::plan::{self as stage};", "plan"),
        ("use super::super::plan::Node;", "plan::Node"),
        ("use super::sdl::print;", "model::sdl::print"),
        ("use crate::Schema;", "Schema"),
        ("use crate::__private::Param;", "__private::Param"),
        ("use gql_derive::Object;", "macros::Object"),
        ("fn f(_: ::gql_core::plan::Node) {}", "plan::Node"),
        ("fn f(node:crate::plan::Node) {}", "plan::Node"),
        ("fn f() { crate::plan::run::<u8>() }", "plan::run"),
        ("macro_rules! m { () => { $crate::plan::X } }", "plan::X"),
        ("mod tests { use super::super::sdl; }", "model::sdl"),
        (
            "use crate::model as m; type A = m::sdl::B;",
            "model::sdl::B",
        ),
    ];
    for (source, found) in cases {
        assert_eq!(upward_imports("model::types", source), [found], "{source}");
    }
    assert_eq!(
        upward_imports("model", "pub use sdl::A;"),
        ["model::sdl::A"]
    );
}

#[test]
fn a_downward_import_or_a_link_in_a_comment_is_allowed() {
    let source = "
        use super::TypeRef;
        use crate::base::{error::Error, value};
        /// See [`Schema`](crate::Schema).
        mod tests { use super::*; }
    ";
    assert_eq!(upward_imports("model::types", source), [""; 0]);
}

/// Each file's module and its text, `lib.rs` aside.
fn modules() -> Vec<(String, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../gql-core/src");
    let (mut pending, mut modules) = (vec![root.clone()], Vec::new());
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|it| it == "rs") && path != root.join("lib.rs") {
            let file: PathBuf = path.strip_prefix(&root).unwrap().with_extension("");
            let names = file.iter().map(|name| name.to_str().unwrap());
            let module: Vec<_> = names.filter(|name| *name != "mod").collect();
            modules.push((module.join("::"), fs::read_to_string(path).unwrap()));
        }
    }
    modules
}

/// An index into [`LAYERS`], or its length for the crate's root.
fn layer(path: &str) -> usize {
    let holds = |name: &str| format!("{path}::").starts_with(&format!("{name}::"));
    let holders = (0..LAYERS.len()).filter(|index| holds(LAYERS[*index]));
    let nearest = holders.max_by_key(|index| LAYERS[*index].len());
    nearest.unwrap_or(LAYERS.len())
}

fn upward_imports(module: &str, source: &str) -> Vec<String> {
    let mut scan = Scan {
        module: module.split("::").map(String::from).collect(),
        ..Scan::default()
    };
    scan.read(source.parse().unwrap());
    scan.found.retain(|path| layer(path) > layer(module));
    scan.found
}

/// Finds the paths into the crate that one file names. It reads tokens, so that it sees into macros too.
#[derive(Default)]
struct Scan {
    module: Vec<String>,
    /// What each name that a `use` brought in stands for.
    imported: HashMap<String, Vec<String>>,
    found: Vec<String>,
}

impl Scan {
    fn read(&mut self, tokens: TokenStream) {
        let tokens: Vec<_> = tokens.into_iter().collect();
        let mut rest = &tokens[..];
        while let [first, others @ ..] = rest {
            rest = match (first, others) {
                (TokenTree::Ident(word), [name, TokenTree::Group(body), after @ ..])
                    if word == "mod" =>
                {
                    self.module.push(name.to_string());
                    self.read(body.stream());
                    self.module.pop();
                    after
                }
                (TokenTree::Ident(word), _) if word == "use" => self.path(others, Vec::new(), true),
                (TokenTree::Ident(_), _) if after_colons(others).is_some() => {
                    self.path(rest, Vec::new(), false)
                }
                (TokenTree::Group(group), _) => {
                    self.read(group.stream());
                    others
                }
                _ => others,
            };
        }
    }

    /// Reads the rest of a path that starts with `names`, and returns the tokens after it.
    fn path<'t>(
        &mut self,
        mut rest: &'t [TokenTree],
        mut names: Vec<String>,
        is_use: bool,
    ) -> &'t [TokenTree] {
        loop {
            match rest {
                [TokenTree::Ident(name), after @ ..] => {
                    names.push(name.to_string());
                    rest = after_colons(after).unwrap_or(after);
                    if rest.len() == after.len() {
                        break;
                    }
                }
                [TokenTree::Group(list), after @ ..] if list.delimiter() == Delimiter::Brace => {
                    let list: Vec<_> = list.stream().into_iter().collect();
                    let items = list.split(|token| token.to_string() == ",");
                    for item in items.filter(|item| !item.is_empty()) {
                        self.path(item, names.clone(), is_use);
                    }
                    return after;
                }
                _ => break,
            }
        }
        if let Some(path) = self.resolve(&names) {
            self.found.push(path.join("::"));
            let name = match rest {
                [TokenTree::Ident(word), alias, ..] if word == "as" => Some(alias.to_string()),
                _ => path.last().cloned(),
            };
            self.imported
                .extend(name.filter(|_| is_use).map(|name| (name, path)));
        }
        rest
    }

    /// The path from the crate's root, or `None` for one into another crate or within one layer.
    fn resolve(&self, names: &[String]) -> Option<Vec<String>> {
        let first = names.first()?;
        let child = format!("{}::{first}", self.module.join("::"));
        let (mut path, rest) = match first.as_str() {
            "crate" | "gql_core" => (Vec::new(), &names[1..]),
            "gql_derive" => (vec!["macros".to_owned()], &names[1..]),
            "self" | "super" => (self.module.clone(), names),
            _ if LAYERS.contains(&child.as_str()) => (self.module.clone(), names),
            _ => (self.imported.get(first)?.clone(), &names[1..]),
        };
        for name in rest {
            match name.as_str() {
                "self" => {}
                "super" => drop(path.pop()),
                _ => path.push(name.clone()),
            }
        }
        Some(path)
    }
}

fn after_colons(tokens: &[TokenTree]) -> Option<&[TokenTree]> {
    match tokens {
        [TokenTree::Punct(one), TokenTree::Punct(two), rest @ ..]
            if [one.as_char(), two.as_char()] == [':'; 2] && one.spacing() == Spacing::Joint =>
        {
            Some(rest)
        }
        _ => None,
    }
}
