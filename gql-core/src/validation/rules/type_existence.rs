//! Each type that a fragment or a variable names exists.

use crate::language::ast::Span;
use crate::model::{TypeDef, TypeId};
use crate::validation::Validator;

/// `suits` picks the types that are worth suggesting.
pub fn check(v: &mut Validator, name: Span, suits: fn(&TypeDef) -> bool) -> Option<TypeId> {
    let ty = v.model.type_named(v.text(name));
    if ty.is_none() {
        let suitable = v.model.visible_types().filter(|(_, def)| suits(def));
        let known = suitable.map(|(_, def)| def.name.as_str());
        v.report_unknown(name.start, v.text(name), known, |v| {
            format!("The schema has no type `{}`.", v.quote(name))
        });
    }
    ty
}
