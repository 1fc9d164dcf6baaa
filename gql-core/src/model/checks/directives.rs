//! The definitions of directives.

use foldhash::HashSet;

use super::Checker;
use crate::model::{Applied, DirectiveDef, DirectiveLocation, InputValueDef, Model, TypeKind};

impl Checker<'_> {
    pub(super) fn directives(&mut self) {
        let model = self.model;
        for (index, def) in model.directives.iter().enumerate() {
            (self.origin, self.is_builtin) = (&def.origin, def.is_builtin);
            let place = format_args!("@{}", def.name);
            self.name(place, &def.name);
            if let Some(first) = model.directives[..index]
                .iter()
                .find(|other| other.name == def.name)
            {
                self.fault(
                    place,
                    format_args!("has the name of the directive from `{}`", first.origin),
                );
            }
            if def.locations.is_empty() {
                self.fault(place, "has no location where it may stand");
            }
            self.arguments(place, &def.arguments);
            self.applied(
                place,
                &def.directives,
                DirectiveLocation::DirectiveDefinition,
            );
            if refers_to_itself(model, def) {
                self.fault(
                    place,
                    "is used within its own arguments or their types, or on its own definition",
                );
            }
        }
    }
}

/// It keeps a list of what is left to visit, because a chain of input types can be longer than the stack allows.
fn refers_to_itself(model: &Model, def: &DirectiveDef) -> bool {
    let (mut directives, mut types) = (HashSet::default(), HashSet::default());
    let mut uses: Vec<&Applied> = def.directives.iter().collect();
    let mut inputs: Vec<&InputValueDef> = def.arguments.iter().collect();
    loop {
        if let Some(applied) = uses.pop() {
            if applied.name == def.name {
                return true;
            } else if directives.insert(&applied.name)
                && let Some(other) = model.directive(&applied.name)
            {
                uses.extend(&other.directives);
                inputs.extend(&other.arguments);
            }
        } else if let Some(input) = inputs.pop() {
            uses.extend(&input.directives);
            if types.insert(input.ty.named) {
                let ty = model.get(input.ty.named);
                uses.extend(&ty.directives);
                match &ty.kind {
                    TypeKind::Input(inner) => inputs.extend(inner.fields.iter()),
                    TypeKind::Enum(values) => {
                        uses.extend(values.iter().flat_map(|it| &it.directives))
                    }
                    _ => {}
                }
            }
        } else {
            return false;
        }
    }
}
