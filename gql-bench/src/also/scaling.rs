//! gql against plain serialization, against itself on larger responses, and on two threads.

use std::hint::black_box;
use std::thread;
use std::time::Instant;

use anyhow::{Result, ensure};
use gql_bench_data::workloads::{errors, pending, tiny, wide};
use gql_bench_data::{SchemaKind, Work, rows};

use crate::compare::answers;
use crate::library::Library;
use crate::report::{Check, figure};
use crate::timing::{Contender, answering, race};

/// `wide` beside `serde_json::to_vec` on the same rows.
pub fn floor() -> Result<Vec<Check>> {
    let (server, work) = (Library::Gql.server(SchemaKind::Lending), wide(1000));
    let rows: Vec<_> = rows().take(1000).collect();
    let served = &answers(&work, &*server, &work.text())?[0]["data"]["items"];
    ensure!(
        *served == serde_json::to_value(&rows)?,
        "gql and serde_json answer differently"
    );
    let serializing: Contender = Box::new(|runs| {
        let start = Instant::now();
        (0..runs).for_each(|_| drop(black_box(serde_json::to_vec(black_box(&rows)))));
        start.elapsed()
    });
    let times = race(vec![answering(&*server, &work), serializing]);
    let ratio = times[0] / times[1];
    Ok(vec![Check {
        name: "wide: time over `serde_json::to_vec` of the same rows".to_owned(),
        measured: format!("{ratio:.2}× its {} µs", figure(times[1])),
        target: "at most 1.2×",
        met: ratio <= 1.2,
    }])
}

pub fn growth() -> Result<Vec<Check>> {
    Ok(vec![
        growth_of("wide", wide)?,
        growth_of("pending", pending)?,
        growth_of("errors", errors)?,
    ])
}

fn growth_of(name: &str, work: fn(usize) -> Work) -> Result<Check> {
    let server = Library::Gql.server(SchemaKind::Lending);
    let works = [1000, 10_000, 100_000].map(work);
    // A request that a limit cuts short would look fast.
    works
        .iter()
        .try_for_each(|work| answers(work, &*server, &work.text()).map(drop))?;
    let times = race(works.iter().map(|work| answering(&*server, work)).collect());
    let (tenfold, hundredfold) = (times[1] / times[0] / 10.0, times[2] / times[0] / 100.0);
    Ok(Check {
        name: format!("{name}: time per item at 10 and 100 times the size"),
        measured: format!("{tenfold:.2}× and {hundredfold:.2}×"),
        target: "at most 1.5×",
        met: tenfold.max(hundredfold) <= 1.5,
    })
}

pub fn threads() -> Check {
    let (server, work) = (Library::Gql.server(SchemaKind::Lending), tiny());
    let (server, work) = (&*server, &work);
    let on_threads = |threads: usize| -> Contender {
        Box::new(move |runs| {
            let start = Instant::now();
            thread::scope(|scope| {
                for _ in 0..threads {
                    scope.spawn(|| answering(server, work)(runs));
                }
            });
            start.elapsed()
        })
    };
    // A shared host can take a core away for longer than one race. Contention would show in them all.
    let races = [(); 8].map(|()| race(vec![on_threads(1), on_threads(2)]));
    let best = |index: usize| {
        races
            .iter()
            .map(|times| times[index])
            .fold(f64::INFINITY, f64::min)
    };
    let gain = 2.0 * best(0) / best(1);
    Check {
        name: "tiny: rate on two threads that share a schema".to_owned(),
        measured: format!("{gain:.2}× one thread's"),
        target: "at least 1.7×",
        met: gain >= 1.7,
    }
}
