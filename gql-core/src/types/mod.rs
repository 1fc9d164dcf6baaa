//! How Rust types map to GraphQL types.

mod answers;
mod directive;
mod id;
mod input;
mod lists;
mod maybe;
#[allow(missing_docs)]
pub(crate) mod meta;
mod object;
mod output;
mod partial;
pub(crate) mod scalars;
pub(crate) mod user_error;
mod wrappers;

pub(crate) use directive::directive_kind;
pub use directive::{Directive, HookBlock, apply};
pub use id::ID;
pub use input::Input;
pub use maybe::Maybe;
pub(crate) use object::SubscriptionRoot;
pub use object::{ObjectType, SubscriptionType};
pub use output::Output;
pub use partial::Partial;
pub(crate) use wrappers::failed;
