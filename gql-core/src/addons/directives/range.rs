//! `@range`

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Bound, RangeBounds};

use super::{Check, each_leaf, hook_block, refusal};
use crate::base::error::{Error, InputError};
use crate::base::value::Value;
use crate::macros::{Directive, Scalar};
use crate::model::InputShape;

/// Bounds a number, or each number of a list.
#[derive(Clone, Debug, Directive)]
#[gql(on(argument_definition, input_field_definition))]
pub struct Range {
    /// The number must be this or more.
    min: Option<Number>,
    /// The number must be more than this.
    above: Option<Number>,
    /// The number must be this or less.
    max: Option<Number>,
    /// The number must be less than this.
    below: Option<Number>,
}

/// Makes a [`Range`], as in `#[gql(directive = range(1..=5))]` or `range(0.0..1.0)`.
///
/// Whole numbers are compared exactly. Give a bound beyond 32 bits its type, as in `range(..=5_000_000_000_i64)`.
pub fn range<N: Copy + Into<Value>>(numbers: impl RangeBounds<N>) -> Range {
    let number = |bound: &N| Number::read(&(*bound).into()).unwrap_or(Number::Float(f64::NAN));
    let split = |bound| match bound {
        Bound::Included(bound) => (Some(number(bound)), None),
        Bound::Excluded(bound) => (None, Some(number(bound))),
        Bound::Unbounded => (None, None),
    };
    let ((min, above), (max, below)) = (split(numbers.start_bound()), split(numbers.end_bound()));
    Range {
        min,
        above,
        max,
        below,
    }
}

hook_block!(Range);

impl Range {
    fn check_number(&self, number: Number) -> Result<(), InputError> {
        let require = |bound: Option<Number>, holds: fn(Ordering) -> bool, relation| match bound {
            Some(bound) if !number.compare(bound).is_some_and(holds) => {
                Err(refusal(format!("it must be {relation} {bound}")))
            }
            _ => Ok(()),
        };
        require(self.min, Ordering::is_ge, "at least")?;
        require(self.above, Ordering::is_gt, "more than")?;
        require(self.max, Ordering::is_le, "at most")?;
        require(self.below, Ordering::is_lt, "less than")
    }
}

impl Check for Range {
    fn check(&self, value: &Value) -> Result<(), InputError> {
        each_leaf(value, &|leaf| {
            self.check_number(
                Number::read(leaf).ok_or_else(|| InputError::expected("a number", leaf))?,
            )
        })
    }

    fn misuse(&self, input: InputShape) -> Option<String> {
        if !input.may_be_number {
            return Some("checks only numbers".into());
        }
        let mut bounds = [self.min, self.above, self.max, self.below].into_iter();
        if bounds.any(|bound| matches!(bound, Some(Number::Float(number)) if number.is_nan())) {
            return Some("has a bound that is not a finite number".into());
        }
        let is_empty = match self.min.or(self.above)?.compare(self.max.or(self.below)?)? {
            Ordering::Less => false,
            Ordering::Equal => self.above.or(self.below).is_some(),
            Ordering::Greater => true,
        };
        is_empty.then(|| "has an empty range".into())
    }
}

/// A whole number of any size, or a finite fraction.
#[derive(Clone, Copy, Debug, Scalar)]
#[gql(name = "RangeBound", parse_with = Number::parse, serialize_with = Number::write)]
enum Number {
    Whole(i128),
    Float(f64),
}

impl Number {
    /// Wide integers and decimals may come as strings.
    fn read(value: &Value) -> Option<Self> {
        let float = |number: f64| number.is_finite().then_some(Self::Float(number));
        match value {
            Value::Int(number) => Some(Self::Whole(*number)),
            Value::Float(number) => float(*number),
            Value::String(text) => match text.parse() {
                Ok(number) => Some(Self::Whole(number)),
                Err(_) => float(text.parse().ok()?),
            },
            _ => None,
        }
    }

    fn parse(value: &Value) -> Result<Self, Error> {
        Self::read(value).ok_or_else(|| Error::new("expected a finite number"))
    }

    fn write(&self) -> Value {
        match *self {
            Self::Whole(number) => number.into(),
            Self::Float(number) => number.into(),
        }
    }

    fn compare(self, other: Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Whole(left), Self::Whole(right)) => Some(left.cmp(&right)),
            (Self::Float(left), Self::Float(right)) => left.partial_cmp(&right),
            // Rounding the integer to a float keeps the order, but can make the two equal. The float is then whole, so
            // they are compared again as integers.
            (Self::Whole(whole), Self::Float(float)) => {
                Some(match (whole as f64).partial_cmp(&float)? {
                    Ordering::Equal if float >= i128::MAX as f64 => Ordering::Less,
                    Ordering::Equal => whole.cmp(&(float as i128)),
                    unequal => unequal,
                })
            }
            (Self::Float(_), Self::Whole(_)) => other.compare(self).map(Ordering::reverse),
        }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write().fmt(f)
    }
}
