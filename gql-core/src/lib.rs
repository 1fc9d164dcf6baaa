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
//! | stream events | [`macro@subscriptions`], [`Schema::subscribe`] |
//! | fail | [`macro@FieldError`], [`Error`], [`Partial`], [`Failure`], [`codes`] |
//! | reach a database or the signed-in user | [`State`], [`Data`], [`Context`] |
//! | avoid a query for each row | [`Batch`], [`Loader`], [`Selection`] |
//! | authorize, check and transform | [`macro@Directive`], [`macro@hooks`], [`directives`] |
//! | page through a list | [`relay`] |
//! | configure and run | [`SchemaBuilder`], [`Limits`], [`Request`], [`Response`], [`RequestHook`] |
//!
//! # Features
//!
//! None is on by default.
//!
//! | Feature | Adds |
//! |---|---|
//! | `anyhow` | `anyhow::Error` as an internal error |
//! | `chrono`, `jiff`, `time`, `rust_decimal`, `url`, `uuid` | that crate's types as scalars |
//! | `federation` | the module `federation`, for Apollo Federation 2 subgraphs |
//! | `pattern` | a check of inputs against a regular expression |
//!
//! A feature stays with one major version of its crate. A later one gets a feature of its own.

#![cfg_attr(docsrs, feature(doc_cfg))]

extern crate self as gql_core;

#[doc(hidden)]
pub mod __private;
mod cache_policy;
mod caching;
mod checks;
mod coercion;
mod data;
mod definition;
pub mod directives;
mod error;
mod execution;
#[cfg(feature = "federation")]
pub mod federation;
mod introspection;
mod language;
mod limits;
mod loader;
mod macros;
mod model;
mod plan;
pub mod relay;
mod request;
mod resolver;
mod response;
mod schema;
mod sdl;
mod stack;
mod sync;
mod text;
mod types;
mod validation;
mod value;
mod visibility;

pub use cache_policy::CachePolicy;
pub use data::{Data, RequestData, State};
pub use definition::BuildError;
pub use error::{Error, Failure, FieldError, Location, PathSegment, ResponseError, Result, codes};
pub use language::ast::OperationKind;
pub use limits::Limits;
pub use loader::{Batch, Loader};
pub use macros::*;
pub use request::{ErrorMode, IncrementalFormat, Request};
pub use resolver::{Answer, Context, Outcome, Selection};
pub use response::Response;
pub use schema::{RequestHook, ResponseStream, Schema, SchemaBuilder};
pub use sdl::SdlOptions;
pub use types::{Directive, ID, Input, Maybe, ObjectType, Output, Partial, SubscriptionType};
pub use value::{Map, Value};

impl Schema {
    /// Starts a schema whose query type is `query`.
    pub fn builder(query: impl ObjectType + 'static) -> SchemaBuilder {
        // This stands here, above both, so that `schema` need not know the add-ons that every schema has.
        SchemaBuilder::new()
            .addon(introspection::Introspection)
            .query(query)
    }
}
