//! The scalars that Rust's own types, and those of other crates, stand for.

#[cfg(any(feature = "chrono", feature = "jiff", feature = "time"))]
mod dates;
#[cfg(any(
    feature = "jiff",
    feature = "rust_decimal",
    feature = "url",
    feature = "uuid"
))]
mod foreign;
mod json;
mod maps;
mod numbers;
mod text;

use std::fmt::Display;
use std::str::FromStr;

pub use json::Json;
pub(crate) use numbers::whole_number;

use super::{Input, Output};
use crate::base::data::RequestData;
use crate::base::dialect::Dialect;
use crate::base::error::{Error, InputError};
use crate::base::value::Value;
use crate::resolver::to_value;
use crate::types::meta::{BuiltinScalar, TypeUse};

/// A scalar's `TypeUse`. `$rust` stands for all the Rust types that share it.
macro_rules! scalar {
    ($name:literal, $rust:ty, $description:literal $(, $url:literal)? $(; $($more:expr),*)?) => {
        scalar!(@with $name, $rust, [Annotation::Description($description) $(, Annotation::SpecifiedBy($url))? $($(, $more)*)?],
            Body::Scalar { check: $crate::types::scalars::check::<$rust>, inner: None })
    };
    (@with $name:literal, $rust:ty, $annotations:expr, $body:expr) => {{
        use $crate::types::meta::{Body, Annotation, TypeMeta, TypeUse};
        static IDENTITY: $crate::model::Identity = $crate::model::Identity { is_generic: false };
        static META: TypeMeta = TypeMeta {
            identity: &IDENTITY,
            rust_name: std::any::type_name::<$rust>,
            name: $name,
            parameters: &[],
            annotations: &$annotations,
            body: $body,
        };
        TypeUse::named(|| &META)
    }};
}
use scalar;

macro_rules! builtin {
    ($($constant:ident $variant:ident $name:literal $rust:ty: $description:literal)*) => {$(
        pub(super) const $constant: TypeUse =
            scalar!(@with $name, $rust, [Annotation::Description($description)], Body::Builtin(BuiltinScalar::$variant));
    )*};
}

builtin! {
    INT Int "Int" i32: "A whole number of 32 bits, with a sign."
    FLOAT Float "Float" f64: "A finite number of double precision."
    STRING String "String" String: "Unicode text."
    BOOLEAN Boolean "Boolean" bool: "`true` or `false`."
    ID Id "ID" super::ID: "An identifier. It is sent as a string, and accepted as a string or an integer."
}

/// Whether a client's value is acceptable as a `T`.
pub fn check<T: Input>(value: &Value, dialect: Dialect) -> Result<(), Error> {
    T::from_value(value, &RequestData::in_dialect(dialect))
        .map(drop)
        .map_err(InputError::into_reason)
}

/// The function of `Annotation::Reformat`. Resolvers get what it gives, so it refuses a form that loses anything.
fn reformat<T: Input + Output>(value: &Value, dialect: Dialect) -> Option<Value> {
    let convert = |value, from, to| {
        let mut data = RequestData::new();
        data.dialect = from;
        to_value(T::from_value(value, &data).ok()?.view(), to)
    };
    let other = convert(value, Dialect::OWN, dialect)?;
    let is_exact =
        convert(&other, dialect, Dialect::OWN) == convert(value, Dialect::OWN, Dialect::OWN);
    is_exact.then_some(other)
}

/// Reads a scalar that is sent as the text it prints.
pub fn parse_text<T: FromStr<Err: Display>>(value: &Value) -> Result<T, InputError> {
    text::read(value)?
        .parse()
        .map_err(|reason| unreadable(value, &reason))
}

fn unreadable(value: &Value, reason: &dyn Display) -> InputError {
    Error::new(format!("cannot read {}: {reason}", value.brief())).into()
}
