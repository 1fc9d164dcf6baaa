//! [Relay connections](https://relay.dev/graphql/connections.htm): lists that clients read a page at a time.
//!
//! A [`Pager`] checks the client's arguments and gives a [`Page`]. The page makes a [`Connection`], from
//! items in memory or from rows that you fetch by key. For non-null nodes, or for fields and names of your own, it makes
//! [`Edges`].
//!
//! ```
//! use gql_core::relay::{Connection, Pager};
//! use gql_core::{Object, Result, Schema, resolvers};
//!
//! #[derive(Object)]
//! struct User {
//!     name: &'static str,
//! }
//!
//! #[derive(Object)]
//! struct Query {
//!     #[gql(skip)]
//!     users: Vec<User>,
//! }
//!
//! #[resolvers]
//! impl Query {
//!     fn users(&self, first: Option<i32>, after: Option<&str>) -> Result<Connection<&User>> {
//!         Pager::new("users").page(first, after, None, None)?.slice(&self.users)
//!     }
//! }
//!
//! # #[tokio::main] async fn main() {
//! let users = vec![User { name: "Ada" }, User { name: "Grace" }];
//! let schema = Schema::builder(Query { users }).build().unwrap();
//! let response = schema.execute("{ users(first: 1) { nodes { name } pageInfo { hasNextPage } } }").await;
//! assert_eq!(
//!     response.to_string(),
//!     r#"{"data":{"users":{"nodes":[{"name":"Ada"}],"pageInfo":{"hasNextPage":true}}}}"#
//! );
//! # }
//! ```
//!
//! To fetch any object by its [`GlobalId`], see [`SchemaBuilder::node_fields`](crate::SchemaBuilder::node_fields).

mod connection;
mod cursor;
mod cursor_text;
mod edge_list;
mod edges;
mod found;
mod nodes;
mod page;
mod page_info;

pub use connection::{Connection, Edge};
pub use cursor::{CursorFormat, OpaqueCursors};
pub use edges::{Edges, NoEdgeFields};
pub use nodes::Node;
pub use page::{Page, Pager};
pub use page_info::PageInfo;

pub use crate::types::global_id::GlobalId;
