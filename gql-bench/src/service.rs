//! The whole service: the `tracker` example on PostgreSQL, beside two servers that run the same SQL.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use crate::process::{bench_folder, cargo, output};
use crate::report::{Check, figure, median};
use crate::wrk::{self, Load};

const PAGE: &str = "query($after:String){issues(first:20,after:$after)\
    {nodes{title isOpen author{name} comments(first:3){nodes{body}}}}}";
const NEXT: &str = "query($after:String){issues(first:20,after:$after){pageInfo{endCursor}}}";
/// Requests ask for different pages, since a loader that they share would merge equal ones.
const PAGES: usize = 50;
/// The rounds are short and many, so that a busy spell of the host falls on all the servers alike.
const ROUNDS: usize = 9;
const SECONDS: u32 = 2;

pub fn measure() -> Result<Vec<Check>> {
    // It makes tables and fills them, so it leaves the database of `DATABASE_URL` alone.
    let Ok(database) = env::var("BENCH_DATABASE_URL") else {
        return Ok(vec![Check::not_run(
            "Service",
            "BENCH_DATABASE_URL is not set",
        )]);
    };
    if !wrk::is_installed() {
        return Ok(vec![Check::not_run("Service", "wrk is not installed")]);
    }
    let tracker = build(
        "../Cargo.toml",
        &["--package=gql-example-tracker", "--example=tracker"],
    )?;
    let others = build("Cargo.toml", &["--package=gql-bench-service"])?;

    let start =
        |label, command: &mut Command| Server::start(label, command.env("DATABASE_URL", &database));
    let mut ours = start(
        "gql",
        Command::new(tracker)
            .env("PORT", "0")
            .env("POOL_SIZE", "10"),
    )?;
    // The tracker has made the tables.
    let mut seed = Command::new("psql");
    seed.args(["--no-psqlrc", "--set=ON_ERROR_STOP=1", "--file"]);
    output(
        seed.arg(bench_folder().join("service/seed.sql"))
            .arg(&database),
    )?;
    let mut after = Value::Null;
    for _ in 0..PAGES {
        ours.bodies.push(body(PAGE, &after));
        after = ours.ask(&body(NEXT, &after))?["data"]["issues"]["pageInfo"]["endCursor"].take();
    }
    let mut servers = [
        ours,
        start(
            "async-graphql 8",
            Command::new(&others).arg("async-graphql"),
        )?,
        start("hand-written", Command::new(&others).arg("axum"))?,
    ];
    for server in &mut servers[1..] {
        let last_id = |page: usize| (page > 0).then(|| (20 * (PAGES - page) + 1).to_string());
        server.bodies = (0..PAGES)
            .map(|page| body(PAGE, &last_id(page).into()))
            .collect();
    }

    let size = check_answers(&servers)?;
    let mut rounds = Vec::new();
    for _ in 0..ROUNDS {
        let round = servers.iter().map(|server| server.load(size));
        rounds.push(round.collect::<Result<Vec<_>>>()?);
    }
    Ok(report(&servers, &rounds))
}

/// Builds one program in release, and gives its path.
fn build(manifest: &str, target: &[&str]) -> Result<String> {
    let mut command = cargo();
    command.args([
        "build",
        "--release",
        "--message-format=json-render-diagnostics",
    ]);
    let printed = output(
        command
            .args(target)
            .arg("--manifest-path")
            .arg(bench_folder().join(manifest)),
    )?;
    let mut messages = printed
        .lines()
        .rev()
        .filter_map(|line| line.parse::<Value>().ok());
    let program = messages.find_map(|message| Some(message["executable"].as_str()?.to_owned()));
    program.context("cargo built no program")
}

fn body(query: &str, after: &Value) -> String {
    json!({ "query": query, "variables": { "after": after } }).to_string()
}

/// Checks that the servers agree on every page, and gives the mean size of one.
fn check_answers([ours, others @ ..]: &[Server; 3]) -> Result<f64> {
    let mut bytes = 0;
    for (page, body) in ours.bodies.iter().enumerate() {
        let expected = ours.ask(body)?;
        let issues = expected["data"]["issues"]["nodes"].as_array();
        ensure!(issues.map(Vec::len) == Some(20), "wrong page: {expected}");
        for other in others {
            let agrees = other.ask(&other.bodies[page])? == expected;
            ensure!(agrees, "gql and {} answer differently", other.label);
        }
        bytes += expected.to_string().len();
    }
    Ok(bytes as f64 / PAGES as f64)
}

/// What one server did in one round.
struct Figures {
    load: Load,
    /// Its own CPU time for each request.
    cpu_micros: f64,
}

fn report(servers: &[Server; 3], rounds: &[Vec<Figures>]) -> Vec<Check> {
    let middle = |of: &dyn Fn(&[Figures]) -> f64| {
        median(rounds.iter().map(|round| of(round)).collect()).expect("there are rounds")
    };
    let each = |describe: &dyn Fn(usize) -> String| {
        let parts = (servers.iter().enumerate())
            .map(|(at, server)| format!("{}: {}", server.label, describe(at)));
        parts.collect::<Vec<_>>().join("; ")
    };
    let rates = each(&|at| {
        let rate = figure(middle(&|round| round[at].load.rate));
        let p99 = figure(middle(&|round| round[at].load.p99_micros) / 1000.0);
        format!("{rate}/s, p99 {p99} ms")
    });
    let times = each(&|at| format!("{} µs", figure(middle(&|round| round[at].cpu_micros))));
    let lead = middle(&|round| round[0].load.rate / round[1].load.rate);
    let cost = middle(&|round| round[0].cpu_micros / round[2].cpu_micros);
    vec![
        Check {
            name: "Service: requests a second, over async-graphql's".to_owned(),
            measured: format!("{lead:.2}×; {rates}"),
            target: "at least 1.5×",
            met: lead >= 1.5,
        },
        Check {
            name: "Service: CPU time for a request, over the hand-written handler's".to_owned(),
            measured: format!("{cost:.2}×; {times}"),
            target: "at most 1.25×",
            met: cost <= 1.25,
        },
    ]
}

/// A server in a process of its own, so that its CPU time can be read.
struct Server {
    label: &'static str,
    child: Child,
    url: String,
    /// The request for each page.
    bodies: Vec<String>,
}

impl Server {
    /// The program must print its address on its first line.
    fn start(label: &'static str, command: &mut Command) -> Result<Self> {
        let mut server = Self {
            label,
            child: command.stdout(Stdio::piped()).spawn()?,
            url: String::new(),
            bodies: Vec::new(),
        };
        let mut line = String::new();
        BufReader::new(server.child.stdout.as_mut().context("no output")?).read_line(&mut line)?;
        let url = line
            .split_whitespace()
            .find(|word| word.starts_with("http://"));
        server.url = url
            .with_context(|| format!("{label} did not start"))?
            .to_owned();
        Ok(server)
    }

    fn ask(&self, body: &str) -> Result<Value> {
        let mut curl = Command::new("curl");
        curl.args([
            "--silent",
            "--show-error",
            "--noproxy",
            "*",
            "--json",
            body,
            &self.url,
        ]);
        Ok(output(&mut curl)?.parse()?)
    }

    fn load(&self, size: f64) -> Result<Figures> {
        // This fills the pool, and has each connection prepare its statements.
        wrk::post(&self.url, &self.bodies, 1)?;
        let before = self.cpu_seconds()?;
        let load = wrk::post(&self.url, &self.bodies, SECONDS)?;
        let cpu_micros = (self.cpu_seconds()? - before) * 1e6 / load.requests;
        ensure!(load.is_whole(size), "{} gave wrong responses", self.label);
        Ok(Figures { load, cpu_micros })
    }

    /// Its time in user and kernel mode so far, which Linux counts in hundredths of a second.
    fn cpu_seconds(&self) -> Result<f64> {
        let status = fs::read_to_string(format!("/proc/{}/stat", self.child.id()))?;
        let (_, after_name) = status.rsplit_once(')').context("no process name")?;
        let ticks = after_name.split_whitespace().skip(11).take(2);
        Ok(ticks.map(str::parse::<f64>).sum::<Result<f64, _>>()? / 100.0)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}
