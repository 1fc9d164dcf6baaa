//! Shows the time and the peak memory of each hostile request, at its limit and at ten times it.
//!
//! Each figure comes from a process of its own, whose peak memory Linux reports.
//! An argument picks the classes whose names contain it.

use std::error::Error;
use std::process::{Command, ExitCode};
use std::time::{Duration, Instant};

use gql_core::Limits;
use gql_tests::hostile::{self, Outcome};

const MOST_TIME: Duration = Duration::from_secs(1);
const MOST_MIB: u64 = 256;

/// Each of these has a plan of about 300 kB, so together they fill the default plan cache.
const DISTINCT: (&str, usize) = ("distinct queries (slowest one)", 250);

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.as_slice() {
        [flag, name, size] if flag == "--measure" => measure(name, size.parse()?),
        [] => table(""),
        [filter] => table(filter),
        _ => Err("usage: hostile [PART OF A CLASS'S NAME]".into()),
    }
}

fn table(filter: &str) -> Result<ExitCode, Box<dyn Error>> {
    let classes = hostile::classes()
        .into_iter()
        .map(|class| (class.name, class.within, class.past - 1));
    let rows = classes.chain([(DISTINCT.0, DISTINCT.1, DISTINCT.1)]);
    let rows: Vec<_> = rows.filter(|(name, ..)| name.contains(filter)).collect();
    if rows.is_empty() {
        return Err(format!("no class has `{filter}` in its name").into());
    }
    println!("| Input | Size | At the limit | At ten times it |\n|---|--:|--:|--:|");
    let mut code = ExitCode::SUCCESS;
    for (name, within, limit) in rows {
        print!("| {name} | {within} |");
        for size in [within, limit * 10] {
            let mut child = Command::new(std::env::current_exe()?);
            let output = child
                .args(["--measure", name, &size.to_string()])
                .output()?;
            print!(" {}", String::from_utf8_lossy(&output.stdout).trim());
            if !output.status.success() {
                code = ExitCode::FAILURE;
                print!(" FAILED {}", String::from_utf8_lossy(&output.stderr).trim());
            }
            print!(" |");
        }
        println!();
    }
    Ok(code)
}

fn measure(name: &str, size: usize) -> Result<ExitCode, Box<dyn Error>> {
    let schema = hostile::schema(Limits::default());
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_time()
        .build()?;
    let time = |request: String| {
        let start = Instant::now();
        let responses = runtime.block_on(hostile::answer(&schema, &request));
        (start.elapsed(), Outcome::of(&responses))
    };
    let (elapsed, is_expected) = match hostile::classes().iter().find(|class| class.name == name) {
        Some(class) => {
            let (elapsed, outcome) = time((class.request)(size));
            let is_refused = size >= class.past && matches!(outcome, Outcome::Limited(_));
            (
                elapsed,
                is_refused || (size < class.past && outcome == class.outcome),
            )
        }
        None => (0..size)
            .map(hostile::distinct_query)
            .map(time)
            .fold((Duration::ZERO, true), |all, one| {
                (all.0.max(one.0), all.1 && one.1 == Outcome::Answered)
            }),
    };
    let mib = peak_mib().ok_or("peak memory needs Linux's /proc")?;
    println!("{:.1} ms, {mib} MiB", elapsed.as_secs_f64() * 1e3);
    if !is_expected {
        return Err("the request had another outcome than its class says".into());
    }
    let is_within = elapsed <= MOST_TIME && mib <= MOST_MIB;
    Ok(if is_within {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    })
}

fn peak_mib() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kib = status.split_once("VmHWM:")?.1.split_whitespace().next()?;
    Some(kib.parse::<u64>().ok()?.div_ceil(1024))
}
