//! `@pattern`

use std::sync::OnceLock;

use regex::Regex;

use super::{Check, each_string, hook_block, refusal};
use crate::base::error::{Error, InputError};
use crate::base::value::Value;
use crate::macros::Directive;
use crate::model::InputShape;

/// Requires a string, or each string of a list, to match a regular expression.
#[derive(Clone, Debug, Directive)]
#[gql(on(argument_definition, input_field_definition), repeatable)]
pub struct Pattern {
    /// It can match anywhere in the string, unless `^` and `$` anchor it.
    regex: String,
    #[gql(skip)]
    compiled: OnceLock<Result<Regex, regex::Error>>,
}

/// Makes a [`Pattern`], as in `#[gql(directive = pattern("^[a-z]+$"))]`.
///
/// The syntax is that of the [`regex`] crate, which matches in linear time. `build()` compiles the expression,
/// and fails if it is invalid.
pub fn pattern(regex: impl Into<String>) -> Pattern {
    Pattern {
        regex: regex.into(),
        compiled: OnceLock::new(),
    }
}

hook_block!(Pattern);

impl Pattern {
    fn compiled(&self) -> Result<&Regex, &regex::Error> {
        self.compiled
            .get_or_init(|| Regex::new(&self.regex))
            .as_ref()
    }
}

impl Check for Pattern {
    fn check(&self, value: &Value) -> Result<(), InputError> {
        let regex = self
            .compiled()
            .map_err(|error| Error::internal(error.clone()))?;
        each_string(value, &|text| match regex.is_match(text) {
            true => Ok(()),
            false => Err(refusal(format!("it must match `{regex}`"))),
        })
    }

    fn misuse(&self, input: InputShape) -> Option<String> {
        if !input.may_be_text {
            return Some("checks only strings".into());
        }
        let error = self.compiled().err()?;
        Some(format!("has an invalid expression: {error}"))
    }
}
