//! The heap use of `wide`, as counted by the `heap` program.

use anyhow::Result;
use serde::Deserialize;

use crate::process::{bench_folder, cargo, output};
use crate::report::{Check, figure};

#[derive(Deserialize)]
struct Heap {
    size: f64,
    peak: f64,
    allocations: u64,
}

pub fn measure() -> Result<Vec<Check>> {
    let arguments = ["run", "--quiet", "--release", "--bin=heap"];
    let printed = output(cargo().current_dir(bench_folder()).args(arguments))?;
    let [wide, tenfold]: [Heap; 2] = serde_json::from_str(&printed)?;
    let peak = wide.peak / wide.size;
    Ok(vec![
        Check {
            name: "wide: peak heap".to_owned(),
            measured: format!("{peak:.2}× the response's {} bytes", figure(wide.size)),
            target: "at most 3×",
            met: peak <= 3.0,
        },
        Check {
            name: "wide: allocations for 10,000 and 100,000 fields".to_owned(),
            measured: format!("{} and {}", wide.allocations, tenfold.allocations),
            target: "no growth",
            met: tenfold.allocations <= wide.allocations,
        },
    ])
}
