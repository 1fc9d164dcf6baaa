//! The server under load, with default settings.

use std::sync::Arc;
use std::time::Duration;

use futures_util::{Stream, stream};
use gql_core::{Error, Object, Schema, State, resolvers, subscriptions};
use gql_http::Endpoint;
use tokio::io::AsyncReadExt;
use tokio::sync::watch;

const TICK: Duration = Duration::from_millis(500);

/// A log of numbered events. Each subscriber reads it at its own pace.
#[derive(Clone, Copy, Default)]
struct Log {
    length: i32,
    is_finished: bool,
}

type Shared = State<Arc<watch::Sender<Log>>>;

#[derive(Object)]
struct Row {
    id: i32,
}

#[resolvers]
impl Row {
    async fn later(&self) -> i32 {
        tokio::task::yield_now().await;
        self.id
    }
}

#[derive(Object)]
struct Query;

#[resolvers]
impl Query {
    /// How many subscription sources exist.
    fn sources(&self, log: &Shared) -> i32 {
        log.receiver_count() as i32
    }

    fn rows(&self, count: i32) -> Vec<Result<Row, Error>> {
        (0..count)
            .map(|id| {
                if id % 10 == 9 {
                    Err(Error::new("a bad row"))
                } else {
                    Ok(Row { id })
                }
            })
            .collect()
    }
}

#[derive(Object)]
struct Mutation;

#[resolvers]
impl Mutation {
    fn start(&self, log: &Shared) -> bool {
        let log = Arc::clone(log);
        tokio::spawn(async move {
            let append = |log: &mut Log| {
                log.length += i32::from(!log.is_finished);
                !log.is_finished
            };
            while log.send_if_modified(append) {
                tokio::time::sleep(TICK).await;
            }
        });
        true
    }

    /// Ends the log, and gives its length.
    fn finish(&self, log: &Shared) -> i32 {
        log.send_modify(|log| log.is_finished = true);
        log.borrow().length
    }
}

#[derive(Object)]
struct Event {
    number: i32,
}

#[resolvers]
impl Event {
    fn padding(&self, bytes: i32) -> String {
        "x".repeat(bytes as usize)
    }
}

struct Subscription;

#[subscriptions]
impl Subscription {
    /// Every tenth event is a transient error, which carries its number.
    fn events(&self, log: &Shared) -> impl Stream<Item = Result<Event, Error>> {
        stream::unfold((log.subscribe(), 0), |(mut log, number)| async move {
            let length = log
                .wait_for(|log| log.length > number || log.is_finished)
                .await
                .ok()?
                .length;
            let event = match number % 10 {
                9 => Err(Error::new("a bad event").with_extension("number", number)),
                _ => Ok(Event { number }),
            };
            (number < length).then_some((event, (log, number + 1)))
        })
    }
}

pub async fn run() -> crate::Result {
    let builder = Schema::builder(Query)
        .mutation(Mutation)
        .subscription(Subscription)
        .incremental_delivery(true);
    let schema = builder
        .state(Arc::new(watch::Sender::new(Log::default())))
        .build()?;
    tokio::spawn(async {
        // The input ends when the soak does, however that happens.
        _ = tokio::io::stdin().read_u8().await;
        std::process::exit(0);
    });
    Ok(gql_tests::serve(Endpoint::new(schema), 0).await?)
}
