//! Errors, from what a resolver returns to what a client reads.

pub mod codes;
mod conversions;
mod exposure;
mod failure;
mod input_error;
mod panic;
mod reporter;
mod response_error;

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use serde::Serialize;

pub use failure::{Failure, FieldError};
pub use input_error::InputError;
pub(crate) use panic::{Contained, catch, catch_async, discard};
pub(crate) use reporter::{Place, Reporter, dotted, without_secrets};
pub(crate) use response_error::write_path;
pub use response_error::{Location, PathSegment, ResponseError};

use crate::base::stack::TooDeep;
use crate::base::value::{Map, Value};

/// A `Result` whose error is [`Error`] unless you name another.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// An error that a resolver, a hook or a loader returns.
///
/// `?` turns any [`FieldError`] into one, with its code and extensions. For an error that the
/// client must not read, use [`Error::internal`].
///
/// ```
/// use gql_core::Error;
///
/// fn load(path: &str) -> Result<u32, Error> {
///     let text = std::fs::read_to_string(path)?;
///     text.parse().map_err(|cause| {
///         Error::new("The counter is damaged.")
///             .with_code("DAMAGED")
///             .with_extension("retry", false)
///             .with_source(cause)
///     })
/// }
///
/// assert!(load("no such file").unwrap_err().is_internal());
/// ```
#[derive(Clone)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    message: Cow<'static, str>,
    extensions: Map,
    source: Option<Arc<dyn std::error::Error + Send + Sync>>,
    locations: Vec<Location>,
    is_internal: bool,
    /// Whether it is internal only because its type is unknown, so that a cause may be meant for the client.
    is_erased: bool,
    is_terminal: bool,
}

impl Error {
    /// An error whose message the client reads.
    pub fn new(message: impl Into<Cow<'static, str>>) -> Self {
        Self(Box::new(Details {
            message: message.into(),
            extensions: Map::new(),
            source: None,
            locations: Vec::new(),
            is_internal: false,
            is_erased: false,
            is_terminal: false,
        }))
    }

    /// An error that the client sees only as `Internal server error`. Its whole chain goes to `tracing`.
    ///
    /// Use it as `.map_err(Error::internal)?` on any foreign error.
    pub fn internal(source: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Self {
        let source = source.into();
        let mut error = Self::masked(source.to_string());
        error.0.source = Some(source.into());
        error
    }

    /// An internal error with no source of its own.
    pub(crate) fn masked(message: impl Into<Cow<'static, str>>) -> Self {
        let mut error = Self::new(message).with_code(codes::INTERNAL_SERVER_ERROR);
        error.0.is_internal = true;
        error
    }

    /// A refusal for passing a limit. `setting` is the method of `Limits` that changes it.
    pub(crate) fn limit(
        excess: impl fmt::Display,
        limit: impl fmt::Display,
        setting: &str,
    ) -> Self {
        Self::new(format!(
            "{excess}: the limit is {limit}, set by `Limits::{setting}`."
        ))
        .with_code(codes::LIMIT_EXCEEDED)
    }

    /// Sets `extensions.code`.
    #[must_use]
    pub fn with_code(mut self, code: impl Into<String>) -> Self {
        self.0.extensions.insert("code", code.into());
        self
    }

    /// Adds an entry to `extensions`. A value that JSON cannot hold is logged and sent as null.
    #[must_use]
    pub fn with_extension(self, key: &str, value: impl Serialize) -> Self {
        self.with_converted(key, Value::from_serialize(&value))
    }

    fn with_converted(mut self, key: &str, value: Result<Value>) -> Self {
        let value = value.unwrap_or_else(|error| {
            tracing::error!(target: "gql_core::error", key, %error, "an error's extension cannot be serialized");
            Value::Null
        });
        self.0.extensions.insert(key, value);
        self
    }

    /// Keeps the error that caused this one, for logs and for the schema's error hook.
    #[must_use]
    pub fn with_source(
        mut self,
        source: impl Into<Box<dyn std::error::Error + Send + Sync>>,
    ) -> Self {
        self.0.source = Some(source.into().into());
        self
    }

    /// Makes this the last word of the stream that yields it: the subscription or list ends there.
    #[must_use]
    pub fn terminal(mut self) -> Self {
        self.0.is_terminal = true;
        self
    }

    /// Points a request error at a place in the document.
    pub(crate) fn at(mut self, location: Location) -> Self {
        self.0.locations.push(location);
        self
    }

    #[cfg(feature = "dynamic")]
    pub(crate) fn locations(&self) -> &[Location] {
        &self.0.locations
    }

    /// Rewrites the message, and keeps the rest.
    pub(crate) fn with_message(mut self, message: String) -> Self {
        self.0.message = message.into();
        self
    }

    /// The message, unmasked.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// `extensions.code`, if it is set.
    pub fn code(&self) -> Option<&str> {
        self.0.extensions.get("code")?.as_str()
    }

    /// The extensions, with the code among them.
    pub fn extensions(&self) -> &Map {
        &self.0.extensions
    }

    /// Whether the message is kept from the client.
    pub fn is_internal(&self) -> bool {
        self.0.is_internal
    }

    /// Whether this error ends the stream that yields it.
    pub fn is_terminal(&self) -> bool {
        self.0.is_terminal
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.message())
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(self.0.source.as_deref()?)
    }
}

impl<E: FieldError> From<E> for Error {
    fn from(typed: E) -> Self {
        let mut error = typed.to_error();
        error.0.source = Some(Arc::new(typed));
        error
    }
}

#[diagnostic::do_not_recommend]
impl From<TooDeep> for Error {
    #[cold]
    fn from(excess: TooDeep) -> Self {
        Self::new(excess.to_string()).with_code(codes::LIMIT_EXCEEDED)
    }
}
