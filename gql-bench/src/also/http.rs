//! Requests per second on loopback: one server thread, and one thread of wrk.

use anyhow::{Result, ensure};
use axum::Router;
use axum::serve::ListenerExt;
use gql_bench_data::workloads::{tiny, wide};
use gql_bench_data::{SchemaKind, Work};
use tokio::net::TcpListener;
use tokio::runtime::Builder;

use crate::library::Library;
use crate::report::{Check, figure};
use crate::wrk::{self, Load};

const ROUNDS: usize = 3;

pub fn measure(libraries: &[Library]) -> Result<Vec<Check>> {
    if !wrk::is_installed() {
        return Ok(vec![Check::not_run("HTTP", "wrk is not installed")]);
    }
    Ok(vec![
        compare("tiny", &tiny(), (1.5, "at least 1.5×"), libraries)?,
        compare("wide", &wide(1000), (6.0, "at least 6×"), libraries)?,
    ])
}

fn compare(
    name: &str,
    work: &Work,
    (least, target): (f64, &'static str),
    libraries: &[Library],
) -> Result<Check> {
    let loads = best_loads(work, libraries)?;
    let best_rate = |ours: bool| {
        let side = loads
            .iter()
            .filter(|(library, _)| (*library == Library::Gql) == ours);
        side.map(|(_, load)| load.rate).reduce(f64::max)
    };
    let ratio = best_rate(true)
        .zip(best_rate(false))
        .map(|(ours, peer)| ours / peer);
    let figures = loads.iter().map(|(library, load)| {
        let (rate, p99) = (figure(load.rate), figure(load.p99_micros / 1000.0));
        format!("{}: {rate}/s, p99 {p99} ms", library.label())
    });
    let parts = ratio
        .map(|ratio| format!("{ratio:.1}×"))
        .into_iter()
        .chain(figures);
    Ok(Check {
        name: format!("{name}: requests over HTTP"),
        measured: parts.collect::<Vec<_>>().join("; "),
        target,
        met: ratio.is_some_and(|ratio| ratio >= least),
    })
}

fn best_loads(work: &Work, libraries: &[Library]) -> Result<Vec<(Library, Load)>> {
    let body = serde_json::json!({ "query": work.text() }).to_string();
    let size = work.responses(&*Library::Gql.server(SchemaKind::Lending), &work.text())[0].len();
    let mut servers: Vec<_> = (libraries.iter())
        .filter_map(|&library| Some((library, library.router()?, Load::default())))
        .collect();
    for _ in 0..ROUNDS {
        for (library, router, best) in &mut servers {
            let runtime = Builder::new_current_thread().enable_all().build()?;
            let load = runtime.block_on(load(router.clone(), &body))?;
            ensure!(
                load.is_whole(size as f64),
                "{} gave wrong responses",
                library.label()
            );
            if load.rate > best.rate {
                *best = load;
            }
        }
    }
    Ok(servers
        .into_iter()
        .map(|(library, _, best)| (library, best))
        .collect())
}

/// Serves until wrk has finished. The server ends with its runtime.
async fn load(router: Router, body: &str) -> Result<Load> {
    let listener = TcpListener::bind("127.0.0.1:0").await?;
    let url = format!("http://{}/graphql", listener.local_addr()?);
    let listener = listener.tap_io(|stream| _ = stream.set_nodelay(true));
    tokio::spawn(axum::serve(listener, router).into_future());

    let bodies = [body.to_owned()];
    tokio::task::spawn_blocking(move || wrk::post(&url, &bodies, 2)).await?
}
