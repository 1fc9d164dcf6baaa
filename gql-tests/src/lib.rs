//! What the tests and the conformance driver share.

pub mod cases;
pub mod conformance;
mod docs;
