//! From the metadata that the macros emit to a checked model.

mod addon;
mod annotations;
mod blueprint;
mod build_error;
mod coverage;
mod directives;
mod fields;
mod hierarchy;
mod inference;
mod inputs;
mod named_types;
mod objects;
mod registry;
mod result_unions;

pub(crate) use addon::Addon;
pub(crate) use blueprint::Blueprint;
pub use build_error::BuildError;
