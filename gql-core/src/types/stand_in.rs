//! Types that the schema knows only as other types.

use super::{Input, Output};
use crate::base::data::RequestData;
use crate::base::error::{Error, InputError};
use crate::base::value::Value;
use crate::resolver::{Convert, Resolved};

/// A result that lends the value that clients see. Put [`#[stand_in]`](macro@crate::stand_in) on the impl.
pub trait AsOutput: Send + Sync {
    /// The type that the schema has in its place.
    type Target: Output + ?Sized;

    /// Lends the value. It can be called more than once, and a panic in it fails the whole request.
    fn as_output(&self) -> &Self::Target;
}

/// A result that makes the value that clients see. Put [`#[stand_in]`](macro@crate::stand_in) on the impl.
pub trait ToOutput: Send + Sync {
    /// The type that the schema has in its place. If the conversion can fail, it is a `Result`.
    type Target: Output;

    /// Makes the value. For a struct's field or a list's item, that happens only if the client selects it.
    fn to_output(&self) -> Self::Target;
}

/// An input that is made from the value that clients send. Put [`#[stand_in]`](macro@crate::stand_in) on the impl.
pub trait FromInput: Sized {
    /// The type that the schema has in its place.
    type Source: Input;

    /// Checks and converts a client's value.
    ///
    /// # Errors
    ///
    /// An error fails the field before its resolver runs. The client reads it with the path of the input.
    fn from_input(source: Self::Source) -> Result<Self, Error>;

    /// Converts back, so that the schema can show a default or a directive's argument of this type.
    fn to_input(&self) -> Self::Source;
}

impl<T: ToOutput> Convert for T {
    fn convert(&self) -> Resolved<'_> {
        convert_output(self)
    }
}

#[doc(hidden)]
pub fn convert_output<'a, T: ToOutput + 'a>(value: &T) -> Resolved<'a> {
    value.to_output().into_resolved()
}

#[doc(hidden)]
pub fn convert_input<T: FromInput>(
    value: Option<&Value>,
    data: &RequestData,
) -> Result<T, InputError> {
    Ok(T::from_input(T::Source::from_given(value, data)?)?)
}
