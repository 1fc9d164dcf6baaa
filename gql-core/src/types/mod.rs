//! How Rust types map to GraphQL types.

mod directive;
mod input;
mod output;

pub use directive::Directive;
pub use input::Input;
pub use output::Output;
