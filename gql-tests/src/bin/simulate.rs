//! Runs seeds of the simulation.
//!
//! - `simulate FIRST END` runs the seeds from `FIRST` up to `END`. It prints the first few that break each rule,
//!   and how many did.
//! - `simulate SEED` runs one, and prints its whole log if it fails.

use std::collections::BTreeMap;
use std::ops::Range;
use std::process::ExitCode;

use gql_tests::simulation::Simulation;

/// How many failures are printed for each rule.
const EXAMPLES: u64 = 3;

fn main() -> ExitCode {
    let numbers: Result<Vec<u64>, _> = std::env::args().skip(1).map(|text| text.parse()).collect();
    let has_passed = match numbers.as_deref() {
        Ok(&[seed]) => run_one(seed),
        Ok(&[first, end]) if first < end => run_many(first..end),
        _ => {
            eprintln!("usage: simulate SEED | simulate FIRST END");
            false
        }
    };
    ExitCode::from(u8::from(!has_passed))
}

fn run_one(seed: u64) -> bool {
    let outcome = Simulation::default().run(seed);
    match &outcome {
        Ok(()) => println!("Seed {seed} broke no rule."),
        Err(failure) => print!("{failure:#}"),
    }
    outcome.is_ok()
}

fn run_many(seeds: Range<u64>) -> bool {
    let simulation = Simulation::default();
    let (total, mut failed, mut counts) = (seeds.end - seeds.start, 0, BTreeMap::new());
    for failure in seeds.filter_map(|seed| simulation.run(seed).err()) {
        failed += 1;
        let mut is_example = false;
        for rule in failure.rules() {
            let count = counts.entry(rule).or_insert(0);
            *count += 1;
            is_example |= *count <= EXAMPLES;
        }
        if is_example {
            println!("{failure}");
        }
    }
    for (rule, count) in counts {
        println!("{count:>8} {rule:?}");
    }
    println!("{failed} of {total} seeds broke a rule.");
    failed == 0
}
