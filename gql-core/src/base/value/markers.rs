//! The private keys under which serde_json passes a number or raw JSON through serde, as text.
//!
//! Any crate in a build can turn on its features `arbitrary_precision` and `raw_value`, so values must come out
//! the same with them and without.

use super::Value;

pub(super) const NUMBER: &str = "$serde_json::private::Number";
pub(super) const RAW: &str = "$serde_json::private::RawValue";

/// Whether `arbitrary_precision` is on. Without it, this number is out of range.
pub(super) fn numbers_are_marked() -> bool {
    "1e999".parse::<serde_json::Number>().is_ok()
}

/// The number that a [`NUMBER`] holds, if it is finite.
pub(super) fn float(text: &str) -> Option<Value> {
    let number = text.parse().ok().filter(|number: &f64| number.is_finite());
    number.map(Value::Float)
}

/// As [`float`], but a whole number stays exact. Only a float has a negative zero.
pub(super) fn number(text: &str) -> Option<Value> {
    let whole = text.parse().ok().filter(|_| text != "-0");
    whole.map(Value::Int).or_else(|| float(text))
}
