//! Apollo Federation 2 subgraphs. Needs the feature `federation`.
//!
//! Call [`SchemaBuilder::subgraph`](crate::SchemaBuilder::subgraph), put a [`Key`] on each entity, and give
//! the query type a resolver that takes its [`Keys`]. The other types here are the federation directives.
//!
//! ```
//! use gql_core::federation::{Key, Keys};
//! use gql_core::{Error, Object, Result, Schema, resolvers};
//!
//! #[derive(Object)]
//! #[gql(directive = Key::new("number"))]
//! struct Room {
//!     number: i32,
//! }
//!
//! #[derive(Object)]
//! struct Query;
//!
//! #[resolvers]
//! impl Query {
//!     fn rooms(&self, numbers: Keys<i32>) -> Vec<Result<Room>> {
//!         let find = |number| match number {
//!             13 => Err(Error::new("That room is locked.")),
//!             _ => Ok(Room { number }),
//!         };
//!         numbers.into_iter().map(find).collect()
//!     }
//! }
//!
//! # #[tokio::main] async fn main() -> Result<(), gql_core::BuildError> {
//! let schema = Schema::builder(Query).subgraph().build()?;
//! let query = r#"{
//!     _entities(representations: [{__typename: "Room", number: 12}, {__typename: "Room", number: 13}]) {
//!         ... on Room { number }
//!     }
//! }"#;
//! let response = schema.execute(query).await.to_string();
//! assert!(response.contains(r#""path":["_entities",1]"#));
//! assert!(response.contains(r#""data":{"_entities":[{"number":12},null]}"#));
//! # Ok(()) }
//! ```

mod access;
mod batch;
mod directives;
mod entities;
mod field_set;
mod install;
mod keys;
mod link;
mod pending;
mod root;
mod router;
mod routes;
#[cfg(feature = "dynamic")]
mod run_time;
mod service;
mod shape;
mod trace;

pub use access::{Authenticated, Policy, RequiresScopes};
pub use directives::{
    CacheTag, ComposeDirective, Extends, External, FromContext, Inaccessible, InterfaceObject, Key,
    Override, Provides, Requires, SetContext, Shareable, Tag,
};
pub use keys::Keys;
pub use link::Link;
