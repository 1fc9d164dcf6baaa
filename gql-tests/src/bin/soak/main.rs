//! A bounded soak on loopback: `soak [SECONDS] [SUBSCRIPTIONS]`, by default 120 and 5,000.
//!
//! It fails if a live subscriber misses an event, a query gets a wrong answer, a source outlives its
//! client, or the server's memory does not level off. Memory is read from `/proc`, so it needs Linux.

mod clients;
mod load;
mod server;

use std::net::SocketAddr;
use std::process::Stdio;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use tokio::io::{AsyncBufReadExt, BufReader};
use tokio::process::{Child, Command};
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};

use clients::Http;
use load::Tally;

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

const SAMPLES: u32 = 12;
/// How long the subscribers get to connect, and to catch up at the end.
const GRACE: Duration = Duration::from_secs(60);

#[tokio::main]
async fn main() -> Result {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    if arguments == ["--server"] {
        return server::run().await;
    }
    let number = |index: usize, default, most| match arguments
        .get(index)
        .map_or(Ok(default), |text| text.parse())
    {
        Ok(number) if (1..=most).contains(&number) => Ok(number),
        _ => Err("usage: soak [SECONDS up to 3600] [SUBSCRIPTIONS up to 50000]"),
    };
    let (duration, subscriptions) = (
        Duration::from_secs(number(0, 120, 3600)?),
        number(1, 5000, 50_000)?,
    );
    let (server, address) = start_server().await?;
    let process = server.id().ok_or("the server has ended")?;
    timeout(
        duration + 3 * GRACE,
        soak(address, process, duration, subscriptions),
    )
    .await
    .map_err(|_| "the soak hung")?
}

/// The server is a process of its own, so that its memory can be told from the clients'.
async fn start_server() -> Result<(Child, SocketAddr)> {
    let mut command = Command::new(std::env::current_exe()?);
    let mut child = command
        .arg("--server")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .kill_on_drop(true)
        .spawn()?;
    let mut url = String::new();
    BufReader::new(child.stdout.take().ok_or("no output")?)
        .read_line(&mut url)
        .await?;
    Ok((
        child,
        url.split('/')
            .nth(2)
            .ok_or("the server printed no address")?
            .parse()?,
    ))
}

async fn soak(address: SocketAddr, process: u32, duration: Duration, subscriptions: u64) -> Result {
    let tally = Arc::new(Tally::default());
    let mut subscribers = JoinSet::new();
    load::subscribe(address, subscriptions, &tally, &mut subscribers).await?;
    let mut control = Http::connect(address).await?;
    await_sources(&mut control, subscriptions).await?;
    control.query("mutation { start }").await?;

    let mut noise = load::disturb(address, duration, &tally);
    let mut memory = Vec::new();
    println!("seconds  server MiB      events     queries  disconnects");
    for sample in 1..=SAMPLES {
        sleep(duration / SAMPLES).await;
        let resident = resident_mib(process)?;
        let [events, queries, disconnects] =
            [&tally.events, &tally.queries, &tally.disconnects].map(|count| count.load(Relaxed));
        println!(
            "{:7}  {resident:10.1}  {events:10}  {queries:10}  {disconnects:11}",
            (duration * sample / SAMPLES).as_secs()
        );
        memory.push(resident);
    }
    while let Some(outcome) = noise.join_next().await {
        outcome??;
    }

    let published = control.query("mutation { finish }").await?["data"]["finish"]
        .as_u64()
        .ok_or("no count of events")?;
    while let Some(outcome) = subscribers.join_next().await {
        if let Some(count) = outcome??.into_iter().find(|count| *count != published) {
            return Err(format!("a subscriber got {count} of {published} events").into());
        }
    }
    await_sources(&mut control, 0).await?;
    println!(
        "Each of {subscriptions} subscriptions got all {published} events, in order. No source is left."
    );
    check_level(&memory)
}

async fn await_sources(control: &mut Http, expected: u64) -> Result {
    for _ in 0..GRACE.as_secs() * 10 {
        if control.query("{ sources }").await?["data"]["sources"] == expected {
            return Ok(());
        }
        sleep(Duration::from_millis(100)).await;
    }
    Err(format!("the server never had {expected} sources").into())
}

fn resident_mib(process: u32) -> Result<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status"))?;
    let kib = status
        .lines()
        .find_map(|line| line.strip_prefix("VmRSS:")?.strip_suffix("kB"))
        .ok_or("no VmRSS")?;
    Ok(kib.trim().parse::<f64>()? / 1024.0)
}

/// The last quarter may peak at most 5% above the one before it.
fn check_level(memory: &[f64]) -> Result {
    let peaks: Vec<f64> = memory
        .chunks(memory.len() / 4)
        .map(|quarter| quarter.iter().copied().fold(0.0, f64::max))
        .collect();
    let growth = (peaks[3] / peaks[2] - 1.0) * 100.0;
    println!("Memory changed by {growth:+.1}% from the third quarter to the last.");
    if growth > 5.0 {
        Err("memory did not level off".into())
    } else {
        Ok(())
    }
}
