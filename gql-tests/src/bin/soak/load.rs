//! What the clients do.

use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use serde_json::json;
use tokio::task::JoinSet;
use tokio::time::{Instant, sleep};

use crate::Result;
use crate::clients::{Http, Subscriber, Transport};

const EVENTS: &str = "subscription { events { number } }";
/// Large enough to fill the buffers of a connection that pauses.
const LARGE_EVENTS: &str = "subscription { events { number padding(bytes: 262144) } }";
const PER_SOCKET: u64 = 4;
/// Below the default stall timeout, so these readers count as live.
const PAUSE: Duration = Duration::from_secs(15);

#[derive(Default)]
pub struct Tally {
    pub events: AtomicU64,
    pub queries: AtomicU64,
    pub disconnects: AtomicU64,
}

/// Opens the lasting subscriptions, on each transport in turn. One connection in 51 is a slow reader.
pub async fn subscribe(
    address: SocketAddr,
    mut left: u64,
    tally: &Arc<Tally>,
    tasks: &mut JoinSet<Result<Vec<u64>>>,
) -> Result {
    for (index, transport) in Transport::ALL.into_iter().cycle().enumerate() {
        let is_slow = index % 51 == 0;
        let count = left.min(if transport.is_socket() && !is_slow {
            PER_SOCKET
        } else {
            1
        });
        if count == 0 {
            break;
        }
        left -= count;
        let subscriber = Subscriber::connect(
            address,
            transport,
            if is_slow { LARGE_EVENTS } else { EVENTS },
            count,
        )
        .await?;
        tasks.spawn(listen(subscriber, count, is_slow, Arc::clone(tally)));
    }
    Ok(())
}

/// Checks that events come in order without a gap, and gives how many each subscription got.
async fn listen(
    mut subscriber: Subscriber,
    count: u64,
    is_slow: bool,
    tally: Arc<Tally>,
) -> Result<Vec<u64>> {
    let mut received = vec![0_u64; count as usize];
    while let Some((index, result)) = subscriber.next().await? {
        let expected = received[index];
        let pointer = if expected % 10 == 9 {
            "/errors/0/extensions/number"
        } else {
            "/data/events/number"
        };
        if result
            .pointer(pointer)
            .is_none_or(|number| *number != expected)
        {
            return Err(
                format!("expected event {expected}, got {:.200}", result.to_string()).into(),
            );
        }
        received[index] += 1;
        tally.events.fetch_add(1, Relaxed);
        if is_slow && expected.is_multiple_of(40) {
            sleep(PAUSE).await;
        }
    }
    Ok(received)
}

/// Starts the clients that query, and those that come and go.
pub fn disturb(address: SocketAddr, duration: Duration, tally: &Arc<Tally>) -> JoinSet<Result> {
    let end = Instant::now() + duration;
    let mut tasks = JoinSet::new();
    for (worker, transport) in Transport::ALL.into_iter().cycle().take(8).enumerate() {
        tasks.spawn(ask(address, worker, end, Arc::clone(tally)));
        tasks.spawn(vanish(address, transport, end, Arc::clone(tally)));
    }
    tasks
}

async fn ask(address: SocketAddr, worker: usize, end: Instant, tally: Arc<Tally>) -> Result {
    const JSON: &str = "application/json";
    let mut http = Http::connect(address).await?;
    for round in (0..).take_while(|_| Instant::now() < end) {
        // Long enough to fill the plan cache early, so that most of the run evicts from it.
        let distinct = format!(
            "{{ r{worker}_{round}: rows(count: 3) {{ id later }} }}{:16384}",
            ""
        );
        let (accept, request, expected) = match round % 6 {
            0 => (
                JSON,
                json!({"query": "{ rows(count: 1) { id } }"}),
                r#"{"data":{"rows":[{"id":0}]}}"#,
            ),
            1 => (
                JSON,
                json!({"query": "{ rows(count: 500) { id later } }"}),
                r#"{"id":498,"later":498},null]"#,
            ),
            2 => (JSON, json!({"query": distinct}), r#"{"id":2,"later":2}]"#),
            3 => (
                JSON,
                json!(vec![json!({"query": "{ __typename }"}); 8]),
                r#""Query"}},{"data""#,
            ),
            4 => (
                JSON,
                json!({"query": "{ nothing }"}),
                "GRAPHQL_VALIDATION_FAILED",
            ),
            _ => (
                "multipart/mixed",
                json!({"query": "{ rows(count: 5) { ... @defer { later } } }"}),
                r#"{"later":4}"#,
            ),
        };
        let answer = http.text(accept, &request).await?;
        if !answer.contains(expected) {
            return Err(format!("{request} got {answer:.300}").into());
        }
        tally.queries.fetch_add(1, Relaxed);
        sleep(Duration::from_millis(2)).await;
    }
    Ok(())
}

/// Subscribes, reads a little or nothing, and resets the connection.
async fn vanish(
    address: SocketAddr,
    transport: Transport,
    end: Instant,
    tally: Arc<Tally>,
) -> Result {
    for round in (0..).take_while(|_| Instant::now() < end) {
        let query = if round % 32 == 0 {
            LARGE_EVENTS
        } else {
            EVENTS
        };
        let mut subscriber = Subscriber::connect(address, transport, query, PER_SOCKET).await?;
        for _ in 0..round % 2 {
            subscriber
                .next()
                .await?
                .ok_or("a subscription ended early")?;
        }
        sleep(Duration::from_millis(50)).await;
        drop(subscriber);
        tally.disconnects.fetch_add(1, Relaxed);
    }
    Ok(())
}
