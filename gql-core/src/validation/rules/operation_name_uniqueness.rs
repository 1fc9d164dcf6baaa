//! No two operations share a name.

use crate::validation::{Validator, names::report_repeats};

pub fn check(v: &mut Validator) {
    let names = v
        .document
        .operations
        .iter()
        .filter_map(|operation| operation.name);
    report_repeats(v, names, |name| {
        format!("Two operations are named `{name}`.")
    });
}
