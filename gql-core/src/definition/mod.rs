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
mod references;
mod registry;
mod result_unions;

pub(crate) use addon::{Addon, Header};
pub(crate) use blueprint::Blueprint;
pub use build_error::BuildError;
pub(crate) use registry::Registry;
#[cfg(feature = "dynamic")]
pub(crate) use {annotations::Layer, annotations::Site, fields::FieldDraft};
