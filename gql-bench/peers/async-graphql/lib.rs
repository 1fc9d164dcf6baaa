//! async-graphql's side of the benchmarks.

mod probes;
mod schema;

use async_graphql::{ObjectType, Request, Response, Schema, SubscriptionType};
use async_graphql_axum::GraphQL;
use axum::Router;
use axum::routing::post_service;
use futures_util::StreamExt;
use futures_util::future::LocalBoxFuture;
use gql_bench_data::{Call, Server, Sink};

/// The benchmark schema.
pub fn server() -> Box<dyn Server> {
    Box::new(Peer(schema::build()))
}

/// The schema that shows how errors and limits behave.
pub fn probes() -> Box<dyn Server> {
    Box::new(Peer(probes::build()))
}

/// The benchmark schema at `/graphql`.
pub fn router() -> Router {
    Router::new().route("/graphql", post_service(GraphQL::new(schema::build())))
}

struct Peer<Q, M, S>(Schema<Q, M, S>);

impl<Q, M, S> Server for Peer<Q, M, S>
where
    Q: ObjectType + 'static,
    M: ObjectType + 'static,
    S: SubscriptionType + 'static,
{
    fn answer<'a>(&'a self, call: Call<'a>, sink: Sink<'a>) -> LocalBoxFuture<'a, ()> {
        match call {
            Call::Sync(query) | Call::Async(query) => {
                Box::pin(async move { sink(&encode(&self.0.execute(query).await)) })
            }
            Call::Body(body) => Box::pin(async move {
                let request: Request = serde_json::from_slice(body).expect("the body is valid");
                sink(&encode(&self.0.execute(request).await));
            }),
            Call::Subscription(query) => Box::pin(async move {
                let mut events = self.0.execute_stream(query);
                while let Some(event) = events.next().await {
                    sink(&encode(&event));
                }
            }),
        }
    }
}

fn encode(response: &Response) -> Vec<u8> {
    serde_json::to_vec(response).expect("a response is JSON")
}
