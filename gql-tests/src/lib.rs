//! What the tests and the conformance driver share.

pub mod cases;
pub mod conformance;
mod docs;
pub mod hostile;
pub mod increments;
pub mod json_schema;
mod serve;
pub mod simulation;
pub mod subgraphs;
pub mod transport;

pub use serve::{serve, serve_wrapped};
