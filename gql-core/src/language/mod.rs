//! The first stage: from text to a document.

pub(crate) mod ast;
mod definitions;
mod literals;
mod location;
mod parser;
pub(crate) mod printer;
mod selections;
mod shape;
mod strings;
mod tokens;
mod untyped;

pub(crate) use parser::parse;
pub(crate) use shape::Shape;
pub(crate) use tokens::is_name;
#[cfg(feature = "dynamic")]
pub(crate) use {literals::Variables, location::LineIndex, parser::Parser};
