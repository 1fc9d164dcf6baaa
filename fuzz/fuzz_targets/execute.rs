//! Any request ends, with valid JSON and no panic. The input is a query, then `~` and JSON variables.

#![no_main]

use std::sync::LazyLock;
use std::time::Duration;

use futures_util::StreamExt;
use gql_core::{ErrorMode, IncrementalFormat, Request, Schema, Value};
use libfuzzer_sys::Corpus;
use tokio::runtime::Runtime;

static SCHEMA: LazyLock<Schema> = LazyLock::new(gql_fuzz::schema);
static RUNTIME: LazyLock<Runtime> = LazyLock::new(gql_fuzz::runtime);

const MODES: [ErrorMode; 3] = [ErrorMode::Propagate, ErrorMode::Null, ErrorMode::Halt];
const FORMATS: [IncrementalFormat; 4] = [
    IncrementalFormat::Compatible,
    IncrementalFormat::Draft2026,
    IncrementalFormat::Draft2022,
    IncrementalFormat::Off,
];

libfuzzer_sys::fuzz_target!(|input: &str| -> Corpus {
    if gql_fuzz::has_large_number(input.as_bytes()) {
        return Corpus::Reject;
    }
    let (query, variables) = input.split_once('~').unwrap_or((input, "{}"));
    let mut request = Request::new(query)
        .with_error_mode(MODES[input.len() % 3])
        .with_incremental_format(FORMATS[input.len() / 3 % 4]);
    if let Ok(Value::Object(variables)) = Value::from_json(variables.as_bytes()) {
        request = request.with_variables(variables);
    }
    RUNTIME.block_on(async {
        let responses = SCHEMA.subscribe(request).take(50).collect::<Vec<_>>();
        let responses = tokio::time::timeout(Duration::from_secs(1), responses).await;
        for response in responses.expect("no request waits for ever") {
            gql_fuzz::check_json(response.as_bytes());
        }
    });
    Corpus::Keep
});
