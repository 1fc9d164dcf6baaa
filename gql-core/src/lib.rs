//! A code-first GraphQL server library. Derive macros turn structs and impl blocks into a schema.
//! An `Err` in a list or a subscription becomes an error at its exact path, and everything else survives.
//!
//! ```
//! use gql_core::{FieldError, Object, Schema, resolvers};
//!
//! /// Doc comments become descriptions, and struct fields become fields.
//! #[derive(Object)]
//! struct Item {
//!     name: String,
//! }
//!
//! // So do methods, sync or async. Their parameters are the arguments.
//! #[resolvers]
//! impl Item {
//!     fn shout(&self, #[gql(default = 1)] times: u8) -> String {
//!         self.name.to_uppercase().repeat(times.into())
//!     }
//! }
//!
//! #[derive(Debug, thiserror::Error, FieldError)]
//! #[error("item{0} was not found")]
//! #[gql(code = "NOT_FOUND")]
//! struct NotFound(i32);
//!
//! #[derive(Object)]
//! struct Query;
//!
//! #[resolvers]
//! impl Query {
//!     /// This is `[Item]!`: an item that can fail is nullable.
//!     async fn items(&self, ids: Vec<i32>) -> Vec<Result<Item, NotFound>> {
//!         let find = |id| match id {
//!             3 => Err(NotFound(id)),
//!             _ => Ok(Item { name: format!("item{id}") }),
//!         };
//!         ids.into_iter().map(find).collect()
//!     }
//! }
//!
//! # #[tokio::main] async fn main() -> Result<(), gql_core::BuildError> {
//! let schema = Schema::builder(Query).build()?;
//! let response = schema.execute("{ items(ids: [1, 3]) { shout } }").await;
//! assert!(response.to_string().ends_with(r#""data":{"items":[{"shout":"ITEM1"},null]}}"#));
//! assert_eq!(response.errors()[0].code(), Some("NOT_FOUND"));
//! # Ok(()) }
//! ```
//!
//! This crate does no I/O. To serve a schema, add `gql-http`.
//!
//! # Where to look
//!
//! | To | See |
//! |---|---|
//! | describe results | [`macro@Object`], [`macro@resolvers`], [`macro@Enum`], [`macro@Union`], [`macro@Interface`], [`macro@interface`] |
//! | describe arguments | [`macro@Input`], [`Maybe`], [`macro@Scalar`], [`ID`] |
//! | use any other Rust type | [`Json`], [`macro@stand_in`], [`TypeNames`] |
//! | keep the schema of an async-graphql server | [`Conventions`], [`Schema::validate`] |
//! | stream events | [`macro@subscriptions`], [`Schema::subscribe`] |
//! | fail | [`macro@FieldError`], [`Error`], [`Partial`], [`Failure`], [`codes`] |
//! | reach a database or the signed-in user | [`State`], [`Data`], [`Context`] |
//! | avoid a query for each row | [`Batch`], [`Loader`], [`Selection`] |
//! | authorize, check and transform | [`macro@Directive`], [`macro@hooks`], [`directives`] |
//! | page through a list, or fetch by id | [`relay`] |
//! | watch, meter or wrap each request | [`RequestHook`], [`Operation`], [`SchemaBuilder::trace_resolvers`] |
//! | configure and run | [`SchemaBuilder`], [`Limits`], [`Request`], [`Response`] |
//!
//! # Features
//!
//! None is on by default.
//!
//! | Feature | Adds |
//! |---|---|
//! | `anyhow`, `eyre` | `anyhow::Error` and `eyre::Report` as internal errors |
//! | `chrono`, `jiff`, `time`, `rust_decimal`, `url`, `uuid` | that crate's types as scalars |
//! | `dynamic` | the module `dynamic`, for schemas from SDL or built at run time |
//! | `federation` | the module `federation`, for Apollo Federation 2 subgraphs |
//! | `locks` | the guards of Tokio's `Mutex` and `RwLock` as results. `gql-http` turns it on |
//! | `opentelemetry` | `Metrics`, and continuing a caller's trace, through `opentelemetry` 0.33 |
//! | `pattern` | a check of inputs against a regular expression |
//!
//! A feature stays with one major version of its crate. A later one gets a feature of its own.

#![cfg_attr(docsrs, feature(doc_cfg))]

extern crate self as gql_core;

mod addons;
mod base;
mod definition;
#[cfg(feature = "dynamic")]
pub mod dynamic;
mod execution;
mod language;
mod macros;
mod model;
mod plan;
mod resolver;
mod schema;
mod types;
mod validation;

#[cfg(feature = "federation")]
pub use addons::federation;
#[cfg(feature = "opentelemetry")]
pub use addons::telemetry::Metrics;
pub use addons::{directives, relay};
pub use base::cache_policy::CachePolicy;
pub use base::data::{Data, RequestData, State};
pub use base::error::{
    Error, Failure, FieldError, Location, PathSegment, ResponseError, Result, codes,
};
pub use base::limits::Limits;
pub use base::request::{ErrorMode, IncrementalFormat, Request};
pub use base::response::{Ending, Response};
pub use base::value::{Map, Value};
pub use definition::BuildError;
pub use language::ast::OperationKind;
pub use macros::*;
pub use model::Conventions;
pub use model::sdl::SdlOptions;
pub use plan::Coordinate;
pub use resolver::loader::{Batch, Loader};
pub use resolver::{Answer, Context, Outcome, Selection};
pub use schema::{Operation, RequestHook, ResponseStream, Schema, SchemaBuilder};
pub use types::{
    AsOutput, Directive, FromInput, ID, Input, Json, Maybe, ObjectType, Output, Partial,
    SubscriptionType, ToOutput, TypeName, TypeNames,
};
