//! A code-first GraphQL server library.

extern crate self as gql_core;

#[doc(hidden)]
pub mod __private;
mod checks;
mod coercion;
mod definition;
mod error;
mod execution;
mod introspection;
mod language;
mod limits;
mod loader;
mod macros;
mod model;
mod plan;
mod request;
mod resolver;
mod response;
mod schema;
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
pub use request::{ErrorMode, IncrementalFormat, Request};
pub use resolver::{Answer, Context, Data, Outcome, RequestData, Selection, State};
pub use response::Response;
pub use schema::{RequestHook, ResponseStream, Schema, SchemaBuilder};
pub use sdl::SdlOptions;
pub use types::{Directive, ID, Input, Maybe, ObjectType, Output, Partial, SubscriptionType};
pub use value::{Map, Value};
