//! No field of an object literal is given twice.

use crate::language::ast::Argument;
use crate::validation::{Validator, names::report_repeats};

pub fn check(v: &mut Validator, fields: &[Argument]) {
    let names = fields.iter().map(|field| field.name);
    report_repeats(v, names, |name| {
        format!("The input field `{name}` is given twice.")
    });
}
