//! Directives where the schema uses them.

use std::fmt::Display;

use super::Checker;
use crate::model::{Applied, DirectiveLocation, InputShape, InputValueDef, ScalarDef, TypeKind};

impl Checker<'_> {
    pub(super) fn input_hooks(&mut self, place: impl Display, input: &InputValueDef) {
        let ty = self.model.get(input.ty.named);
        let (may_be_text, may_be_number) = match (&ty.kind, ty.name.as_str()) {
            (TypeKind::Scalar(ScalarDef::String | ScalarDef::Id), _) => (true, false),
            (TypeKind::Scalar(ScalarDef::Int | ScalarDef::Float), _)
            | (TypeKind::Scalar(_), "Int64" | "UInt64" | "Int128" | "UInt128") => (false, true),
            (TypeKind::Scalar(ScalarDef::Custom { .. }), _) => (true, true),
            _ => (false, false),
        };
        let shape = InputShape {
            default: input.default.as_ref(),
            is_list: input.ty.is_list(),
            may_be_text,
            may_be_number,
        };
        let ask = self.misuse;
        for misuse in input.hooks.iter().filter_map(|hook| ask(hook, shape)) {
            let ty = self.model.type_name(input.ty);
            self.fault(&place, format_args!("is of type `{ty}` and has {misuse}"));
        }
    }

    pub(super) fn applied(
        &mut self,
        place: impl Display,
        all: &[Applied],
        location: DirectiveLocation,
    ) {
        for (index, Applied { name, arguments }) in all.iter().enumerate() {
            // A directive that is imported with `@link` has its definition elsewhere.
            let Some(def) = self.model.directive(name) else {
                continue;
            };
            if !def.locations.contains(&location) {
                self.fault(
                    &place,
                    format_args!("has `@{name}`, which cannot stand on {}", location.name()),
                );
            }
            if !def.is_repeatable && all[..index].iter().any(|other| other.name == *name) {
                self.fault(
                    &place,
                    format_args!("has `@{name}` twice, which is not repeatable"),
                );
            }
            if let Err(reason) = super::values::entries(self.model, arguments, &def.arguments) {
                self.fault(
                    &place,
                    format_args!("gives `@{name}` an invalid argument: {reason}"),
                );
            }
        }
    }
}
