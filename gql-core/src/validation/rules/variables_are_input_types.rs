//! A variable is of a scalar, an enum or an input type.

use crate::language::ast::VariableDefinition;
use crate::model::{TypeDef, TypeRef};
use crate::validation::Validator;

pub fn check(v: &mut Validator, variable: &VariableDefinition) -> Option<TypeRef> {
    let named = super::type_existence::check(v, variable.ty.name, TypeDef::is_input)?;
    if !v.model.get(named).is_input() {
        v.report(&[variable.ty.start], |v| {
            format!(
                "The variable `${}` cannot hold `{}`, which is an output type.",
                v.quote(variable.name),
                v.type_name(named)
            )
        });
        return None;
    }
    let ty = v.model.resolve_type(v.document, &variable.ty);
    if ty.is_none() {
        v.report(&[variable.ty.start], |v| {
            format!(
                "The type of `${}` has more than {} lists, which no argument takes.",
                v.quote(variable.name),
                TypeRef::MAX_DEPTH
            )
        });
    }
    ty
}
