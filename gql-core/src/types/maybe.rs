use super::Input;
use super::meta::TypeUse;
use crate::base::data::RequestData;
use crate::base::error::InputError;
use crate::base::value::Value;

/// A nullable input that tells "left out" from "null", as a patch needs to.
///
/// ```
/// use gql_core::Maybe;
///
/// let mut nickname = Some("Ace");
/// Maybe::Absent.apply_to(&mut nickname);
/// assert_eq!(nickname, Some("Ace"));
/// Maybe::Null.apply_to(&mut nickname);
/// assert_eq!(nickname, None);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Maybe<T> {
    /// The client left it out.
    #[default]
    Absent,
    /// The client sent `null`.
    Null,
    /// The client sent a value.
    Value(T),
}

impl<T> Maybe<T> {
    /// Whether the client left it out.
    pub fn is_absent(&self) -> bool {
        matches!(self, Self::Absent)
    }

    /// The value, if there is one.
    pub fn into_option(self) -> Option<T> {
        match self {
            Self::Value(value) => Some(value),
            Self::Absent | Self::Null => None,
        }
    }

    /// Converts the value, if there is one.
    pub fn map<U>(self, convert: impl FnOnce(T) -> U) -> Maybe<U> {
        match self {
            Self::Absent => Maybe::Absent,
            Self::Null => Maybe::Null,
            Self::Value(value) => Maybe::Value(convert(value)),
        }
    }

    /// Borrows the value.
    pub fn as_ref(&self) -> Maybe<&T> {
        match self {
            Self::Absent => Maybe::Absent,
            Self::Null => Maybe::Null,
            Self::Value(value) => Maybe::Value(value),
        }
    }

    /// Sets or clears `target`, unless this is absent.
    pub fn apply_to(self, target: &mut Option<T>) {
        if !self.is_absent() {
            *target = self.into_option();
        }
    }
}

impl<T: Input> Input for Maybe<T> {
    const INPUT_TYPE: TypeUse = T::INPUT_TYPE.nullable();

    fn from_value(value: &Value, data: &RequestData) -> Result<Self, InputError> {
        match value {
            Value::Null => Ok(Self::Null),
            _ => T::from_value(value, data).map(Self::Value),
        }
    }

    fn absent() -> Option<Self> {
        Some(Self::Absent)
    }

    fn to_value(&self) -> Option<Value> {
        match self {
            Self::Absent => None,
            Self::Null => Some(Value::Null),
            Self::Value(value) => value.to_value(),
        }
    }
}
