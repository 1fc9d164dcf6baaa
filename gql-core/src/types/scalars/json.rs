//! The scalar `JSON`.

use std::ops::{Deref, DerefMut};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::scalar;
use crate::base::data::RequestData;
use crate::base::error::{Error, InputError};
use crate::base::stack;
use crate::base::value::Value;
use crate::resolver::{ToValue, View};
use crate::types::meta::TypeUse;
use crate::types::{Input, Output};

const JSON: TypeUse = scalar!(@with "JSON", Value,
    [Annotation::Description("Any JSON value."), Annotation::SpecifiedBy("https://www.rfc-editor.org/rfc/rfc8259"),
        Annotation::OtherScalar { name: "JSON", specified_by: None }],
    Body::Scalar { check: |_, _| Ok(()), inner: None });

fn not_null(value: &Value) -> Result<&Value, InputError> {
    match value {
        Value::Null => Err(InputError::expected("a value", value)),
        _ => Ok(value),
    }
}

impl Output for Value {
    const OUTPUT_TYPE: TypeUse = JSON;

    fn view(&self) -> View<'_> {
        match self {
            Self::Null => View::Null,
            _ => View::Value(self),
        }
    }
}

impl Input for Value {
    const INPUT_TYPE: TypeUse = JSON;

    fn from_value(value: &Value, _: &RequestData) -> Result<Self, InputError> {
        not_null(value).cloned()
    }

    fn to_value(&self) -> Option<Value> {
        Some(self.clone())
    }
}

impl ToValue for serde_json::Value {
    #[cfg(feature = "dynamic")]
    fn as_json(&self) -> Option<&Self> {
        Some(self)
    }

    fn to_value(&self) -> Result<Value, Error> {
        Value::from_serialize(self)
    }
}

impl Output for serde_json::Value {
    const OUTPUT_TYPE: TypeUse = JSON;

    fn view(&self) -> View<'_> {
        match self {
            Self::Null => View::Null,
            _ => View::Custom(self),
        }
    }
}

impl Input for serde_json::Value {
    const INPUT_TYPE: TypeUse = JSON;

    fn from_value(value: &Value, _: &RequestData) -> Result<Self, InputError> {
        Ok(to_json(not_null(value)?)?)
    }

    fn to_value(&self) -> Option<Value> {
        Some(self.clone().into())
    }
}

/// Any serde type as the scalar `JSON`.
///
/// It is a result if `T` is `Serialize`, and an input if `T` is `Deserialize` too. A JSON null is GraphQL's null, so
/// write `Option<Json<T>>` and not `Json<Option<T>>`.
///
/// ```
/// use gql_core::{Json, Object, Schema};
///
/// #[derive(Object)]
/// struct Query {
///     corner: Json<(i32, i32)>,
/// }
///
/// # #[tokio::main] async fn main() {
/// let schema = Schema::builder(Query { corner: Json((3, 4)) }).build().unwrap();
/// assert_eq!(schema.execute("{ corner }").await.to_string(), r#"{"data":{"corner":[3,4]}}"#);
/// # }
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Json<T>(pub T);

impl<T> From<T> for Json<T> {
    fn from(value: T) -> Self {
        Self(value)
    }
}

impl<T> Deref for Json<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> DerefMut for Json<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}

impl<T: Serialize> Serialize for Json<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.serialize(serializer)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Json<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        T::deserialize(deserializer).map(Self)
    }
}

impl<T: Serialize + Sync> ToValue for Json<T> {
    fn to_value(&self) -> Result<Value, Error> {
        Value::from_serialize(self)
    }
}

impl<T: Serialize + Send + Sync> Output for Json<T> {
    const OUTPUT_TYPE: TypeUse = JSON;

    fn view(&self) -> View<'_> {
        View::Custom(self)
    }
}

impl<T: Serialize + DeserializeOwned> Input for Json<T> {
    const INPUT_TYPE: TypeUse = JSON;

    fn from_value(value: &Value, _: &RequestData) -> Result<Self, InputError> {
        Ok(not_null(value)?.deserialize_into()?)
    }

    fn to_value(&self) -> Option<Value> {
        Value::from_serialize(self).ok()
    }
}

/// Without serde, through which serde_json's features would change how keys and numbers are read.
fn to_json(value: &Value) -> Result<serde_json::Value, Error> {
    let _level = stack::enter_input()?;
    Ok(match value {
        Value::Null => serde_json::Value::Null,
        Value::Boolean(value) => (*value).into(),
        Value::Int(number) => match (value.as_i64(), value.as_u64()) {
            (Some(number), _) => number.into(),
            (_, Some(number)) => number.into(),
            _ => (*number as f64).into(),
        },
        Value::Float(number) => (*number).into(),
        Value::String(text) => text.as_str().into(),
        // In a debug build, `collect` would put twenty frames on the stack for each level.
        Value::List(items) => {
            let mut list = Vec::with_capacity(items.len());
            for item in items {
                list.push(to_json(item)?);
            }
            list.into()
        }
        Value::Object(map) => {
            let mut object = serde_json::Map::with_capacity(map.len());
            for (key, value) in &map.entries {
                object.insert(key.to_string(), to_json(value)?);
            }
            object.into()
        }
    })
}
