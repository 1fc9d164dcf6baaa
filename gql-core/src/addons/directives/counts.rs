//! `@length` and `@itemCount`

use std::ops::{Bound, RangeBounds};

use super::{Check, each_string, hook_block, refusal};
use crate::base::error::InputError;
use crate::base::value::Value;
use crate::macros::Directive;
use crate::model::InputShape;

/// Bounds the number of characters (Unicode scalar values) in a string, or in each string of a list.
#[derive(Clone, Debug, Directive)]
#[gql(on(argument_definition, input_field_definition))]
pub struct Length {
    /// The fewest allowed.
    min: Option<u32>,
    /// The most allowed.
    max: Option<u32>,
}

/// Bounds the number of items in a list. Of nested lists, it counts the outermost.
#[derive(Clone, Debug, Directive)]
#[gql(on(argument_definition, input_field_definition))]
pub struct ItemCount {
    /// The fewest allowed.
    min: Option<u32>,
    /// The most allowed.
    max: Option<u32>,
}

/// Makes a [`Length`], as in `#[gql(directive = length(1..=80))]`.
pub fn length(characters: impl RangeBounds<u32>) -> Length {
    let Counts(min, max) = Counts::of(&characters);
    Length { min, max }
}

/// Makes an [`ItemCount`], as in `#[gql(directive = item_count(..=10))]`.
pub fn item_count(items: impl RangeBounds<u32>) -> ItemCount {
    let Counts(min, max) = Counts::of(&items);
    ItemCount { min, max }
}

hook_block!(Length);
hook_block!(ItemCount);

impl Check for Length {
    fn check(&self, value: &Value) -> Result<(), InputError> {
        each_string(value, &|text| {
            Counts(self.min, self.max).check(text.chars().count(), "character")
        })
    }

    fn misuse(&self, input: InputShape) -> Option<String> {
        if !input.may_be_text {
            return Some("checks only strings".into());
        }
        Counts(self.min, self.max).misuse()
    }
}

impl Check for ItemCount {
    fn check(&self, value: &Value) -> Result<(), InputError> {
        let items = value
            .as_list()
            .ok_or_else(|| InputError::expected("a list", value))?;
        Counts(self.min, self.max).check(items.len(), "item")
    }

    fn misuse(&self, input: InputShape) -> Option<String> {
        if !input.is_list {
            return Some("checks only lists".into());
        }
        Counts(self.min, self.max).misuse()
    }
}

/// The fewest and the most.
struct Counts(Option<u32>, Option<u32>);

impl Counts {
    fn of(range: &impl RangeBounds<u32>) -> Self {
        let min = match range.start_bound() {
            Bound::Included(min) => Some(*min),
            Bound::Excluded(below) => Some(below.saturating_add(1)),
            Bound::Unbounded => None,
        };
        match range.end_bound() {
            Bound::Included(max) => Self(min, Some(*max)),
            // The range holds no count, so it becomes bounds that nothing meets, which `build()` reports.
            Bound::Excluded(0) => Self(Some(1), Some(0)),
            Bound::Excluded(above) => Self(min, Some(above - 1)),
            Bound::Unbounded => Self(min, None),
        }
    }

    fn check(&self, count: usize, noun: &str) -> Result<(), InputError> {
        let (relation, bound) = match *self {
            Self(Some(min), _) if count < min as usize => ("at least", min),
            Self(_, Some(max)) if count > max as usize => ("at most", max),
            _ => return Ok(()),
        };
        let plural = if bound == 1 { "" } else { "s" };
        Err(refusal(format!(
            "it must have {relation} {bound} {noun}{plural}, but has {count}"
        )))
    }

    fn misuse(&self) -> Option<String> {
        (self.0? > self.1?).then(|| "has an empty range".into())
    }
}
