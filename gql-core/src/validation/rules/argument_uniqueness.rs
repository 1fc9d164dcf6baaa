//! No argument is given twice.

use crate::language::ast::Argument;
use crate::validation::{Validator, names::report_repeats};

pub fn check(v: &mut Validator, arguments: &[Argument]) {
    let names = arguments.iter().map(|argument| argument.name);
    report_repeats(v, names, |name| {
        format!("The argument `{name}` is given twice.")
    });
}
