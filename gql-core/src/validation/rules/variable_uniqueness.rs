//! No two variables of an operation share a name.

use crate::language::ast::Operation;
use crate::validation::{Validator, names::report_repeats};

pub fn check(v: &mut Validator, operation: &Operation) {
    let names = operation.variables.iter().map(|variable| variable.name);
    report_repeats(v, names, |name| {
        format!("The variable `${name}` is defined twice.")
    });
}
