//! The command line. Tables go to standard output as Markdown, and progress to standard error.

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::Parser;
use clap::builder::PossibleValuesParser;
use gql_bench::library::Library;
use gql_bench::report::{Check, Comparison, Table};
use gql_bench::{also, build, chart, claims, compare};
use gql_bench_data::workloads::WORKLOADS;

/// Measures gql beside async-graphql and juniper.
#[derive(Parser)]
struct Options {
    /// Run only these [default: all that need no build]
    #[arg(value_parser = PossibleValuesParser::new(run_names().chain(build_names())))]
    names: Vec<String>,
    /// Run the build-time rows instead
    #[arg(long, conflicts_with = "names")]
    build: bool,
    /// Run everything, with the hello-world and the large schemas
    #[arg(long, conflicts_with_all = ["names", "build"])]
    all: bool,
    /// Run only this library; may be repeated
    #[arg(long = "library", value_name = "LIBRARY", default_values = [
        "gql", "async-graphql-7", "async-graphql-8", "juniper",
    ])]
    libraries: Vec<Library>,
    /// Report the median of this many runs [default: 3, and 1 for the build-time rows]
    #[arg(long, value_parser = clap::value_parser!(u8).range(1..))]
    runs: Option<u8>,
    /// Print one object from workload name to ratio, and skip the other checks
    #[arg(long)]
    json: bool,
    /// Write the ratios as an SVG chart
    #[arg(long, value_name = "FILE")]
    chart: Option<PathBuf>,
    /// How many types the build-time rows compile
    #[arg(long, default_value_t = 100, value_parser = clap::value_parser!(u16).range(1..))]
    types: u16,
    /// Show how each library treats errors and oversized requests, and measure nothing
    #[arg(long)]
    claims: bool,
}

fn run_names() -> impl Iterator<Item = &'static str> {
    let checks = also::CHECKS.iter().map(|(name, _)| *name);
    WORKLOADS.iter().map(|workload| workload.name).chain(checks)
}

fn build_names() -> impl Iterator<Item = &'static str> {
    let checks = build::CHECKS.iter().map(|(name, _)| *name);
    build::ROWS.iter().map(|row| row.name).chain(checks)
}

fn main() -> Result<()> {
    let options = Options::parse();
    if options.claims {
        claims::print(&options.libraries);
        return Ok(());
    }
    ensure!(
        !cfg!(debug_assertions),
        "timings need `cargo run --release`"
    );

    let mut comparisons = options.compare_runs()?;
    let mut checks = options.check(&also::CHECKS)?;
    comparisons.extend(options.compare_builds()?);
    checks.extend(options.check(&build::CHECKS)?);

    if options.json {
        let ratios = comparisons.iter().map(|row| (&row.name, row.ratio()));
        println!("{}", serde_json::to_string(&BTreeMap::from_iter(ratios))?);
    } else {
        let [alone, ordinary] = Table::of_comparisons(&comparisons);
        print!("{alone}{ordinary}{}", Table::of_checks(checks));
    }
    if let Some(path) = &options.chart {
        std::fs::write(path, chart::svg(&comparisons))
            .with_context(|| format!("cannot write {}", path.display()))?;
    }
    Ok(())
}

impl Options {
    /// Whether to run `name`, which is announced if so.
    fn starts(&self, name: &str) -> bool {
        let chosen = if !self.names.is_empty() {
            self.names.iter().any(|chosen| chosen == name)
        } else if self.build {
            build::ROWS.iter().any(|row| row.name == name)
        } else {
            self.all || run_names().any(|run| run == name)
        };
        if chosen {
            eprintln!("measuring {name}");
        }
        chosen
    }

    fn compare_runs(&self) -> Result<Vec<Comparison>> {
        let chosen = WORKLOADS
            .iter()
            .filter(|workload| self.starts(workload.name));
        chosen
            .map(|workload| compare::measure(workload, &self.libraries, self.runs.unwrap_or(3)))
            .collect()
    }

    fn compare_builds(&self) -> Result<Vec<Comparison>> {
        let chosen = build::ROWS.iter().filter(|row| self.starts(row.name));
        chosen
            .map(|row| row.measure(self.types.into(), &self.libraries, self.runs.unwrap_or(1)))
            .collect()
    }

    fn check(&self, checks: &[also::Named]) -> Result<Vec<Check>> {
        let mut results = Vec::new();
        for (name, measure) in checks
            .iter()
            .filter(|(name, _)| !self.json && self.starts(name))
        {
            results.extend(measure(&self.libraries).context(*name)?);
        }
        Ok(results)
    }
}
