//! Schemas that are built at run time.

mod faults;
mod federation;
mod mixing;
mod resolvers;
mod results;
mod rules;
mod sdl;

use gql_core::{Request, Schema, SchemaBuilder};
use serde_json::Value;

pub fn from_sdl(sdl: &str) -> SchemaBuilder {
    Schema::dynamic().define_sdl(sdl)
}

fn with_root(query: &str, root: Value) -> Request {
    Request::new(query).with_root(root)
}

#[track_caller]
fn faults_of(builder: SchemaBuilder) -> Vec<String> {
    builder
        .build()
        .unwrap_err()
        .faults()
        .map(str::to_owned)
        .collect()
}

/// Each fault must hold its own of `expected`, and there must be no others.
#[track_caller]
fn assert_faults(builder: SchemaBuilder, expected: &[&str]) {
    let faults = faults_of(builder);
    let agree = faults
        .iter()
        .zip(expected)
        .all(|(fault, part)| fault.contains(part));
    assert!(
        agree && faults.len() == expected.len(),
        "{faults:#?}\nshould hold\n{expected:#?}"
    );
}
