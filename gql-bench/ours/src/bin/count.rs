//! Counts the instructions and allocations of gql on each workload, under callgrind.
//!
//! Unlike times, the counts are the same on a busy machine. `count [NAME]...` prints them, and leaves
//! each profile beside the program as `NAME.callgrind`. `count --repeat RUNS NAME` only runs one
//! workload, for use under any other profiler.

use std::hint::black_box;
use std::process::Command;
use std::time::Instant;
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use gql_bench_data::workloads::{WORKLOADS, Workload};
use gql_bench_data::{Work, runtime};

fn main() -> Result<()> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    if let [flag, runs, name] = &arguments[..]
        && flag == "--repeat"
    {
        return repeat(find(name)?, runs.parse().context("RUNS must be a number")?);
    }
    let mut chosen = (arguments.iter().map(|name| find(name))).collect::<Result<Vec<_>>>()?;
    if chosen.is_empty() {
        chosen.extend(WORKLOADS);
    }
    println!("{:<14}{:>14}{:>13}", "Work", "Instructions", "Allocations");
    chosen.into_iter().try_for_each(count)
}

fn find(name: &str) -> Result<&'static Workload> {
    let found = WORKLOADS.iter().find(|workload| workload.name == name);
    found.with_context(|| {
        let names: Vec<_> = WORKLOADS.iter().map(|workload| workload.name).collect();
        format!("`{name}` is not one of {}", names.join(", "))
    })
}

fn count(workload: &Workload) -> Result<()> {
    // A text that is new each time must fill the plan cache, so that eviction is counted.
    let runs: u32 = match (workload.work)() {
        Work::Literal(..) => 20_000,
        Work::Cold(_) => 500,
        _ => 20,
    };
    let program = env::current_exe()?;
    let profile = program.with_file_name(format!("{}.callgrind", workload.name));
    let ran = Command::new("valgrind")
        .args(["--quiet", "--tool=callgrind", "--compress-strings=no"])
        .args(["--zero-before=count::timed", "--dump-after=count::counted"])
        .arg(format!("--callgrind-out-file={}", profile.display()))
        .arg(&program)
        .args(["--repeat", &runs.to_string(), workload.name])
        .output()
        .context("cannot run valgrind")?;
    let complaint = String::from_utf8_lossy(&ran.stderr);
    ensure!(ran.status.success(), "{}: {complaint}", workload.name);

    // The first dump has the counted runs, and the last has what followed them.
    fs::rename(profile.with_added_extension("1"), &profile)?;
    let profile = fs::read_to_string(profile)?;
    let instructions = (profile.lines())
        .find_map(|line| number_after("totals:", line))
        .context("the profile has no total")?;
    println!(
        "{:<14}{:>14.0}{:>13.0}",
        workload.name,
        instructions / f64::from(runs),
        allocations(&profile) / f64::from(runs)
    );
    Ok(())
}

/// In a profile, a line that names a called function is followed by one that counts the calls.
fn allocations(profile: &str) -> f64 {
    let pairs = profile.lines().zip(profile.lines().skip(1));
    pairs
        .filter(|(callee, _)| matches!(*callee, "cfn=malloc" | "cfn=calloc" | "cfn=realloc"))
        .filter_map(|(_, calls)| number_after("calls=", calls))
        .sum()
}

fn number_after(prefix: &str, line: &str) -> Option<f64> {
    let number = line.strip_prefix(prefix)?.split_whitespace().next()?;
    number.parse().ok()
}

fn repeat(workload: &Workload, runs: usize) -> Result<()> {
    let (server, work) = (gql_bench_ours::server(workload.schema), (workload.work)());
    let responses = work.responses(&*server, &work.text());
    let failure = responses.iter().find(|text| text.contains(r#""errors":"#));
    ensure!(
        failure.is_some() == (workload.name == "errors"),
        "wrong errors: {failure:.300?}"
    );
    let runtime = runtime();
    runtime.block_on(work.repeat(&*server, &work.texts(runs), runs));

    let texts = work.texts(runs);
    let seconds = timed(&|| runtime.block_on(work.repeat(&*server, &texts, runs)));
    println!("{:.2} µs a run", seconds * 1e6 / runs as f64);
    Ok(())
}

/// callgrind starts to count at this function. It takes only one such option for each.
#[inline(never)]
fn timed(run: &dyn Fn()) -> f64 {
    let start = Instant::now();
    counted(run);
    start.elapsed().as_secs_f64()
}

/// callgrind writes its counts after this function.
#[inline(never)]
fn counted(run: &dyn Fn()) {
    run();
    // Without this, the call above would become a jump, and the function would seem to end early.
    black_box(());
}
