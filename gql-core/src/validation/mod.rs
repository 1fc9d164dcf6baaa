//! The second stage: from a document to one that is known to fit the schema.
//!
//! One walk over each definition applies the local rules and takes notes. The rules that look
//! through fragments then work from the notes, and only once cycles and excess are ruled out.

mod extent;
mod faults;
mod names;
mod rules;
mod spreads;
mod suggest;
mod validator;
mod walk;

use std::ops::Deref;
#[cfg(feature = "dynamic")]
pub(crate) use suggest::nearest;

use crate::base::error::Error;
use crate::base::limits::Limits;
use crate::language::Shape;
use crate::language::ast::Document;
use crate::model::Model;
use validator::Validator;

/// A document that passed every rule and limit.
pub(crate) struct Valid(Document);

impl Valid {
    /// As [`Document::blank_out`]. The caller must check each request's values against the types of the blanks.
    pub fn blank_out(&mut self, shape: &Shape<'_>) {
        self.0.blank_out(shape);
    }
}

impl Deref for Valid {
    type Target = Document;

    fn deref(&self) -> &Document {
        &self.0
    }
}

pub(crate) fn validate(
    model: &Model,
    document: Document,
    limits: &Limits,
) -> Result<Valid, Vec<Error>> {
    let mut validator = Validator::new(model, &document, limits);
    run(&mut validator);
    let errors = validator.faults.into_errors();
    if errors.is_empty() {
        Ok(Valid(document))
    } else {
        Err(errors)
    }
}

fn run(v: &mut Validator) {
    rules::operation_name_uniqueness::check(v);
    rules::lone_anonymous_operation::check(v);
    let namesakes = rules::fragment_name_uniqueness::check(v);
    walk::document(v, &namesakes);
    if v.faults.is_full() {
        return;
    }
    rules::fragments_are_used::check(v);
    let Some(order) = rules::fragment_cycles::check(v) else {
        return;
    };
    if !extent::check(v, &order) {
        return;
    }
    rules::single_root_field::check(v);
    rules::defer_stream_on_root::check(v);
    rules::defer_stream_in_subscriptions::check(v);
    rules::variable_usages::check(v, &order);
    rules::field_merging::check(v, &order);
}
