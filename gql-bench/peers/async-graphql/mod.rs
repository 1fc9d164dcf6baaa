//! What both versions of async-graphql run.

mod dynamic;
mod lending;
mod ordinary;
mod probes;

use async_graphql::{ObjectType, Request, Response, Schema, SubscriptionType};
use async_graphql_axum::GraphQL;
use axum::Router;
use axum::routing::post_service;
use futures_util::StreamExt;
use futures_util::future::LocalBoxFuture;
use gql_bench_data::{Call, SchemaKind, Server, Sink, TIMEOUT, Viewer};

/// A new instance of one of the benchmark schemas.
pub fn server(kind: SchemaKind) -> Box<dyn Server> {
    match kind {
        SchemaKind::Dynamic => Box::new(dynamic::build()),
        SchemaKind::Lending => Box::new(Peer::bare(lending::build())),
        SchemaKind::Ordinary | SchemaKind::Batched => Box::new(Peer::equipped(ordinary::build())),
    }
}

/// The schema that shows how errors and limits behave.
pub fn probes() -> Box<dyn Server> {
    Box::new(Peer::bare(probes::build()))
}

/// The lending schema at `/graphql`.
pub fn router() -> Router {
    Router::new().route("/graphql", post_service(GraphQL::new(lending::build())))
}

struct Peer<Q, M, S> {
    schema: Schema<Q, M, S>,
    /// Whether each request has data, and each query a timeout, as one from an endpoint does.
    is_equipped: bool,
}

impl<Q, M, S> Peer<Q, M, S> {
    fn bare(schema: Schema<Q, M, S>) -> Self {
        Self {
            schema,
            is_equipped: false,
        }
    }

    fn equipped(schema: Schema<Q, M, S>) -> Self {
        Self {
            schema,
            is_equipped: true,
        }
    }

    fn request(&self, query: &str) -> Request {
        match self.is_equipped {
            true => Request::new(query).data(Viewer::signed_in()),
            false => Request::new(query),
        }
    }
}

impl<Q, M, S> Server for Peer<Q, M, S>
where
    Q: ObjectType + 'static,
    M: ObjectType + 'static,
    S: SubscriptionType + 'static,
{
    fn answer<'a>(&'a self, call: Call<'a>, sink: Sink<'a>) -> LocalBoxFuture<'a, ()> {
        match call {
            Call::Async(query) if self.is_equipped => Box::pin(async move {
                let response =
                    tokio::time::timeout(TIMEOUT, self.schema.execute(self.request(query)));
                sink(&encode(&response.await.expect("the request is quick")));
            }),
            Call::Sync(query) | Call::Async(query) => {
                Box::pin(async move { sink(&encode(&self.schema.execute(query).await)) })
            }
            Call::Body(body) => Box::pin(async move {
                let request: Request = serde_json::from_slice(body).expect("the body is valid");
                sink(&encode(&self.schema.execute(request).await));
            }),
            Call::Subscription(query) => Box::pin(async move {
                let mut events = self.schema.execute_stream(self.request(query));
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
