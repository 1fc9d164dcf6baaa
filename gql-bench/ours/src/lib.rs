//! gql's side of the benchmarks.

mod batched;
mod dynamic;
mod lending;
mod ordinary;
mod probes;

use std::convert::identity;

use futures_util::StreamExt;
use futures_util::future::LocalBoxFuture;
use gql_bench_data::{Call, SchemaKind, Server, Sink, TIMEOUT, Viewer};
use gql_core::{Request, Schema};

pub use lending::build as lending_schema;

/// A new instance of one of the benchmark schemas.
pub fn server(kind: SchemaKind) -> Box<dyn Server> {
    match kind {
        SchemaKind::Dynamic => Box::new(Ours(dynamic::build(), equip)),
        SchemaKind::Lending => Box::new(Ours(lending::build(), identity)),
        SchemaKind::Ordinary => Box::new(Ours(ordinary::build(), equip)),
        SchemaKind::Batched => Box::new(Ours(batched::build(), equip)),
    }
}

/// The schema that shows how errors and limits behave.
pub fn probes() -> Box<dyn Server> {
    Box::new(Ours(probes::build(), identity))
}

/// Gives a request what one from the endpoint has.
fn equip(request: Request) -> Request {
    request.with_data(Viewer::signed_in()).with_timeout(TIMEOUT)
}

/// A schema, and what is done to each request first.
struct Ours<F>(Schema, F);

impl<F: Fn(Request) -> Request + Sync> Server for Ours<F> {
    fn answer<'a>(&'a self, call: Call<'a>, sink: Sink<'a>) -> LocalBoxFuture<'a, ()> {
        let Self(schema, prepare) = self;
        match call {
            Call::Sync(query) | Call::Async(query) => Box::pin(async move {
                sink(schema.execute(prepare(query.into())).await.as_bytes());
            }),
            Call::Body(body) => Box::pin(async move {
                let request = Request::from_json(body).expect("the body is valid");
                sink(schema.execute(prepare(request)).await.as_bytes());
            }),
            Call::Subscription(query) => Box::pin(async move {
                let mut events = schema.subscribe(prepare(query.into()));
                while let Some(event) = events.next().await {
                    sink(event.as_bytes());
                }
            }),
        }
    }
}
