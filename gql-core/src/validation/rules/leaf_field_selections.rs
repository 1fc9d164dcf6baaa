//! Scalars and enums have no selection set, and every other type needs one, which may be empty.

use crate::language::ast::Field;
use crate::model::{FieldDef, TypeId};
use crate::validation::Validator;

/// Gives the type that the sub-fields are selected on.
pub fn check(v: &mut Validator, field: &Field, def: &FieldDef) -> Option<TypeId> {
    let is_leaf = v.model.get(def.ty.named).is_leaf();
    if is_leaf != field.brace.is_none() {
        let (offset, fault) = match field.brace {
            Some(brace) => (brace.get(), "which has no fields to select"),
            None => (
                field.key.start,
                "so it needs a selection of fields in braces",
            ),
        };
        v.report(&[offset], |v| {
            format!(
                "`{}` is of type `{}`, {fault}.",
                def.name,
                v.model.type_name(def.ty)
            )
        });
    }
    (!is_leaf).then_some(def.ty.named)
}
