//! No two fragments share a name.

use crate::validation::{Validator, names::report_repeats};

pub fn check(v: &mut Validator) {
    let names = v.document.fragments.iter().map(|fragment| fragment.name);
    report_repeats(v, names, |name| {
        format!("Two fragments are named `{name}`.")
    });
}
