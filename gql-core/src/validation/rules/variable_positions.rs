//! A variable's type fits each position that it is used in.

use super::variable_usages::{Defined, Usage};
use crate::language::ast::LiteralKind;
use crate::validation::Validator;

pub fn check(v: &mut Validator, variable: &Defined, usage: &Usage) {
    let (Some(ty), Some(position)) = (variable.ty, usage.position) else {
        return;
    };
    let default = variable.node.default.as_ref();
    let has_default = default.is_some_and(|default| !matches!(default.kind, LiteralKind::Null));
    let given = if has_default && !position.is_strict || position.has_default {
        ty.non_null()
    } else {
        ty
    };
    if given.named != position.ty.named || !given.fits_shape_of(position.ty) {
        v.report(&[variable.node.start, usage.start], |v| {
            let (has, needs) = (v.model.type_name(ty), v.model.type_name(position.ty));
            format!(
                "`${}` is of type `{has}`, but it stands where `{needs}` is needed.",
                v.quote(usage.name)
            )
        });
    }
}
