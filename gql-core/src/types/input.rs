use crate::definition::meta::TypeUse;
use crate::resolver::{InputError, RequestData};
use crate::value::Value;

/// A type that an argument can have. The derives implement it; name it in the bounds of generic code.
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
}
