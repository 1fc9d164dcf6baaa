//! gql beside graphql-jit, which compiles a query to JavaScript ahead of time.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use gql_bench_data::records::{Record, fetch_articles, fetch_first};
use gql_bench_data::runtime;
use gql_bench_data::workloads::{WORKLOADS, Workload};
use serde_json::{Value, json};

use crate::compare::answers;
use crate::library::Library;
use crate::process::{bench_folder, output};
use crate::report::{Check, figure};
use crate::timing::{answering, race};

const NAMES: [&str; 3] = ["one", "owned", "prose"];

pub fn measure() -> Result<Vec<Check>> {
    if Command::new("npm").arg("--version").output().is_err() {
        return Ok(vec![Check::not_run("graphql-jit", "npm is not installed")]);
    }
    let folder = bench_folder().join("jit");
    if !folder.join("node_modules").exists() {
        output(Command::new("npm").arg("ci").current_dir(folder))?;
    }
    let chosen = WORKLOADS.iter().filter(|it| NAMES.contains(&it.name));
    chosen.map(compare).collect()
}

fn compare(workload: &Workload) -> Result<Check> {
    let (server, work) = (Library::Gql.server(workload.schema), (workload.work)());
    let article = |id, body| json!({ "id": id, "body": body });
    let setup = json!({
        "users": runtime().block_on(fetch_first::<Record>(1000)),
        "articles": runtime().block_on(fetch_articles(100, article)),
        "query": work.text(),
    });
    let mut node = Node::start()?;
    let answer: Value = serde_json::from_str(&node.ask(&setup)?)?;
    ensure!(
        answers(&work, &*server, &work.text())? == [answer],
        "{}: gql and graphql-jit answer differently",
        workload.name
    );
    let jit = Box::new(|runs: usize| {
        let printed = node.ask(&runs.into()).expect("node answers");
        Duration::from_nanos(printed.trim().parse().expect("node prints a number"))
    });
    let times = race(vec![answering(&*server, &work), jit]);
    let ratio = times[1] / times[0];
    Ok(Check {
        name: format!("{}: graphql-jit's time over gql's", workload.name),
        measured: format!("{ratio:.1}×, at {} µs", figure(times[1])),
        target: "at least 1×",
        met: ratio >= 1.0,
    })
}

/// `jit/server.js`, which answers each line with one line.
struct Node {
    child: Child,
    lines: BufReader<ChildStdout>,
}

impl Node {
    fn start() -> Result<Self> {
        let mut child = Command::new("node")
            .arg(bench_folder().join("jit/server.js"))
            .env("NODE_ENV", "production")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .context("cannot run node")?;
        let lines = BufReader::new(child.stdout.take().context("node has no output")?);
        Ok(Self { child, lines })
    }

    fn ask(&mut self, message: &Value) -> Result<String> {
        let input = self.child.stdin.as_mut().context("node has no input")?;
        input.write_all(format!("{message}\n").as_bytes())?;
        let mut line = String::new();
        ensure!(self.lines.read_line(&mut line)? > 0, "node has ended");
        Ok(line)
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        // This closes its input, at which it ends.
        _ = self.child.wait();
    }
}
