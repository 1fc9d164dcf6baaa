//! `@listSize` names arguments and lists that exist.

use std::fmt::Display;

use super::Checker;
use crate::model::pricing::Pricing;
use crate::model::{FieldDef, InputValueDef, ScalarDef, TypeKind};

impl Checker<'_> {
    pub(super) fn list_size(&mut self, place: impl Display, field: &FieldDef) {
        if field.directives.is_empty() {
            return;
        }
        let model = self.model;
        let Some(size) = Pricing::of(model).list_size(&field.directives) else {
            return;
        };
        let mut fault =
            |reason: &str| self.fault(&place, format_args!("has a `@listSize` {reason}"));
        if size.assumed().is_some_and(i64::is_negative) {
            fault("with a negative size");
        }
        if size.sized_fields().next().is_none() && !field.ty.is_list() {
            fault("but is no list: name the lists of its result in `with_sized_fields`");
        }
        let is_int = |def: &InputValueDef| {
            !def.ty.is_list()
                && matches!(
                    model.get(def.ty.named).kind,
                    TypeKind::Scalar(ScalarDef::Int)
                )
        };
        for name in size.slicing_arguments() {
            if !field
                .arguments
                .iter()
                .any(|def| def.name == name && is_int(def))
            {
                fault(&format!(
                    "that is sliced by `{name}`, which is not one of its `Int` arguments"
                ));
            }
        }
        for name in size.sized_fields() {
            if !(model.field(field.ty.named, name)).is_some_and(|def| def.ty.is_list()) {
                let result = &model.get(field.ty.named).name;
                fault(&format!(
                    "that sizes `{name}`, which is not a list of `{result}`"
                ));
            }
        }
    }
}
