//! Operations beside pools, locks and caches, and with clients that pause or leave.

mod destructors;
mod executors;
mod memory;
mod readers;
mod streams;
mod subscribers;
mod timeouts;
mod writes;

use std::time::Duration;

use futures_util::{Stream, stream};
use gql_core::{IncrementalFormat, Object, Output, Request, Schema, resolvers, subscriptions};
use serde_json::Value;

use crate::support::run_all;

/// Work that takes longer hangs.
const PATIENCE: Duration = Duration::from_secs(3600);

/// A root whose field `item` gives what the function makes.
#[derive(Object)]
#[gql(name = "Mutation")]
struct Mutation<T: Output + 'static>(#[gql(skip)] fn() -> T);

#[resolvers]
impl<T: Output + 'static> Mutation<T> {
    fn item(&self) -> T {
        self.0()
    }
}

/// A root whose field `item` has one event: what the function makes.
struct Subscription<T>(fn() -> T);

#[subscriptions(name = "Subscription")]
impl<T: Output + 'static> Subscription<T> {
    fn item(&self) -> impl Stream<Item = T> {
        stream::iter([self.0()])
    }
}

async fn wait(millis: u64) {
    tokio::time::sleep(Duration::from_millis(millis)).await;
}

/// On a paused clock, work that hangs fails the test at once.
async fn in_time<T>(work: impl Future<Output = T>) -> T {
    let outcome = tokio::time::timeout(PATIENCE, work).await;
    outcome.expect("the work hangs")
}

fn with_timeout(query: &str, millis: u64) -> Request {
    Request::new(query).with_timeout(Duration::from_millis(millis))
}

/// The data that all the payloads of a request add up to.
async fn merged(schema: &Schema, request: impl Into<Request>) -> Value {
    let payloads = in_time(run_all(schema, request)).await;
    gql_tests::increments::merge(&payloads, IncrementalFormat::default()).unwrap()
}
