//! The first stage: from text to a document.

pub(crate) mod ast;
