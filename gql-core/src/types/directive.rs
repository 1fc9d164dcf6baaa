use crate::resolver::{InputError, RequestData};
use crate::value::Value;

/// A directive, whose fields are its arguments. Derive it.
pub trait Directive: Sized + Send + Sync + 'static {
    /// Its name in the schema, without the `@`.
    const NAME: &'static str;

    #[doc(hidden)]
    fn from_arguments(arguments: &Value, data: &RequestData) -> Result<Self, InputError>;
}
