//! A code-first GraphQL server library.

extern crate self as gql_core;

#[doc(hidden)]
pub mod __private;
mod checks;
mod definition;
mod error;
mod language;
mod limits;
mod loader;
mod macros;
mod model;
mod resolver;
mod sdl;
mod sync;
mod types;
mod validation;
mod value;
mod visibility;

pub use definition::BuildError;
pub use error::{Error, Failure, FieldError, Location, PathSegment, ResponseError, Result, codes};
pub use language::ast::OperationKind;
pub use limits::Limits;
pub use loader::{Batch, Loader};
pub use macros::*;
pub use model::CachePolicy;
pub use resolver::{Answer, Context, Data, Outcome, RequestData, Selection, State};
pub use sdl::SdlOptions;
pub use types::{Directive, ID, Input, Maybe, ObjectType, Output, Partial, SubscriptionType};
pub use value::{Map, Value};
