//! Untyped values, for variables, arguments and extensions. Results never pass through them.

mod deserialize;
mod deserializer;
pub(crate) mod json;
mod map;
mod markers;
mod reader;
mod serializer;

use std::fmt;

use serde::ser::{Serialize, Serializer};

pub(crate) use deserialize::{MAX_DEPTH, TOO_DEEP};
pub(crate) use deserializer::deserialize;
pub use map::Map;
pub(crate) use map::is_same_key;
pub(crate) use serializer::serialize;

use crate::base::text::excerpt;

/// A GraphQL input value, or any JSON value.
///
/// An enum value is a [`Value::String`] that holds its name. In a schema, `Value` is the scalar `JSON`.
///
/// serde_json's features `arbitrary_precision` and `raw_value` change no value, whichever crate turns them on. A number
/// that a client sends in JSON is a 64-bit integer or a float, and a `RawValue` is the JSON that it holds. The feature
/// `preserve_order` decides only the order of a `serde_json::Value`'s keys.
///
/// ```
/// use gql_core::Value;
///
/// let value = Value::from_json(br#"{"ids": [1, 2]}"#)?;
/// assert_eq!(value.get("ids"), Some(&Value::from(vec![1, 2])));
/// assert_eq!(value.to_string(), r#"{"ids":[1,2]}"#);
/// # Ok::<(), gql_core::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// `null`
    #[default]
    Null,
    /// `true` or `false`
    Boolean(bool),
    /// A whole number, wide enough for both `i64` and `u64`.
    Int(i128),
    /// Any other number.
    Float(f64),
    /// Text, or the name of an enum value.
    String(String),
    /// A list.
    List(Vec<Value>),
    /// An object, whose keys keep their order.
    Object(Map),
}

impl Value {
    /// Whether this is `null`.
    pub fn is_null(&self) -> bool {
        matches!(self, Self::Null)
    }

    /// The boolean, if this is one.
    pub fn as_bool(&self) -> Option<bool> {
        match self {
            Self::Boolean(value) => Some(*value),
            _ => None,
        }
    }

    /// The whole number, if this is one that fits.
    pub fn as_i64(&self) -> Option<i64> {
        match self {
            Self::Int(value) => i64::try_from(*value).ok(),
            _ => None,
        }
    }

    /// The whole number, if this is one that fits and is not negative.
    pub fn as_u64(&self) -> Option<u64> {
        match self {
            Self::Int(value) => u64::try_from(*value).ok(),
            _ => None,
        }
    }

    /// The number, whole or not.
    pub fn as_f64(&self) -> Option<f64> {
        match self {
            Self::Int(value) => Some(*value as f64),
            Self::Float(value) => Some(*value),
            _ => None,
        }
    }

    /// The text, if this is a string.
    pub fn as_str(&self) -> Option<&str> {
        match self {
            Self::String(text) => Some(text),
            _ => None,
        }
    }

    /// The items, if this is a list.
    pub fn as_list(&self) -> Option<&[Value]> {
        match self {
            Self::List(items) => Some(items),
            _ => None,
        }
    }

    /// The entries, if this is an object.
    pub fn as_object(&self) -> Option<&Map> {
        match self {
            Self::Object(map) => Some(map),
            _ => None,
        }
    }

    /// The entry named `key`, if this is an object that has it.
    pub fn get(&self, key: &str) -> Option<&Value> {
        self.as_object()?.get(key)
    }

    /// A short form for error messages, which never grows with the input.
    pub(crate) fn brief(&self) -> String {
        match self {
            Self::String(text) => format!("{:?}", excerpt(text)),
            Self::List(_) => "a list".to_owned(),
            Self::Object(_) => "an object".to_owned(),
            Self::Float(number) => format!("{number:?}"),
            _ => self.to_string(),
        }
    }

    /// Roughly the memory that it takes, for limits.
    #[inline]
    pub(crate) fn weight(&self) -> usize {
        size_of::<Self>()
            + match self {
                Self::String(text) => text.len(),
                Self::List(_) | Self::Object(_) => self.inner_weight(),
                _ => 0,
            }
    }

    /// The recursion is apart, so that a scalar costs no call.
    #[inline(never)]
    fn inner_weight(&self) -> usize {
        match self {
            Self::List(items) => items.iter().map(Self::weight).sum(),
            Self::Object(map) => (map.entries.iter())
                .map(|(_, value)| size_of::<String>() + value.weight())
                .sum(),
            _ => 0,
        }
    }

    /// Whether lists and objects nest more than `levels` deep. Recurses no further than that.
    pub(crate) fn is_deeper_than(&self, levels: usize) -> bool {
        let inner = |value: &Value| {
            matches!(value, Self::List(_) | Self::Object(_)) && value.is_deeper_than(levels - 1)
        };
        match self {
            Self::List(items) => levels == 0 || items.iter().any(inner),
            Self::Object(map) => levels == 0 || map.entries.iter().any(|(_, value)| inner(value)),
            _ => false,
        }
    }

    /// Whether JSON can hold every number in this value.
    pub(crate) fn is_finite(&self) -> bool {
        match self {
            Self::Float(number) => number.is_finite(),
            Self::List(items) => items.iter().all(Self::is_finite),
            Self::Object(map) => map.iter().all(|(_, value)| value.is_finite()),
            _ => true,
        }
    }
}

/// Widens by way of the decimal form, so that `0.1_f32` stays `0.1`.
pub(crate) fn widen(number: f32) -> f64 {
    zmij::Buffer::new()
        .format(number)
        .parse()
        .unwrap_or(f64::NAN)
}

/// Prints JSON.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut bytes = Vec::new();
        json::write_value(&mut bytes, self);
        f.write_str(&String::from_utf8_lossy(&bytes))
    }
}

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Null => serializer.serialize_unit(),
            Self::Boolean(value) => serializer.serialize_bool(*value),
            Self::Int(value) => match (i64::try_from(*value), u64::try_from(*value)) {
                (Ok(value), _) => serializer.serialize_i64(value),
                (_, Ok(value)) => serializer.serialize_u64(value),
                _ => serializer.serialize_i128(*value),
            },
            Self::Float(value) => serializer.serialize_f64(*value),
            Self::String(text) => serializer.serialize_str(text),
            Self::List(items) => items.serialize(serializer),
            Self::Object(map) => map.serialize(serializer),
        }
    }
}

macro_rules! value_from {
    ($variant:ident: $($source:ty),*) => {$(
        impl From<$source> for Value {
            fn from(value: $source) -> Self {
                Self::$variant(value.into())
            }
        }
    )*};
}

value_from!(Boolean: bool);
value_from!(Int: i8, i16, i32, i64, i128, u8, u16, u32, u64);
value_from!(Float: f64);
value_from!(String: String, &str);
value_from!(Object: Map);

impl From<usize> for Value {
    fn from(count: usize) -> Self {
        Self::Int(count as i128)
    }
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Into::into)
    }
}

impl<T: Into<Value>> From<Vec<T>> for Value {
    fn from(items: Vec<T>) -> Self {
        Self::List(items.into_iter().map(Into::into).collect())
    }
}

impl From<serde_json::Value> for Value {
    fn from(json: serde_json::Value) -> Self {
        use serde_json::Value as Json;
        match json {
            Json::Null => Self::Null,
            Json::Bool(value) => Self::Boolean(value),
            Json::Number(number) => match number.as_i128() {
                // Under `arbitrary_precision`, `-0` passes for a whole number.
                Some(0) if number.as_f64().is_some_and(f64::is_sign_negative) => Self::Float(-0.0),
                Some(whole) => Self::Int(whole),
                None => Self::Float(number.as_f64().unwrap_or(f64::NAN)),
            },
            Json::String(text) => Self::String(text),
            Json::Array(items) => items.into(),
            Json::Object(entries) => Self::Object(entries.into_iter().collect()),
        }
    }
}
