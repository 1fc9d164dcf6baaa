//! A literal of a `@oneOf` input has exactly one field, which is not null.

use crate::language::ast::{Argument, LiteralKind};
use crate::model::TypeId;
use crate::validation::Validator;

pub fn check(v: &mut Validator, start: u32, fields: &[Argument], ty: TypeId) {
    let fault = match fields {
        [only] if matches!(only.value.kind, LiteralKind::Null) => ", which cannot be null",
        [_] => return,
        [] => ", but has none",
        _ => ", but has several",
    };
    v.report(&[start], |v| {
        format!(
            "The input `{}` takes exactly one field{fault}.",
            v.type_name(ty)
        )
    });
}
