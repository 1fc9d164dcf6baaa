//! A fragment is on an object, an interface or a union.

use crate::language::ast::Span;
use crate::model::TypeId;
use crate::validation::Validator;

pub fn check(v: &mut Validator, condition: Span, ty: TypeId) -> bool {
    let is_composite = v.model.get(ty).composite().is_some();
    if !is_composite {
        v.report(&[condition.start], |v| {
            format!("A fragment must be on an object, an interface or a union, and `{}` is none of them.", v.type_name(ty))
        });
    }
    is_composite
}
