use crate::definition::Registry;
use crate::model::TypeRef;
use crate::resolver::{InputError, RequestData};
use crate::value::Value;

/// A type that an argument can have. The derives implement it; name it in the bounds of generic code.
pub trait Input: Sized {
    #[doc(hidden)]
    fn describe(registry: &mut Registry) -> TypeRef;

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
