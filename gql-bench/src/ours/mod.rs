//! gql's side of the benchmarks.

mod probes;
mod schema;

use axum::Router;
use futures_util::StreamExt;
use futures_util::future::LocalBoxFuture;
use gql_bench_data::{Call, Server, Sink};
use gql_core::{Request, Schema};

pub fn server() -> Box<dyn Server> {
    Box::new(Ours(schema::build()))
}

pub fn probes() -> Box<dyn Server> {
    Box::new(Ours(probes::build()))
}

pub fn router() -> Router {
    Router::new().route_service("/graphql", gql_http::Endpoint::new(schema::build()))
}

struct Ours(Schema);

impl Server for Ours {
    fn answer<'a>(&'a self, call: Call<'a>, sink: Sink<'a>) -> LocalBoxFuture<'a, ()> {
        match call {
            Call::Sync(query) | Call::Async(query) => {
                Box::pin(async move { sink(self.0.execute(query).await.as_bytes()) })
            }
            Call::Body(body) => Box::pin(async move {
                let request = Request::from_json(body).expect("the body is valid");
                sink(self.0.execute(request).await.as_bytes());
            }),
            Call::Subscription(query) => Box::pin(async move {
                let mut events = self.0.subscribe(query);
                while let Some(event) = events.next().await {
                    sink(event.as_bytes());
                }
            }),
        }
    }
}
