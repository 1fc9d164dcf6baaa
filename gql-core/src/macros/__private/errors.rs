//! Builds the errors of `#[derive(FieldError)]`.

use std::fmt::{self, Display};

use crate::base::error::{Error, Failure, FieldError, codes};
use crate::resolver::View;
use crate::types::meta::TypeMeta;

pub fn public_error(error: &dyn Display) -> Error {
    Error::new(error.to_string())
}

pub fn internal_error(error: &dyn Display) -> Error {
    Error::masked(error.to_string())
}

/// Gives an inherited error the text of the variant that wraps it.
pub fn reworded(inner: Error, outer: &dyn Display) -> Error {
    inner.with_message(outer.to_string())
}

pub fn or_code(error: Error, code: &str) -> Error {
    if error.code().is_some() {
        error
    } else {
        error.with_code(code)
    }
}

/// An error that a variant wraps. `(&&&Wrapped(error)).inherit(outer)` picks the first trait below that applies.
pub struct Wrapped<'a, T>(pub &'a T);

pub trait InheritTyped {
    fn inherit(&self, outer: &dyn Display) -> Error;
}

impl<T: Failure> InheritTyped for &&Wrapped<'_, T> {
    fn inherit(&self, outer: &dyn Display) -> Error {
        first_error(self.0, outer)
    }
}

pub trait InheritBoxed {
    fn inherit(&self, outer: &dyn Display) -> Error;
}

impl<T: Failure> InheritBoxed for &Wrapped<'_, Box<T>> {
    fn inherit(&self, outer: &dyn Display) -> Error {
        first_error(&**self.0, outer)
    }
}

pub trait InheritForeign {
    fn inherit(&self, outer: &dyn Display) -> Error {
        internal_error(outer)
    }
}

impl<T> InheritForeign for Wrapped<'_, T> {}

fn first_error(failure: &dyn Failure, outer: &dyn Display) -> Error {
    let mut first = None;
    failure.each(&mut |error, _| _ = first.get_or_insert_with(|| error.into_owned()));
    // A transparent variant leaves its cause out of its sources, so a search there could pass an `Error::internal`.
    first.map_or_else(|| internal_error(outer), Error::sealed)
}

/// The last arm of each `match` that is generated for an object. It is never inlined, because the caller must name
/// `meta` for the reason that `TypeUse` gives.
#[cold]
#[inline(never)]
pub fn no_such_member(meta: &TypeMeta) -> ! {
    unreachable!(
        "the schema names a member that `{}` lacks",
        (meta.rust_name)()
    )
}

/// The view of a variant that has `#[gql(skip)]`.
pub fn skipped_variant() -> View<'static> {
    View::Failed(&SkippedVariant)
}

#[derive(Debug)]
struct SkippedVariant;

impl Display for SkippedVariant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("The result is a value that the schema does not have.")
    }
}

impl std::error::Error for SkippedVariant {}

impl FieldError for SkippedVariant {
    fn to_error(&self) -> Error {
        public_error(self).with_code(codes::INVALID_RESULT)
    }
}
