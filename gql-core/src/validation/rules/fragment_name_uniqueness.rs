//! No two fragments share a name.

use foldhash::HashMap;

use crate::validation::{Validator, names::report_repeats};

/// Maps the index of each fragment whose name is repeated to the next fragment with that name.
pub fn check(v: &mut Validator) -> HashMap<usize, usize> {
    let before = v.faults.count();
    let names = v.document.fragments.iter().map(|fragment| fragment.name);
    report_repeats(v, names.clone(), |name| {
        format!("Two fragments are named `{name}`.")
    });
    if v.faults.count() == before {
        return HashMap::default();
    }
    let mut last = HashMap::default();
    names
        .enumerate()
        .filter_map(|(index, name)| Some((last.insert(v.text(name), index)?, index)))
        .collect()
}
