//! The run-time workloads.

use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::{Result, ensure};
use gql_bench_data::{Call, Server, rows};
use serde_json::{Value, json};

use crate::library::Library;
use crate::report::Comparison;
use crate::timing::{answering, race, runtime};

pub const TINY: &str = "{item(id:7){id name email}}";
const NESTED: &str = "{items(n:50){id name friends(n:10){id name friends(n:5){id name email}}}}";
const EVENTS: &str = "subscription{events(n:10000){id name email}}";
const INTROSPECTION: &str = include_str!("introspection.graphql");

/// A named request, and the ratio that we must reach on it.
pub struct Workload {
    pub name: &'static str,
    target: f64,
    work: fn() -> Work,
}

pub const WORKLOADS: [Workload; 9] = [
    Workload::new("tiny", 10.0, tiny),
    Workload::new("wide", 14.0, || wide(1000)),
    Workload::new("nested", 8.0, || Work::Async(NESTED.into())),
    Workload::new("pending", 4.0, || pending(1000)),
    Workload::new("errors", 8.0, || errors(1000)),
    Workload::new("events", 10.0, || Work::Subscription(EVENTS.into())),
    Workload::new("introspection", 6.0, || Work::Sync(INTROSPECTION.into())),
    Workload::new("cold", 2.5, cold),
    Workload::new("inputs", 3.0, inputs),
];

pub fn tiny() -> Work {
    Work::Sync(TINY.into())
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

/// A request's text, and how to send it.
pub enum Work {
    Sync(String),
    Async(String),
    /// An operation without its name, which is new on every run.
    Cold(String),
    Body(String),
    Subscription(String),
}

impl Work {
    /// The texts to cycle through for that many runs.
    pub fn texts(&self, runs: usize) -> Vec<String> {
        static SERIAL: AtomicUsize = AtomicUsize::new(0);
        match self {
            Self::Cold(text) => (0..runs)
                .map(|_| {
                    format!(
                        "query Cold{} {text}",
                        SERIAL.fetch_add(1, Ordering::Relaxed)
                    )
                })
                .collect(),
            Self::Sync(text) | Self::Async(text) | Self::Body(text) | Self::Subscription(text) => {
                vec![text.clone()]
            }
        }
    }

    pub fn call<'a>(&self, text: &'a str) -> Call<'a> {
        match self {
            Self::Sync(_) | Self::Cold(_) => Call::Sync(text),
            Self::Async(_) => Call::Async(text),
            Self::Body(_) => Call::Body(text.as_bytes()),
            Self::Subscription(_) => Call::Subscription(text),
        }
    }

    /// The text of each response that a server gives.
    pub fn responses(&self, server: &dyn Server) -> Vec<String> {
        let mut responses = Vec::new();
        let mut sink = |bytes: &[u8]| responses.push(String::from_utf8_lossy(bytes).into_owned());
        runtime().block_on(server.answer(self.call(&self.texts(1)[0]), &mut sink));
        responses
    }

    /// The responses as JSON, each of which must hold data.
    pub fn answers(&self, server: &dyn Server) -> Result<Vec<Value>> {
        let parse = |text: &String| {
            let answer: Value = serde_json::from_str(text)?;
            ensure!(answer["data"].is_object(), "no data in {text:.300}");
            Ok(answer)
        };
        let responses = self.responses(server);
        ensure!(!responses.is_empty(), "no response");
        responses.iter().map(parse).collect()
    }
}

impl Workload {
    const fn new(name: &'static str, target: f64, work: fn() -> Work) -> Self {
        Self { name, target, work }
    }

    /// Checks that the libraries agree, then times them.
    pub fn measure(&self, libraries: &[Library]) -> Result<Comparison> {
        let work = (self.work)();
        let servers: Vec<_> = (libraries.iter())
            .filter(|&&library| (self.name, library) != ("errors", Library::Juniper))
            .map(|&library| (library, library.server()))
            .collect();
        self.check_answers(&work, &servers)?;
        let times = race(
            servers
                .iter()
                .map(|(_, server)| answering(&**server, &work))
                .collect(),
        );
        Ok(Comparison {
            name: self.name.to_owned(),
            unit: "µs",
            target: self.target,
            costs: servers
                .iter()
                .map(|(library, _)| *library)
                .zip(times)
                .collect(),
        })
    }

    fn check_answers(&self, work: &Work, servers: &[(Library, Box<dyn Server>)]) -> Result<()> {
        let mut expected = None;
        for (library, server) in servers {
            let (name, library) = (self.name, library.label());
            let answers = work.answers(&**server)?;
            let failed = answers.iter().any(|answer| answer.get("errors").is_some());
            ensure!(
                failed == (name == "errors"),
                "{name}: wrong errors from {library}"
            );
            let (first, expected) = expected.get_or_insert_with(|| (library, answers.clone()));
            // Each library has its own built-in types, directives and descriptions.
            let agrees = answers == *expected || name == "introspection";
            ensure!(agrees, "{name}: {library} and {first} answer differently");
        }
        Ok(())
    }
}
