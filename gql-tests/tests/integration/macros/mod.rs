//! What the macros make, run through a schema.

mod coverage;
mod errors;
mod faults;
mod generic_leaves;
mod generics;
mod inputs;
mod interfaces;
#[cfg(feature = "libraries")]
mod libraries;
mod objects;
mod scalars;
mod shapes;

use gql_core::{ObjectType, Request, Schema};
use serde_json::Value;

use crate::support::assert_sdl;

fn schema(query: impl ObjectType + 'static) -> Schema {
    Schema::builder(query).build().unwrap()
}

async fn respond(schema: &Schema, request: impl Into<Request>) -> Value {
    serde_json::from_slice(schema.execute(request).await.as_bytes()).unwrap()
}

/// The data of a response that has no errors.
async fn data(schema: &Schema, request: impl Into<Request>) -> Value {
    let mut response = respond(schema, request).await;
    assert_eq!(response["errors"], Value::Null);
    response["data"].take()
}

/// The only error of a response.
async fn error(schema: &Schema, request: impl Into<Request>) -> Value {
    let mut response = respond(schema, request).await;
    assert_eq!(
        response["errors"].as_array().map(Vec::len),
        Some(1),
        "{response}"
    );
    response["errors"][0].take()
}
