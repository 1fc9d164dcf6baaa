//! The scalar `JSON`.

use super::scalar;
use crate::definition::meta::TypeUse;
use crate::error::Error;
use crate::resolver::{InputError, RequestData, ToValue, View};
use crate::types::{Input, Output};
use crate::value::Value;

const JSON: TypeUse = scalar!(@with "JSON", Value,
    [Note::Description("Any JSON value."), Note::SpecifiedBy("https://www.rfc-editor.org/rfc/rfc8259")],
    Body::Scalar { check: |_| Ok(()), inner: None });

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
        Ok(not_null(value)?.deserialize_into()?)
    }

    fn to_value(&self) -> Option<Value> {
        Some(self.clone().into())
    }
}
