//! Runs a workload on each library.

use anyhow::{Result, ensure};
use gql_bench_data::workloads::Workload;
use gql_bench_data::{SchemaKind, Server, Work};
use serde_json::Value;

use crate::library::Library;
use crate::report::{Comparison, Run, Target};
use crate::timing::{answering, race};

/// Checks that the libraries and the floor agree, then times them.
pub fn measure(workload: &Workload, libraries: &[Library], runs: u8) -> Result<Comparison> {
    let runs = (0..runs).map(|_| run(workload, libraries));
    Ok(Comparison {
        name: workload.name.to_owned(),
        unit: "µs",
        target: match workload.schema {
            SchemaKind::Lending => Target::OverFastest(workload.target),
            _ => Target::OverAsyncGraphql8(workload.target),
        },
        runs: runs.collect::<Result<_>>()?,
    })
}

fn run(workload: &Workload, libraries: &[Library]) -> Result<Run> {
    let work = (workload.work)();
    let servers: Vec<_> = (libraries.iter())
        .filter(|&&library| can_do(library, workload))
        .map(|&library| (library, library.server(workload.schema)))
        .collect();
    let floor = (workload.floor.iter()).map(|floor| ("the floor", floor as &dyn Server));
    let contenders: Vec<_> = (servers.iter())
        .map(|(library, server)| (library.label(), &**server))
        .chain(floor)
        .collect();
    check_answers(workload.name, &work, &contenders)?;

    let answerers = contenders
        .iter()
        .map(|(_, server)| answering(*server, &work));
    let mut times = race(answerers.collect());
    let floor = workload.floor.and_then(|_| times.pop());
    let libraries = servers.iter().map(|(library, _)| *library);
    Ok(Run {
        costs: libraries.zip(times).collect(),
        floor,
    })
}

fn can_do(library: Library, workload: &Workload) -> bool {
    library != Library::Juniper || !matches!(workload.name, "errors" | "dynamic")
}

fn check_answers(name: &str, work: &Work, servers: &[(&str, &dyn Server)]) -> Result<()> {
    let text = work.text();
    let mut expected = None;
    for (label, server) in servers {
        let answers = answers(work, *server, &text)?;
        let failed = answers.iter().any(|answer| answer.get("errors").is_some());
        ensure!(
            failed == (name == "errors"),
            "{name}: wrong errors from {label}"
        );
        let (first, expected) = expected.get_or_insert_with(|| (label, answers.clone()));
        // Each library has its own built-in types, directives and descriptions.
        let agrees = answers == *expected || name == "introspection";
        ensure!(agrees, "{name}: {label} and {first} answer differently");
    }
    Ok(())
}

/// A server's responses to one text as JSON, each of which must hold data.
pub fn answers(work: &Work, server: &dyn Server, text: &str) -> Result<Vec<Value>> {
    let parse = |text: &String| {
        let answer: Value = serde_json::from_str(text)?;
        ensure!(answer["data"].is_object(), "no data in {text:.300}");
        Ok(answer)
    };
    let responses = work.responses(server, text);
    ensure!(!responses.is_empty(), "no response");
    responses.iter().map(parse).collect()
}
