//! Each field of an object literal is one of its input type's.

use crate::language::ast::Argument;
use crate::model::{InputDef, InputValueDef, TypeId};
use crate::validation::Validator;

pub fn check<'d>(
    v: &mut Validator,
    field: &Argument,
    ty: TypeId,
    input: &'d InputDef,
) -> Option<&'d InputValueDef> {
    let name = v.text(field.name);
    let def = input.fields.named(name);
    if def.is_none() {
        let known = input.fields.iter().map(|def| def.name.as_str());
        v.report_unknown(field.name.start, name, known, |v| {
            format!(
                "The input `{}` has no field `{}`.",
                v.type_name(ty),
                v.quote(field.name)
            )
        });
    }
    def
}
