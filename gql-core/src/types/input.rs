use super::meta::TypeUse;
use crate::base::data::RequestData;
use crate::base::error::InputError;
use crate::base::value::Value;

/// A type that an argument can have. Name it in the bounds of generic code.
///
/// Only the macros may implement it, because its items are private and change between releases. For a type that no
/// derive suits, see [`#[stand_in]`](macro@crate::stand_in).
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a GraphQL input type",
    label = "a client cannot send this type",
    note = "derive `Input`, `Enum` or `Scalar` for it, or leave the field out with `#[gql(skip)]`"
)]
pub trait Input: Sized {
    #[doc(hidden)]
    const INPUT_TYPE: TypeUse;

    #[doc(hidden)]
    fn from_value(value: &Value, data: &RequestData) -> Result<Self, InputError>;

    /// The value to use when the input is left out.
    #[doc(hidden)]
    fn absent() -> Option<Self> {
        None
    }

    /// For defaults and applied directives. `None` stands for an absent input.
    #[doc(hidden)]
    fn to_value(&self) -> Option<Value>;

    // Expansions reach a field's type only through this trait, so that a wrong type gives one error.

    #[doc(hidden)]
    fn from_given(value: Option<&Value>, data: &RequestData) -> Result<Self, InputError> {
        match value {
            Some(value) => Self::from_value(value, data),
            None => Self::absent().ok_or_else(InputError::missing),
        }
    }

    #[doc(hidden)]
    fn from_field(
        name: &str,
        value: Option<&Value>,
        data: &RequestData,
    ) -> Result<Self, InputError> {
        Self::from_given(value, data).map_err(|error| error.in_field(name))
    }

    /// Leaves out a null that means the same as no value.
    #[doc(hidden)]
    fn to_entry(&self, has_default: bool) -> Option<Value> {
        let tells_null_apart = || Self::absent().is_none_or(|absent| absent.to_value().is_none());
        self.to_value()
            .filter(|value| has_default || !value.is_null() || tells_null_apart())
    }
}
