//! An operation defines each variable that it, or a fragment of it, uses.

use super::variable_usages::Usage;
use crate::validation::Validator;

pub fn report(v: &mut Validator, usage: &Usage, operation: usize) {
    let operation = &v.document.operations[operation];
    v.report(&[usage.start, operation.start], |v| {
        // Only some variables are tried as suggestions, because the client chooses how many there are.
        let known = operation
            .variables
            .iter()
            .take(1000)
            .map(|variable| v.text(variable.name));
        let hint = v.faults.hint(v.text(usage.name), known);
        format!(
            "`${}` is not among the variables of {}.{hint}",
            v.quote(usage.name),
            v.describe(operation)
        )
    });
}
