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

use gql_core::{IncrementalFormat, Request, Schema};
use serde_json::Value;

use crate::support::run_all;

/// Work that takes longer hangs.
const PATIENCE: Duration = Duration::from_secs(3600);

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
