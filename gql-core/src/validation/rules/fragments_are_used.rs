//! Each fragment is spread by some operation.

use crate::validation::Validator;

pub fn check(v: &mut Validator) {
    let document = v.document;
    if document.fragments.is_empty() {
        return;
    }
    let operations = (0..document.operations.len()).map(|index| v.operation_owner(index));
    let is_reached = v.spreads.reached_from(operations);
    for (fragment, is_reached) in document.fragments.iter().zip(is_reached) {
        if !is_reached {
            v.report(&[fragment.start], |v| {
                format!(
                    "No operation uses this fragment, `{}`.",
                    v.quote(fragment.name)
                )
            });
        }
    }
}
