//! An operation uses each variable that it defines.

use super::variable_usages::Defined;
use crate::validation::Validator;

pub fn check(v: &mut Validator, variables: &[Defined]) {
    for variable in variables.iter().filter(|variable| !variable.is_used) {
        v.report(&[variable.node.start], |v| {
            let operation = &v.document.operations[variable.owner.0 - v.operation_owner(0).0];
            format!(
                "Nothing in {} uses its variable `${}`.",
                v.describe(operation),
                v.quote(variable.node.name)
            )
        });
    }
}
