//! Directives that check arguments and input fields. [`Cost`] and [`ListSize`] feed the limit on cost instead.
//!
//! | Write | In the SDL | Checks |
//! |---|---|---|
//! | [`length(1..=80)`](length) | `@length(min: 1, max: 80)` | the characters of a string |
//! | [`range(1..=5)`](range) | `@range(min: 1, max: 5)` | a number |
//! | [`item_count(..=10)`](item_count) | `@itemCount(max: 10)` | the items of a list |
//! | `pattern("^[a-z]+$")`, with the feature `pattern` | `@pattern(regex: "^[a-z]+$")` | a string |
//!
//! A value that fails is a `BAD_USER_INPUT` error at the field, which names the input's path. Null passes.
//! On a list, the checks of strings and numbers apply to each item.
//!
//! A check on a type that it cannot read fails `build()`, and so does one that nothing could pass.
//! A custom scalar can take any form, so there a value of the wrong kind is refused when it arrives.
//!
//! ```
//! use gql_core::directives::{length, range};
//! use gql_core::{Input, Object, Schema, resolvers};
//!
//! #[derive(Input)]
//! struct Review {
//!     #[gql(directive = range(1..=5))]
//!     stars: i32,
//!     #[gql(directive = length(..=280))]
//!     text: Option<String>,
//! }
//!
//! #[derive(Object)]
//! struct Query;
//!
//! #[resolvers]
//! impl Query {
//!     fn is_praise(&self, review: Review) -> bool {
//!         review.stars > 3
//!     }
//! }
//!
//! # #[tokio::main] async fn main() {
//! let schema = Schema::builder(Query).build().unwrap();
//! let response = schema.execute("{ isPraise(review: { stars: 6 }) }").await;
//! assert_eq!(
//!     response.errors()[0].message(),
//!     "The argument `review.stars` is invalid: it must be at most 5."
//! );
//! # }
//! ```

mod cost;
mod counts;
#[cfg(feature = "pattern")]
mod pattern;
mod range;

pub use cost::{Cost, ListSize};
pub use counts::{ItemCount, Length, item_count, length};
#[cfg(feature = "pattern")]
pub use pattern::{Pattern, pattern};
pub use range::{Range, range};

use crate::base::error::{Error, InputError};
use crate::base::value::Value;
use crate::model::InputShape;

/// What `#[hooks]` cannot say: a path into a list, and a reason to fail `build()`.
trait Check {
    fn check(&self, value: &Value) -> Result<(), InputError>;
    fn misuse(&self, input: InputShape) -> Option<String>;
}

macro_rules! hook_block {
    ($directive:ty) => {
        const _: () = {
            use $crate::macros::__private as gql;

            impl gql::HookBlock for $directive {
                const SET: gql::HookSet = gql::HookSet {
                    input: true,
                    ..gql::NO_HOOKS
                };
                const NEEDS: &'static [gql::Need] = &[];
                const IS_BUILTIN: bool = true;

                fn run_input(
                    &self,
                    value: &mut Value,
                    _: &mut gql::Call<'_>,
                ) -> Result<(), InputError> {
                    self.check(value)
                }

                fn misuse(&self, input: InputShape) -> Option<String> {
                    Check::misuse(self, input).or_else(|| {
                        let reason = self
                            .check(input.default.filter(|it| !it.is_null())?)
                            .err()?;
                        Some(format!(
                            "a default that its own check refuses: {}",
                            reason.into_reason()
                        ))
                    })
                }
            }
        };
    };
}
use hook_block;

/// Checks a value, or each item of a list at any depth.
fn each_leaf(
    value: &Value,
    check: &dyn Fn(&Value) -> Result<(), InputError>,
) -> Result<(), InputError> {
    match value {
        Value::Null => Ok(()),
        Value::List(items) => items.iter().enumerate().try_for_each(|(index, item)| {
            each_leaf(item, check).map_err(|error| error.in_item(index))
        }),
        leaf => check(leaf),
    }
}

fn each_string(
    value: &Value,
    check: &dyn Fn(&str) -> Result<(), InputError>,
) -> Result<(), InputError> {
    each_leaf(value, &|leaf| match leaf {
        Value::String(text) => check(text),
        other => Err(InputError::expected("a string", other)),
    })
}

fn refusal(reason: String) -> InputError {
    Error::new(reason).into()
}
