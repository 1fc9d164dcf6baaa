//! The libraries under comparison.

use axum::Router;
use gql_bench_data::{SchemaKind, Server};
use gql_bench_ours as ours;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Library {
    Gql,
    #[value(name = "async-graphql-7")]
    AsyncGraphql7,
    #[value(name = "async-graphql-8")]
    AsyncGraphql8,
    Juniper,
}

impl Library {
    pub const ALL: [Self; 4] = [
        Self::Gql,
        Self::AsyncGraphql7,
        Self::AsyncGraphql8,
        Self::Juniper,
    ];

    pub const PEERS: [Self; 3] = [Self::AsyncGraphql7, Self::AsyncGraphql8, Self::Juniper];

    pub fn label(self) -> &'static str {
        match self {
            Self::Gql => "gql",
            Self::AsyncGraphql7 => "async-graphql 7",
            Self::AsyncGraphql8 => "async-graphql 8",
            Self::Juniper => "juniper",
        }
    }

    /// A new instance of one of the benchmark schemas.
    pub fn server(self, kind: SchemaKind) -> Box<dyn Server> {
        match self {
            Self::Gql => ours::server(kind),
            Self::AsyncGraphql7 => peer_async_graphql_7::server(kind),
            Self::AsyncGraphql8 => peer_async_graphql_8::server(kind),
            Self::Juniper => peer_juniper::server(kind),
        }
    }

    /// The schema that shows how errors and limits behave.
    pub fn probes(self) -> Box<dyn Server> {
        match self {
            Self::Gql => ours::probes(),
            Self::AsyncGraphql7 => peer_async_graphql_7::probes(),
            Self::AsyncGraphql8 => peer_async_graphql_8::probes(),
            Self::Juniper => peer_juniper::probes(),
        }
    }

    /// The lending schema on axum, for the libraries in the HTTP comparison.
    pub fn router(self) -> Option<Router> {
        match self {
            Self::Gql => {
                let endpoint = gql_http::Endpoint::new(ours::lending_schema());
                Some(Router::new().route_service("/graphql", endpoint))
            }
            Self::AsyncGraphql7 => Some(peer_async_graphql_7::router()),
            Self::AsyncGraphql8 => Some(peer_async_graphql_8::router()),
            Self::Juniper => None,
        }
    }
}
