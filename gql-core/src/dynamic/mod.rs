//! Schemas that are defined at run time. Needs the feature `dynamic`.
//!
//! Give the builder types as [SDL](SchemaBuilder::define_sdl) or as [`Type`]s, and bind a [`Resolver`] to each field that
//! needs code. Any other field reads its parent's property of the same name. These types share one schema, and one
//! executor, with derived types.
//!
//! ```
//! use gql_core::dynamic::Resolver;
//! use gql_core::{Schema, Value};
//!
//! # #[tokio::main] async fn main() -> Result<(), gql_core::BuildError> {
//! let schema = Schema::dynamic()
//!     .define_sdl("type Query { user(id: ID!): User }  type User { id: ID!  name: String  shout: String }")
//!     .resolver("Query.user", Resolver::sync(|(), field| {
//!         Ok(Value::from(serde_json::json!({ "id": field.argument("id"), "name": "Ada" })))
//!     }))
//!     .resolver("User.shout", Resolver::sync(|user: &Value, _| {
//!         Ok(user.get("name").and_then(Value::as_str).map(str::to_uppercase))
//!     }))
//!     .build()?;
//! let response = schema.execute("{ user(id: 7) { id shout } }").await;
//! assert_eq!(response.to_string(), r#"{"data":{"user":{"id":"7","shout":"ADA"}}}"#);
//! # Ok(()) }
//! ```
//!
//! # Results
//!
//! A resolver returns anything that a derived one could, JSON, or an [`AnyValue`]. The result is checked as it is
//! written, and one that does not fit is an error at its path.
//!
//! | The type | Takes |
//! |---|---|
//! | `Int`, `Float` | a number in its range, a string that holds one, or a boolean as 0 or 1 |
//! | `String` | a string, or a number or a boolean as text |
//! | `Boolean` | a boolean, or a number, which is true unless it is 0 |
//! | `ID` | a string, or a whole number as text |
//! | an enum | the name of one of its values |
//! | another scalar | any JSON value that its check accepts |
//! | a run-time object | a JSON object, an [`AnyValue`], or a derived object as a plain Rust value |
//! | a derived object | a value of its Rust type |
//! | an interface or a union | an object with `__typename` or [`AnyValue::with_type`], or a derived object |
//!
//! # Limits
//!
//! `build()` refuses definitions that pass one of these, and lists at most 1,000 faults.
//!
//! | What | Limit |
//! |---|--:|
//! | All the SDL of one schema | 16 MiB |
//! | The nesting of a value, with the defaults that it brings in | 64 |
//! | The lists around a type | 31 |
//! | The letters of a name in SDL | 512 |
//! | Types | 100,000 |
//! | The fields or values of one type | 10,000 |
//! | The arguments of one field or directive | 256 |
//! | The interfaces of one type | 64 |
//! | Directive definitions | 500 |
//! | The directives at one place in SDL | 256 |
//! | All defaults and arguments of directives, with nested defaults filled in | 64 MiB |

mod any_value;
mod bindings;
mod constants;
mod definer;
mod directives;
mod install;
mod limits;
mod link;
mod members;
mod named;
mod named_types;
mod parser;
mod resolver;
mod rule;
mod source;
mod syntax;
mod types;
mod uses;

pub use any_value::AnyValue;
pub use named::{Named, TypeMarker};
pub use resolver::Resolver;
pub use rule::Rule;
pub use source::Sdl;
pub use types::{Member, Type};

use install::RunTime;
use syntax::Name;

use crate::schema::SchemaBuilder;
use crate::types::meta::DirectiveKind;

impl SchemaBuilder {
    /// Adds the definitions and extensions of an SDL text. See [`dynamic`](crate::dynamic).
    ///
    /// It can be called many times, in any order. The text may refer to, and extend, any derived type that a root
    /// leads to or that was [registered](Self::register). A registered directive runs its hooks where the text uses it.
    pub fn define_sdl(mut self, sdl: impl Into<Sdl>) -> Self {
        self.run_time().read(sdl.into());
        self
    }

    /// Adds a type, or an extension of one, without SDL.
    pub fn define(mut self, ty: Type) -> Self {
        self.run_time().definitions.types.push(ty);
        self
    }

    /// Binds `resolver` to the run-time field at `coordinate`, such as `User.posts`.
    #[track_caller]
    pub fn resolver(mut self, coordinate: &str, resolver: Resolver) -> Self {
        let coordinate = Name::here(coordinate);
        self.run_time().resolvers.push((coordinate, resolver));
        self
    }

    /// Puts `rule` on a type (`User`), a member (`User.email`) or an argument (`User.posts(first:)`), which may be a
    /// derived one. Its hooks run inside those of the directives that stand there.
    #[track_caller]
    pub fn rule(mut self, coordinate: &str, rule: Rule) -> Self {
        let coordinate = Name::here(coordinate);
        self.run_time().rules.push((coordinate, rule));
        self
    }

    /// Makes the schema one service of several. Its SDL may then use `directives` without defining them, and extend a
    /// type that only another service defines. `specification` starts the URL of a `@link` that imports them.
    #[allow(dead_code, reason = "only an optional add-on calls it")]
    pub(crate) fn share_directives(
        mut self,
        specification: &'static str,
        directives: Vec<DirectiveKind>,
    ) -> Self {
        self.run_time().shared = Some(link::SharedDirectives {
            specification,
            kinds: directives,
        });
        self
    }

    fn run_time(&mut self) -> &mut RunTime {
        self.blueprint().first_addon()
    }
}
