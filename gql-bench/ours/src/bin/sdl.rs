//! Times the building of a run-time schema: `sdl FILE`.

use std::time::Instant;

use anyhow::{Context, Result};
use gql_core::Schema;
use gql_core::dynamic::Sdl;

const RUNS: usize = 11;

fn main() -> Result<()> {
    let path = std::env::args().nth(1).context("usage: sdl FILE")?;
    let text = std::fs::read(&path).with_context(|| format!("cannot read {path}"))?;
    let mut times = Vec::new();
    for _ in 0..RUNS {
        let start = Instant::now();
        let built = Schema::dynamic()
            .define_sdl(Sdl::named(&path, &*text))
            .build();
        times.push(start.elapsed());
        built?;
    }
    let first = times[0];
    times.sort();
    println!(
        "first {first:.1?}, median of {RUNS} {:.1?}",
        times[RUNS / 2]
    );
    Ok(())
}
