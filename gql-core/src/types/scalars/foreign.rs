//! Types of other crates that are sent as the text they print.

use super::scalar;
use crate::base::data::RequestData;
use crate::base::error::InputError;
use crate::base::value::Value;
use crate::resolver::View;
use crate::types::meta::TypeUse;
use crate::types::{Input, Output};

macro_rules! printed {
    ($name:literal, $rust:ty, $parse:path, $($about:literal),*) => {
        impl Output for $rust {
            const OUTPUT_TYPE: TypeUse = scalar!($name, $rust, $($about),*);

            fn view(&self) -> View<'_> {
                View::Display(self)
            }
        }

        impl Input for $rust {
            const INPUT_TYPE: TypeUse = Self::OUTPUT_TYPE;

            fn from_value(value: &Value, _: &RequestData) -> Result<Self, InputError> {
                $parse(value)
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
    super::parse_text,
    "A UUID, as a string of hexadecimal digits and hyphens.",
    "https://www.rfc-editor.org/rfc/rfc9562"
);

#[cfg(feature = "url")]
printed!(
    "URL",
    url::Url,
    super::parse_text,
    "An absolute URL.",
    "https://url.spec.whatwg.org/"
);

#[cfg(feature = "jiff")]
printed!(
    "ZonedDateTime",
    jiff::ZonedDateTime,
    super::parse_text,
    "A moment in a time zone, such as `2024-05-17T09:30:00+02:00[Europe/Paris]`.",
    "https://www.rfc-editor.org/rfc/rfc9557"
);

#[cfg(feature = "jiff")]
printed!(
    "Duration",
    jiff::SignedDuration,
    super::parse_text,
    "A length of time, such as `PT1H30M`."
);

#[cfg(feature = "rust_decimal")]
printed!(
    "Decimal",
    rust_decimal::Decimal,
    parse_decimal,
    "An exact decimal number. It is sent as a string, and accepted as a string or an integer."
);

/// Refuses a float, which has been rounded already, and digits that a `Decimal` would drop.
#[cfg(feature = "rust_decimal")]
fn parse_decimal(value: &Value) -> Result<rust_decimal::Decimal, InputError> {
    let parsed = match value {
        Value::String(text) => rust_decimal::Decimal::from_str_exact(text),
        Value::Int(number) => rust_decimal::Decimal::try_from_i128_with_scale(*number, 0),
        _ => return Err(InputError::expected("a decimal number in a string", value)),
    };
    parsed.map_err(|reason| super::unreadable(value, &reason))
}
