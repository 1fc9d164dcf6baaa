//! The run-time workloads. `docs/performance.md` says what each one does.

use serde_json::json;

use crate::floor::Floor;
use crate::{SchemaKind, Work, rows};

/// A named request, and the ratio that gql must reach on it.
pub struct Workload {
    pub name: &'static str,
    pub target: f64,
    pub schema: SchemaKind,
    pub work: fn() -> Work,
    pub floor: Option<Floor>,
}

pub const WORKLOADS: &[Workload] = &[
    lending("tiny", 12.0, tiny),
    lending("wide", 18.0, || wide(1000)),
    lending("nested", 12.0, || query(NESTED)),
    lending("pending", 5.0, || pending(1000)),
    lending("errors", 11.0, || errors(1000)),
    lending("events", 10.0, || Work::Subscription(EVENTS.into())),
    lending("introspection", 16.0, || Work::Sync(INTROSPECTION.into())),
    lending("cold", 3.5, cold),
    lending("inputs", 5.0, inputs),
    ordinary("one", 8.0, Floor::One, || query(ONE)),
    ordinary("literal", 4.0, Floor::One, literal),
    ordinary("page", 5.0, Floor::Page, || query(PAGE)),
    ordinary("owned", 10.0, Floor::Owned, || query(OWNED)),
    ordinary("getters", 7.0, Floor::Getters, || query(GETTERS)),
    ordinary("arguments", 6.0, Floor::Arguments, || query(ARGUMENTS)),
    ordinary("union", 10.0, Floor::Union, || query(UNION)),
    ordinary("guarded", 6.0, Floor::Guarded, || query(GUARDED)),
    ordinary("loader", 4.0, Floor::Loader, || query(LOADER)),
    ordinary("prose", 5.0, Floor::Prose, || query(PROSE)),
    ordinary("owned-events", 7.0, Floor::Events, owned_events),
    Workload {
        schema: SchemaKind::Batched,
        ..ordinary("batch", 6.0, Floor::Loader, || query(LOADER))
    },
    Workload {
        schema: SchemaKind::Dynamic,
        ..ordinary("dynamic", 5.0, Floor::Owned, || query(OWNED))
    },
];

const NESTED: &str = "{items(n:50){id name friends(n:10){id name friends(n:5){id name email}}}}";
const EVENTS: &str = "subscription{events(n:10000){id name email}}";
const INTROSPECTION: &str = include_str!("introspection.graphql");
const ONE: &str = "{user(id:7){id name email}}";
const PAGE: &str = "{users(n:20){id name email manager{id name}}}";
const OWNED: &str = "{users(n:1000){id age score active name email city}}";
const GETTERS: &str = "{profiles(n:1000){id age active name email}}";
const ARGUMENTS: &str =
    "{users(n:1000){id small:avatar(size:32,format:PNG) large:avatar(size:256,format:WEBP)}}";
const UNION: &str = "{members(n:1000){__typename ...on User{id name} ...on Team{id city}}}";
const GUARDED: &str = "{accounts(n:1000){id age name email}}";
const LOADER: &str = "{users(n:500){id name manager{id name manager{id name}}}}";
const PROSE: &str = "{articles(n:100){id body}}";

const fn lending(name: &'static str, target: f64, work: fn() -> Work) -> Workload {
    Workload {
        name,
        target,
        schema: SchemaKind::Lending,
        work,
        floor: None,
    }
}

const fn ordinary(name: &'static str, target: f64, floor: Floor, work: fn() -> Work) -> Workload {
    Workload {
        schema: SchemaKind::Ordinary,
        floor: Some(floor),
        ..lending(name, target, work)
    }
}

fn query(text: &str) -> Work {
    Work::Async(text.into())
}

pub fn tiny() -> Work {
    Work::Sync("{item(id:7){id name email}}".into())
}

pub fn wide(n: usize) -> Work {
    Work::Sync(format!(
        "{{items(n:{n}){{id age visits score active name email city role note}}}}"
    ))
}

pub fn pending(n: usize) -> Work {
    Work::Async(format!("{{items(n:{n}){{id name slow}}}}"))
}

pub fn errors(n: usize) -> Work {
    Work::Async(format!("{{flaky(n:{n}){{id name email}}}}"))
}

fn cold() -> Work {
    let field = |id| format!("  item{id}: item(id: {id}) {{ ...Who ...Stats }}\n");
    let fields: String = (0..30).map(field).collect();
    Work::Cold(format!(
        "{{\n{fields}}}\n\
         fragment Who on Item {{\n  id\n  name\n  email\n  city\n  role\n}}\n\
         fragment Stats on Item {{\n  age\n  visits\n  score\n  active\n  note\n}}\n"
    ))
}

fn inputs() -> Work {
    let query = "mutation($items:[ItemInput!]!){save(items:$items)}";
    let items: Vec<_> = rows().take(1000).collect();
    Work::Body(json!({ "query": query, "variables": { "items": items } }).to_string())
}

fn literal() -> Work {
    Work::Literal("{user(id:", "){id name email}}")
}

fn owned_events() -> Work {
    Work::Subscription("subscription{joined(n:1000){id name email}}".into())
}
