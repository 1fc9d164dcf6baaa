//! One module for each derive.

pub mod directive;
pub mod enum_interface;
pub mod enumeration;
mod error_data;
pub mod field_error;
mod fields;
pub mod input;
pub mod object;
pub mod scalar;
pub mod union;
mod variants;
