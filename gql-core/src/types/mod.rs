//! How Rust types map to GraphQL types.

mod answers;
mod directive;
pub(crate) mod global_id;
mod id;
mod input;
mod lists;
#[cfg(feature = "locks")]
mod locks;
mod maybe;
#[allow(missing_docs)]
pub(crate) mod meta;
mod naming;
mod object;
mod output;
mod partial;
pub(crate) mod scalars;
mod stand_in;
mod translation;
pub(crate) mod user_error;
mod wrappers;

pub(crate) use directive::directive_kind;
pub use directive::{Directive, HookBlock, apply};
pub use id::ID;
pub use input::Input;
pub use maybe::Maybe;
pub use naming::{TypeName, TypeNames};
pub(crate) use object::SubscriptionRoot;
pub use object::{ObjectType, SubscriptionType};
pub use output::Output;
pub use partial::Partial;
pub use scalars::Json;
pub use stand_in::{AsOutput, FromInput, ToOutput, convert_input, convert_output};
pub(crate) use translation::{translate, translate_fields};
pub(crate) use wrappers::failed;
