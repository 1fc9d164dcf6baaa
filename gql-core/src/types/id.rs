use std::fmt;
use std::ops::Deref;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::meta::TypeUse;
use super::{Input, Output, scalars};
use crate::base::data::RequestData;
use crate::base::error::InputError;
use crate::base::value::Value;
use crate::resolver::{Resolved, View};

/// The scalar `ID`. It is sent as a string, and clients may give a string or an integer.
///
/// ```
/// use gql_core::ID;
///
/// let id = ID::from(42);
/// assert_eq!(id, "42");
/// assert_eq!(id.parse::<u64>(), Ok(42));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ID(String);

impl ID {
    /// The ID that `value` prints as.
    pub fn new(value: impl fmt::Display) -> Self {
        Self(value.to_string())
    }

    /// The text.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl Deref for ID {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

impl AsRef<str> for ID {
    fn as_ref(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for ID {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl PartialEq<str> for ID {
    fn eq(&self, other: &str) -> bool {
        self.0 == other
    }
}

impl PartialEq<&str> for ID {
    fn eq(&self, other: &&str) -> bool {
        self.0 == *other
    }
}

impl From<String> for ID {
    fn from(text: String) -> Self {
        Self(text)
    }
}

impl From<ID> for String {
    fn from(id: ID) -> Self {
        id.0
    }
}

macro_rules! id_from {
    ($($source:ty),*) => {$(
        impl From<$source> for ID {
            fn from(value: $source) -> Self {
                Self::new(value)
            }
        }
    )*};
}

id_from!(&str, i32, i64, u32, u64, usize);

impl Serialize for ID {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.0)
    }
}

impl<'de> Deserialize<'de> for ID {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer).map(Self)
    }
}

impl Output for ID {
    const OUTPUT_TYPE: TypeUse = scalars::ID;

    #[inline]
    fn view(&self) -> View<'_> {
        View::Str(&self.0)
    }

    #[inline]
    fn into_resolved<'a>(self) -> Resolved<'a> {
        Resolved::Text(self.0)
    }
}

impl Input for ID {
    const INPUT_TYPE: TypeUse = scalars::ID;

    fn from_value(value: &Value, _: &RequestData) -> Result<Self, InputError> {
        match value {
            Value::String(text) => Ok(Self(text.clone())),
            _ => scalars::whole_number(value)
                .map(Self::new)
                .ok_or_else(|| InputError::expected("a string or an integer", value)),
        }
    }

    fn to_value(&self) -> Option<Value> {
        Some(self.as_str().into())
    }
}
