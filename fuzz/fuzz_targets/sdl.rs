//! Any SDL builds or is refused, with no panic. One that builds prints SDL that builds the same schema, and answers
//! with valid JSON. The input is SDL, then `~` and a query, then `~` and a JSON root value.

#![no_main]

use std::sync::LazyLock;

use gql_core::directives::Range;
use gql_core::{Limits, Request, Schema, SchemaBuilder, Value};
use tokio::runtime::Runtime;

static RUNTIME: LazyLock<Runtime> = LazyLock::new(gql_fuzz::runtime);

const INTROSPECTION: &str = "{ __schema { directives { args { defaultValue } } types { fields { args { defaultValue } } } } }";

fn builder(sdl: &str) -> SchemaBuilder {
    let limits = Limits::default()
        .with_response_bytes(64 * 1024)
        .with_selections(500);
    Schema::dynamic()
        .define_sdl(sdl)
        .register_directive::<Range>()
        .limits(limits)
        .reveal_internal_errors(true)
}

libfuzzer_sys::fuzz_target!(|input: &str| {
    let mut parts = input.splitn(3, '~');
    let [sdl, query, root] = [(); 3].map(|()| parts.next().unwrap_or_default());
    if sdl.contains("@key") {
        _ = builder(sdl).subgraph().build();
    }
    let schema = match builder(sdl).build() {
        Ok(schema) => schema,
        Err(error) => return assert!(error.faults().len() > 0),
    };
    let printed = schema.sdl();
    let again = builder(&printed)
        .build()
        .unwrap_or_else(|error| panic!("{error}\n{printed}"));
    assert_eq!(again.sdl(), printed);

    gql_fuzz::check_json(RUNTIME.block_on(schema.execute(INTROSPECTION)).as_bytes());
    let root = Value::from_json(root.as_bytes()).unwrap_or_default();
    let response = RUNTIME.block_on(schema.execute(Request::new(query).with_root(root)));
    // A value of no possible type is an internal error too, so only a panic counts here.
    assert!(
        response
            .errors()
            .iter()
            .all(|error| !error.message().starts_with("panic")),
        "{response}"
    );
    serde_json::from_slice::<serde::de::IgnoredAny>(response.as_bytes())
        .expect("the response is JSON");
});
