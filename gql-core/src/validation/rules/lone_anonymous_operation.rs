//! An operation with no name is the only one in its document.

use crate::validation::Validator;

pub fn check(v: &mut Validator) {
    let operations = &v.document.operations;
    if operations.len() < 2 {
        return;
    }
    for operation in operations
        .iter()
        .filter(|operation| operation.name.is_none())
    {
        v.report(&[operation.start], |_| {
            format!(
                "This {} needs a name, because the document has other operations.",
                operation.kind
            )
        });
    }
}
