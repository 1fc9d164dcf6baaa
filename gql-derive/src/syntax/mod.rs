//! Reading what all the macros have in common: attributes, names and generics.

mod annotations;
mod docs;
mod errors;
mod header;
pub mod names;
mod options;
pub mod types;

pub use errors::Errors;
pub use header::{Header, Instance, Side, scoped};
pub use options::{DeclaredField, Options, Place};
