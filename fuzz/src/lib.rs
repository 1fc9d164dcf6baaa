//! What the fuzz targets share.

// Taken as a file, so that the fuzzer does not instrument all that the tests depend on.
#[path = "../../gql-tests/src/conformance.rs"]
pub mod conformance;

use gql_core::{Limits, Schema};
use tokio::runtime::{Builder, Runtime};

/// The conformance schema, with limits small enough for the fuzzer to reach.
pub fn schema() -> Schema {
    let limits = Limits::default()
        .with_selections(500)
        .with_response_bytes(32 * 1024)
        .with_argument_bytes(32 * 1024)
        .with_plan_cache_bytes(1024 * 1024);
    let builder = conformance::builder()
        .limits(limits)
        .reveal_internal_errors(true);
    builder
        .request_hook(conformance::FreshCounter)
        .build()
        .expect("the schema is valid")
}

/// A runtime whose clock jumps ahead when all tasks wait.
pub fn runtime() -> Runtime {
    let runtime = Builder::new_current_thread()
        .enable_time()
        .start_paused(true)
        .build();
    runtime.expect("the runtime starts")
}

/// Whether the text has a number that would make the schema's own resolvers build a huge list.
pub fn has_large_number(text: &[u8]) -> bool {
    let is_large = |run: &[u8]| (4..=10).contains(&run.len());
    let has_exponent =
        |pair: &[u8]| pair[0].is_ascii_digit() && pair[1].eq_ignore_ascii_case(&b'e');
    text.split(|byte| !byte.is_ascii_digit()).any(is_large) || text.windows(2).any(has_exponent)
}

/// Panics unless the bytes are one JSON object that reports no bug of the server's.
pub fn check_json(bytes: &[u8]) {
    let text = std::str::from_utf8(bytes).expect("the output is UTF-8");
    assert!(text.starts_with('{'), "{text}");
    if let Err(error) = serde_json::from_str::<serde::de::IgnoredAny>(text) {
        panic!("{error}: {text}");
    }
    assert!(
        !text.contains(r#""extensions":{"code":"INTERNAL_SERVER_ERROR""#),
        "{text}"
    );
}
