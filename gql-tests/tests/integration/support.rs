//! Shorthands for running requests and reading their responses.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use futures_util::StreamExt;
use gql_core::{Request, Response, Schema};
use serde_json::{Value, json};

pub fn json(response: &Response) -> Value {
    serde_json::from_slice(response.as_bytes())
        .unwrap_or_else(|error| panic!("{error}: {response}"))
}

pub async fn run(schema: &Schema, request: impl Into<Request>) -> Value {
    json(&schema.execute(request).await)
}

pub async fn run_all(schema: &Schema, request: impl Into<Request>) -> Vec<Value> {
    schema
        .subscribe(request)
        .map(|response| json(&response))
        .collect()
        .await
}

/// The data of a request that must have no errors.
pub async fn data(schema: &Schema, request: impl Into<Request>) -> Value {
    let response = run(schema, request).await;
    assert_eq!(response.get("errors"), None);
    response["data"].clone()
}

/// Each error as `[path, code]`.
pub fn faults(response: &Value) -> Value {
    let errors = response["errors"].as_array().into_iter().flatten();
    errors
        .map(|error| json!([error["path"], error["extensions"]["code"]]))
        .collect()
}

/// Counts events. Clones share the count.
#[derive(Clone, Debug, Default)]
pub struct Tally(Arc<AtomicUsize>);

impl Tally {
    pub fn add(&self) -> usize {
        self.0.fetch_add(1, Ordering::SeqCst) + 1
    }

    pub fn get(&self) -> usize {
        self.0.load(Ordering::SeqCst)
    }

    /// Adds one when it is dropped.
    pub fn on_drop(&self) -> DropGuard {
        DropGuard(self.clone())
    }
}

pub struct DropGuard(Tally);

impl Drop for DropGuard {
    fn drop(&mut self) {
        self.0.add();
    }
}

#[track_caller]
pub fn assert_sdl(schema: &Schema, parts: &[&str]) {
    let sdl = schema.sdl();
    for part in parts {
        assert!(sdl.contains(part), "missing:\n{part}\n\nfrom:\n{sdl}");
    }
}
