//! Booleans, integers and floats. Only those that fit 32 bits are an `Int`, unless the conventions say otherwise.

use std::num::NonZero;

use super::{BOOLEAN, FLOAT, INT, reformat, scalar};
use crate::base::data::RequestData;
use crate::base::error::InputError;
use crate::base::value::{Value, widen};
use crate::model::Conventions;
use crate::resolver::{Resolved, View};
use crate::types::meta::TypeUse;
use crate::types::{Input, Output};

const INT64: TypeUse = scalar!(
    "Int64",
    i64,
    "A whole number of 64 bits, with a sign. It is sent as a number, and accepted as a number or a decimal string.";
    Annotation::Instead(int_if_wide)
);
const UINT64: TypeUse = scalar!(
    "UInt64",
    u64,
    "A whole number of 64 bits, without a sign. It is sent as a number, and accepted as a number or a decimal string.";
    Annotation::Instead(int_if_wide)
);
const INT128: TypeUse = scalar!(
    "Int128",
    i128,
    "A whole number of 128 bits, with a sign, as a decimal string."
);
const UINT128: TypeUse = scalar!(
    "UInt128",
    u128,
    "A whole number of 128 bits, without a sign, as a decimal string."
);

/// It is a `Float`, and has metadata of its own only for the digits of its defaults.
const SINGLE: TypeUse = scalar!(
    "Float32",
    f32,
    "A finite number of single precision.";
    Annotation::Instead(|_| Some(FLOAT)),
    Annotation::Reformat(reformat::<f32>)
);

fn int_if_wide(conventions: &Conventions) -> Option<TypeUse> {
    conventions.dialect.wide_ints.then_some(INT)
}

/// A float of this size or more may be the rounded form of another integer.
const EXACT_FLOATS: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;

/// An integer, or a float such as `1.0` that can only mean one.
pub(crate) fn whole_number(value: &Value) -> Option<i128> {
    match value {
        Value::Int(number) => Some(*number),
        Value::Float(number) if number.fract() == 0.0 && number.abs() < EXACT_FLOATS => {
            Some(*number as i128)
        }
        _ => None,
    }
}

macro_rules! copied_output {
    ($($rust:ty: $ty:expr, |$value:ident| $view:expr;)*) => {$(
        impl Output for $rust {
            const OUTPUT_TYPE: TypeUse = $ty;

            #[inline]
            fn view(&self) -> View<'_> {
                let $value = *self;
                $view
            }

            #[inline]
            fn into_resolved<'a>(self) -> Resolved<'a> {
                let $value = self;
                Resolved::Borrowed($view)
            }
        }
    )*};
}

copied_output! {
    bool: BOOLEAN, |value| View::Boolean(value);
    (): BOOLEAN, |_nothing| View::Boolean(true);
    f32: SINGLE, |number| View::Single(number);
    f64: FLOAT, |number| View::Float(number);
}

macro_rules! integers {
    ($ty:ident, $view:ident as $wide:ty, accepts_text: $accepts_text:literal, $($rust:ty),*) => {$(
        copied_output! {
            $rust: $ty, |number| View::$view(number as $wide);
            NonZero<$rust>: $ty, |number| View::$view(number.get() as $wide);
        }

        integer_input!($ty, $rust, $accepts_text, |number| Value::Int(number as i128));

        impl Input for NonZero<$rust> {
            const INPUT_TYPE: TypeUse = $ty;

            fn from_value(value: &Value, data: &RequestData) -> Result<Self, InputError> {
                Self::new(<$rust>::from_value(value, data)?)
                    .ok_or_else(|| InputError::expected("an integer other than zero", value))
            }

            fn to_value(&self) -> Option<Value> {
                self.get().to_value()
            }
        }
    )*};
}

macro_rules! integer_input {
    ($ty:ident, $rust:ty, $accepts_text:literal, |$number:ident| $value:expr) => {
        impl Input for $rust {
            const INPUT_TYPE: TypeUse = $ty;

            fn from_value(value: &Value, _: &RequestData) -> Result<Self, InputError> {
                let number = match value {
                    Value::String(text) if $accepts_text => text.parse().ok(),
                    _ => whole_number(value).and_then(|number| Self::try_from(number).ok()),
                };
                number.ok_or_else(|| {
                    InputError::expected(
                        format_args!("an integer from {} to {}", Self::MIN, Self::MAX),
                        value,
                    )
                })
            }

            fn to_value(&self) -> Option<Value> {
                let $number = *self;
                Some($value)
            }
        }
    };
}

integers!(INT, Int as i64, accepts_text: false, i8, i16, i32, u8, u16, u32);
integers!(INT64, Int64 as i64, accepts_text: true, i64, isize);
integers!(UINT64, UInt64 as u64, accepts_text: true, u64, usize);

macro_rules! huge_integers {
    ($($ty:ident $rust:ty),*) => {$(
        impl Output for $rust {
            const OUTPUT_TYPE: TypeUse = $ty;

            fn view(&self) -> View<'_> {
                View::Display(self)
            }
        }

        integer_input!($ty, $rust, true, |number| number.to_string().into());
    )*};
}

huge_integers!(INT128 i128, UINT128 u128);

impl Input for bool {
    const INPUT_TYPE: TypeUse = BOOLEAN;

    fn from_value(value: &Value, _: &RequestData) -> Result<Self, InputError> {
        value
            .as_bool()
            .ok_or_else(|| InputError::expected("a boolean", value))
    }

    fn to_value(&self) -> Option<Value> {
        Some((*self).into())
    }
}

impl Input for f64 {
    const INPUT_TYPE: TypeUse = FLOAT;

    fn from_value(value: &Value, _: &RequestData) -> Result<Self, InputError> {
        let number = value.as_f64().filter(|number| number.is_finite());
        number.ok_or_else(|| InputError::expected("a finite number", value))
    }

    fn to_value(&self) -> Option<Value> {
        Some((*self).into())
    }
}

impl Input for f32 {
    const INPUT_TYPE: TypeUse = SINGLE;

    fn from_value(value: &Value, data: &RequestData) -> Result<Self, InputError> {
        let number =
            Some(f64::from_value(value, data)? as Self).filter(|number| number.is_finite());
        number.ok_or_else(|| InputError::expected("a number that fits single precision", value))
    }

    fn to_value(&self) -> Option<Value> {
        Some(widen(*self).into())
    }
}
