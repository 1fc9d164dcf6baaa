//! Serves a [`gql_core::Schema`] to every common GraphQL client, on one route.
//!
//! ```no_run
//! use gql_core::{Object, Schema};
//! use gql_http::Endpoint;
//!
//! #[derive(Object)]
//! struct Query {
//!     greeting: String,
//! }
//!
//! #[tokio::main]
//! async fn main() -> Result<(), Box<dyn std::error::Error>> {
//!     let schema = Schema::builder(Query { greeting: "Hello".into() }).build()?;
//!     let app = axum::Router::new().route_service("/graphql", Endpoint::new(schema));
//!     axum::serve(tokio::net::TcpListener::bind("127.0.0.1:8000").await?, app).await?;
//!     Ok(())
//! }
//! ```
//!
//! [`Endpoint`] is a tower service. It picks the transport from the request: JSON over GET or POST,
//! a batch, an upload, a multipart stream, server-sent events, or either WebSocket subprotocol.
//!
//! # Features
//!
//! - `axum` (default): [`GraphQLRequest`] as an extractor, [`GraphQLResponse`] as a response, and `Listener`.
//! - `actix`: the same two for actix-web, and `actix::route`.
//!
//! They stay with axum 0.8 and actix-web 4. A later major version of either gets a feature of its own.

#![cfg_attr(docsrs, feature(doc_cfg))]

mod adapters;
mod batch;
mod caller;
pub mod codes;
mod credentials;
mod endpoint;
mod exchange;
mod graphiql;
mod limits;
mod persisted;
mod refusal;
mod request;
mod response;
mod running;
mod stall;
mod upload;
mod user_code;
mod websocket;

#[cfg(feature = "actix")]
pub use adapters::actix;
#[cfg(feature = "axum")]
pub use adapters::listener::Listener;
pub use adapters::upgrade::Upgrade;
pub use caller::Caller;
pub use endpoint::Endpoint;
pub use exchange::GraphQLRequest;
pub use graphiql::GraphiQL;
pub use limits::TransportLimits;
pub use persisted::{MemoryQueryStore, PersistedQueryStore, TrustedDocuments};
pub use refusal::Refusal;
pub use response::{GraphQLResponse, ResponseBody, ResponseHeaders, StatusPolicy};
pub use upload::Upload;

/// The WebSocket state machine, for fuzzing. Not part of the public API.
#[doc(hidden)]
pub mod __private {
    pub use crate::websocket::{Frame, Protocol, Session};
}
