//! From the metadata that the macros emit to a checked model.

/// Gathers the types of a schema.
pub struct Registry;
