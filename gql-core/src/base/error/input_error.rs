use std::fmt::{Display, Write};

use super::{Error, PathSegment, codes};
use crate::base::stack::TooDeep;
use crate::base::text::{excerpt, shorten};
use crate::base::value::Value;

/// A refused input, which gathers its path as it travels outward.
pub struct InputError(Box<(Error, Vec<PathSegment>)>);

impl InputError {
    /// `found` is not `wanted`, which reads like "a string".
    pub fn expected(wanted: impl Display, found: &Value) -> Self {
        Error::new(format!("expected {wanted}, found {}", found.brief())).into()
    }

    pub(crate) fn missing() -> Self {
        Error::new("a value is required").into()
    }

    /// The input lies in this argument, variable or input field.
    #[must_use]
    pub fn in_field(mut self, name: &str) -> Self {
        self.0
            .1
            .push(PathSegment::Field(excerpt(name).into_owned()));
        self
    }

    /// The input is this item of a list.
    #[must_use]
    pub fn in_item(mut self, index: usize) -> Self {
        self.0.1.push(PathSegment::Index(index));
        self
    }

    /// The reason alone.
    pub fn into_reason(self) -> Error {
        self.0.0
    }

    /// Names the path, such as `filter.tags[2]`, in the message and as `extensions.inputPath`.
    /// `subject` reads like "argument `" or "variable `$".
    pub(crate) fn into_error(self, subject: &str) -> Error {
        let (error, mut path) = *self.0;
        if error.is_internal() || error.code() == Some(codes::LIMIT_EXCEEDED) {
            return error;
        }
        path.reverse();
        let mut place = String::new();
        for segment in &path {
            _ = match segment {
                PathSegment::Index(index) => write!(place, "[{index}]"),
                PathSegment::Field(name) if place.is_empty() => write!(place, "{name}"),
                PathSegment::Field(name) => write!(place, ".{name}"),
            };
        }
        // A scalar's own message may quote the whole input.
        let reason = shorten(error.message().trim_end_matches('.'), 400);
        let message = format!(
            "The {subject}{}` is invalid: {reason}.",
            shorten(&place, 200)
        );
        let error = if error.code().is_some() {
            error
        } else {
            error.with_code(codes::BAD_USER_INPUT)
        };
        error
            .with_message(message)
            .with_extension("inputPath", path)
    }
}

impl From<Error> for InputError {
    fn from(error: Error) -> Self {
        Self(Box::new((error, Vec::new())))
    }
}

impl From<TooDeep> for InputError {
    #[cold]
    fn from(excess: TooDeep) -> Self {
        Error::from(excess).into()
    }
}
