//! What can stand in the `Err` of a resolver's `Result`.

use std::borrow::Cow;
use std::error::Error as StdError;
use std::sync::Arc;

use super::Error;

/// An error type that says what the client reads. Derive it, or implement it by hand:
///
/// ```
/// use gql_core::{Error, FieldError};
///
/// #[derive(Debug, thiserror::Error)]
/// #[error("try again in {0} s")]
/// struct Busy(u32);
///
/// impl FieldError for Busy {
///     fn to_error(&self) -> Error {
///         Error::new(self.to_string()).with_code("BUSY").with_extension("seconds", self.0)
///     }
/// }
///
/// assert_eq!(Error::from(Busy(3)).code(), Some("BUSY"));
/// ```
///
/// If `?` asks for this trait on another crate's error, write `.map_err(Error::internal)?`.
// For `?`, the compiler shows only the label.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be sent to a GraphQL client as an error",
    label = "write `.map_err(Error::internal)` to log this error and mask it, or derive `FieldError` for it"
)]
pub trait FieldError: StdError + Send + Sync + 'static {
    /// The message, code and extensions. `self` becomes the error's source, so there is no need to set one.
    fn to_error(&self) -> Error;

    /// What a hook can downcast.
    #[doc(hidden)]
    fn as_original(&self) -> &(dyn StdError + 'static)
    where
        Self: Sized,
    {
        self
    }
}

impl FieldError for std::io::Error {
    fn to_error(&self) -> Error {
        Error::masked(self.to_string())
    }
}

impl FieldError for std::convert::Infallible {
    fn to_error(&self) -> Error {
        match *self {}
    }
}

impl<E: FieldError> FieldError for Box<E> {
    fn to_error(&self) -> Error {
        E::to_error(self)
    }

    fn as_original(&self) -> &(dyn StdError + 'static) {
        E::as_original(self)
    }
}

/// Receives each error of a failure, beside the user's own value that it came from.
type Visit<'v, 'a> = &'v mut dyn FnMut(Cow<'a, Error>, &'a (dyn StdError + 'static));

/// One or more errors: the `E` of a resolver's `Result<T, E>`.
///
/// | `E` | The client gets |
/// |---|---|
/// | [`Error`], or any [`FieldError`] | its message, code and extensions |
/// | `std::io::Error`, `Box<dyn Error + Send + Sync>`, `anyhow::Error`, `eyre::Report` | `Internal server error`, unless it holds an error that the schema [exposes](crate::SchemaBuilder::expose) |
/// | `Vec<E>` | every error, each with the field's path |
/// | `Arc<E>`, or a `Box` of a `FieldError` | the same as for `E` |
///
/// To lend a stored error, return `&Result<T, E>` rather than `Result<&T, &E>`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be sent to a GraphQL client as an error",
    note = "for your own type, add `#[derive(FieldError)]`",
    note = "for a foreign error, return `gql_core::Error` and write `.map_err(Error::internal)?`",
    note = "for a plain message, return `gql_core::Error::new(\"...\")`"
)]
pub trait Failure: sealed::Sealed + Send + Sync {
    #[doc(hidden)]
    fn each<'a>(&'a self, visit: Visit<'_, 'a>);
}

mod sealed {
    pub trait Sealed {}
}

impl<E: FieldError> sealed::Sealed for E {}
#[diagnostic::do_not_recommend]
impl<E: FieldError> Failure for E {
    fn each<'a>(&'a self, visit: Visit<'_, 'a>) {
        visit(Cow::Owned(self.to_error()), self.as_original());
    }
}

impl sealed::Sealed for Error {}
impl Failure for Error {
    fn each<'a>(&'a self, visit: Visit<'_, 'a>) {
        visit(Cow::Borrowed(self), self.source().unwrap_or(self));
    }
}

impl<E: Failure> sealed::Sealed for Vec<E> {}
impl<E: Failure> Failure for Vec<E> {
    fn each<'a>(&'a self, visit: Visit<'_, 'a>) {
        for failure in self {
            failure.each(visit);
        }
    }
}

impl<E: Failure> sealed::Sealed for Arc<E> {}
impl<E: Failure> Failure for Arc<E> {
    fn each<'a>(&'a self, visit: Visit<'_, 'a>) {
        (**self).each(visit);
    }
}

macro_rules! erased {
    ($($(#[$condition:meta])? $error:ty;)*) => {$(
        $(#[$condition])?
        impl sealed::Sealed for $error {}
        $(#[$condition])?
        impl Failure for $error {
            fn each<'a>(&'a self, visit: Visit<'_, 'a>) {
                visit(Cow::Owned(Error::masked(self.to_string()).erased()), &**self);
            }
        }
    )*};
}

erased! {
    Box<dyn StdError + Send + Sync>;
    #[cfg(feature = "anyhow")] anyhow::Error;
    #[cfg(feature = "eyre")] eyre::Report;
}

impl dyn Failure + '_ {
    /// The first code among its errors, as it is before the error hook.
    pub(crate) fn first_code(&self) -> Option<Box<str>> {
        let mut code = None;
        _ = super::catch(|| {
            self.each(&mut |error, _| code = code.take().or(error.code().map(Box::from)))
        });
        code
    }
}
