//! The definitions of directives.

use foldhash::HashSet;
use smol_str::SmolStr;

use super::Checker;
use crate::model::{
    Applied, DirectiveDef, DirectiveLocation, InputValueDef, Model, TypeId, TypeKind,
};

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

fn refers_to_itself(model: &Model, def: &DirectiveDef) -> bool {
    let mut references = References {
        model,
        directives: HashSet::default(),
        types: HashSet::default(),
    };
    references.definition(def);
    references.directives.contains(&def.name)
}

struct References<'m> {
    model: &'m Model,
    directives: HashSet<SmolStr>,
    types: HashSet<TypeId>,
}

impl References<'_> {
    fn definition(&mut self, def: &DirectiveDef) {
        self.applied(&def.directives);
        self.inputs(&def.arguments);
    }

    fn inputs(&mut self, inputs: &[InputValueDef]) {
        for input in inputs {
            self.applied(&input.directives);
            if !self.types.insert(input.ty.named) {
                continue;
            }
            let def = self.model.get(input.ty.named);
            self.applied(&def.directives);
            match &def.kind {
                TypeKind::Input(inner) => self.inputs(&inner.fields),
                TypeKind::Enum(values) => values
                    .iter()
                    .for_each(|value| self.applied(&value.directives)),
                _ => {}
            }
        }
    }

    fn applied(&mut self, all: &[Applied]) {
        for applied in all {
            if self.directives.insert(applied.name.clone())
                && let Some(def) = self.model.directive(&applied.name)
            {
                self.definition(def);
            }
        }
    }
}
