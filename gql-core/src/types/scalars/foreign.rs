//! Types of other crates that are sent as the text they print.

use super::scalar;
use crate::base::data::RequestData;
use crate::base::dialect::Dialect;
use crate::base::error::InputError;
use crate::base::value::Value;
use crate::resolver::View;
use crate::types::meta::TypeUse;
use crate::types::{Input, Output};

macro_rules! printed {
    ($name:literal, $rust:ty, $parse:expr, $($about:literal),* $(; as $other:literal, $url:literal)?) => {
        impl Output for $rust {
            const OUTPUT_TYPE: TypeUse = scalar!($name, $rust, $($about),*
                $(; Annotation::OtherScalar { name: $other, specified_by: Some($url) })?);

            fn view(&self) -> View<'_> {
                View::Display(self)
            }
        }

        impl Input for $rust {
            const INPUT_TYPE: TypeUse = Self::OUTPUT_TYPE;

            fn from_value(value: &Value, data: &RequestData) -> Result<Self, InputError> {
                let parse: fn(&Value, Dialect) -> Result<Self, InputError> = $parse;
                parse(value, data.dialect)
            }

            fn to_value(&self) -> Option<Value> {
                Some(self.to_string().into())
            }
        }
    };
}

#[cfg(feature = "uuid")]
printed!(
    "UUID",
    uuid::Uuid,
    |value, _| super::parse_text(value),
    "A UUID, as a string of hexadecimal digits and hyphens.",
    "https://www.rfc-editor.org/rfc/rfc9562";
    as "UUID", "http://tools.ietf.org/html/rfc4122"
);

#[cfg(feature = "url")]
printed!(
    "URL",
    url::Url,
    |value, _| super::parse_text(value),
    "An absolute URL.",
    "https://url.spec.whatwg.org/";
    as "Url", "http://url.spec.whatwg.org/"
);

#[cfg(feature = "jiff")]
printed!(
    "ZonedDateTime",
    jiff::ZonedDateTime,
    |value, _| super::parse_text(value),
    "A moment in a time zone, such as `2024-05-17T09:30:00+02:00[Europe/Paris]`.",
    "https://www.rfc-editor.org/rfc/rfc9557";
    as "ZonedDateTime", "https://datatracker.ietf.org/doc/html/rfc8536"
);

#[cfg(feature = "jiff")]
printed!(
    "Duration",
    jiff::SignedDuration,
    |value, _| super::parse_text(value),
    "A length of time, such as `PT1H30M`.";
    as "Duration", "https://en.wikipedia.org/wiki/ISO_8601#Durations"
);

#[cfg(feature = "rust_decimal")]
printed!(
    "Decimal",
    rust_decimal::Decimal,
    parse_decimal,
    "An exact decimal number. It is sent as a string, and accepted as a string or an integer."
);

/// Refuses a float, which has been rounded already, and digits that a `Decimal` would drop, unless the dialect
/// takes them.
#[cfg(feature = "rust_decimal")]
fn parse_decimal(value: &Value, dialect: Dialect) -> Result<rust_decimal::Decimal, InputError> {
    let parsed = match value {
        Value::String(text) if dialect.other_formats => text.parse(),
        Value::Float(number) if dialect.other_formats => (*number).try_into(),
        Value::String(text) => rust_decimal::Decimal::from_str_exact(text),
        Value::Int(number) => rust_decimal::Decimal::try_from_i128_with_scale(*number, 0),
        _ => return Err(InputError::expected("a decimal number in a string", value)),
    };
    parsed.map_err(|reason| super::unreadable(value, &reason))
}
