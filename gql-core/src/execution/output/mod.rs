//! The bytes of one part, with their holes and nulls.

pub(crate) mod assemble;
pub(crate) mod buffer;
pub(crate) mod position;
pub(crate) mod postponements;
