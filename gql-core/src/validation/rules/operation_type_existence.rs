//! The schema has a root type for each operation.

use crate::language::ast::Operation;
use crate::model::TypeId;
use crate::validation::Validator;

pub fn check(v: &mut Validator, operation: &Operation) -> Option<TypeId> {
    let root = v.model.root(operation.kind);
    if root.is_none() {
        v.report(&[operation.start], |_| {
            format!("The schema has no {} type.", operation.kind)
        });
    }
    root
}
