//! `@stream` stands on list fields.

use crate::language::ast::Selection;
use crate::model::FieldDef;
use crate::validation::Validator;

pub fn check(v: &mut Validator, selection: &Selection, def: &FieldDef) {
    if let Some(stream) = v.document.directive(&selection.directives, "stream")
        && !def.ty.is_list()
        && v.model.directive("stream").is_some()
    {
        v.report(&[stream.start], |v| {
            format!(
                "`@stream` needs a list, but `{}` is of type `{}`.",
                def.name,
                v.model.type_name(def.ty)
            )
        });
    }
}
