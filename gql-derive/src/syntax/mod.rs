//! Reading what all the macros have in common: attributes, names and generics.

mod annotations;
mod async_graphql_names;
mod docs;
mod errors;
mod header;
pub mod lifetimes;
pub mod names;
mod options;
pub mod types;

pub use annotations::Annotations;
pub use errors::Errors;
pub use header::{Header, Instance, Side, scoped};
pub use options::{DeclaredField, Options, Place};
