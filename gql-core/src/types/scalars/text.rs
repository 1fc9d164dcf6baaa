//! The types that are a `String`.

use std::borrow::Cow;
use std::sync::Arc;

use super::{STRING, scalar};
use crate::base::data::RequestData;
use crate::base::error::InputError;
use crate::base::value::Value;
use crate::resolver::{Resolved, View};
use crate::types::meta::TypeUse;
use crate::types::{Input, Output};

pub(super) fn read(value: &Value) -> Result<&str, InputError> {
    value
        .as_str()
        .ok_or_else(|| InputError::expected("a string", value))
}

impl Output for str {
    const OUTPUT_TYPE: TypeUse = STRING;

    #[inline]
    fn view(&self) -> View<'_> {
        View::Str(self)
    }
}

impl Output for String {
    const OUTPUT_TYPE: TypeUse = STRING;

    #[inline]
    fn view(&self) -> View<'_> {
        View::Str(self)
    }

    #[inline]
    fn into_resolved<'a>(self) -> Resolved<'a> {
        Resolved::Text(self)
    }
}

macro_rules! input {
    ($($text:ty),*) => {$(
        impl Input for $text {
            const INPUT_TYPE: TypeUse = STRING;

            fn from_value(value: &Value, _: &RequestData) -> Result<Self, InputError> {
                read(value).map(|text| text.to_owned().into())
            }

            fn to_value(&self) -> Option<Value> {
                Some(Value::from(&**self))
            }
        }
    )*};
}

input!(String, Box<str>, Arc<str>, Cow<'_, str>);

const CHAR: TypeUse = scalar!(
    "Char",
    char,
    "A string of one character.";
    Annotation::Instead(|conventions| (!conventions.other_scalars).then_some(STRING))
);

impl Output for char {
    const OUTPUT_TYPE: TypeUse = CHAR;

    fn view(&self) -> View<'_> {
        View::Display(self)
    }
}

impl Input for char {
    const INPUT_TYPE: TypeUse = CHAR;

    fn from_value(value: &Value, _: &RequestData) -> Result<Self, InputError> {
        read(value)?
            .parse()
            .map_err(|_| InputError::expected("one character", value))
    }

    fn to_value(&self) -> Option<Value> {
        Some(self.to_string().into())
    }
}
