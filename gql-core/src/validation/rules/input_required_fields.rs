//! Each non-null input field with no default is given.

use crate::language::ast::Argument;
use crate::model::{InputDef, TypeId};
use crate::validation::Validator;

pub fn check(v: &mut Validator, start: u32, fields: &[Argument], ty: TypeId, input: &InputDef) {
    for def in input.fields.iter() {
        if def.is_required() && v.document.argument(fields, &def.name).is_none() {
            v.report(&[start], |v| {
                format!(
                    "The input `{}` needs the field `{}: {}`.",
                    v.type_name(ty),
                    def.name,
                    v.model.type_name(def.ty)
                )
            });
        }
    }
}
