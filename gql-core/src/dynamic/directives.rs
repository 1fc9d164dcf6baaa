//! The definitions of directives.

use foldhash::HashSet;

use super::definer::{Definer, Target};
use super::syntax::DirectiveDefinition;
use crate::model::DirectiveDef;
use crate::types::meta::DirectiveKind;

impl<'d> Definer<'d, '_> {
    /// Other specifications define `shared`, and SDL may declare them in the words of any of their versions.
    pub fn directives(&mut self, shared: &[DirectiveKind]) {
        let (extensions, definitions): (Vec<_>, Vec<_>) = self
            .written
            .directives
            .iter()
            .partition(|it| it.is_extension);
        let mut seen = HashSet::default();
        for written in definitions {
            let name = &written.head.name;
            let place = format_args!("@{}", name.text);
            match self.directive_index(&name.text) {
                _ if !seen.insert(&name.text) => self.fault(place, name.at, "is defined twice"),
                _ if shared.iter().any(|kind| kind.meta.name == name.text) => {}
                None => self.directive(written),
                Some(index) if self.registry.directive_kind(&name.text).is_some() => {
                    self.check_declaration(written, index)
                }
                // Some tools print the built-in directives.
                Some(_) => {}
            }
        }
        for written in extensions {
            let name = &written.head.name;
            let place = format!("@{}", name.text);
            match self.directive_index(&name.text) {
                Some(index) if self.registry.directives[index].is_builtin => {
                    self.fault(
                        place,
                        name.at,
                        "is a built-in directive, which cannot be extended",
                    );
                }
                Some(index) => self.uses.extend(
                    written
                        .head
                        .uses
                        .iter()
                        .map(|it| (Target::Directive(index), it)),
                ),
                None if self.is_unreadable(&place) => {}
                None => self.fault(place, name.at, "is extended, but not defined"),
            }
        }
    }

    pub fn directive_index(&self, name: &str) -> Option<usize> {
        self.registry
            .directives
            .iter()
            .position(|def| def.name == name)
    }

    fn directive(&mut self, written: &'d DirectiveDefinition) {
        let (head, index) = (&written.head, self.registry.directives.len());
        let place = format_args!("@{}", head.name.text);
        let arguments = self.arguments(&written.arguments, &place, &|at| {
            Target::DirectiveArgument(index, at)
        });
        self.uses
            .extend(head.uses.iter().map(|it| (Target::Directive(index), it)));
        let mut locations = Vec::new();
        for location in &written.locations {
            if !locations.contains(location) {
                locations.push(*location);
            }
        }
        self.registry.directives.push(DirectiveDef {
            name: head.name.text.clone(),
            origin: self.sources.locate(head.name.at),
            description: head.description.clone(),
            deprecation: None,
            arguments,
            directives: Vec::new(),
            locations: locations.into(),
            is_repeatable: written.is_repeatable,
            is_builtin: false,
            behaviour: None,
        });
    }

    /// SDL may declare a directive that Rust defines, but must not promise what Rust lacks.
    fn check_declaration(&mut self, written: &DirectiveDefinition, index: usize) {
        let name = &written.head.name;
        let place = format_args!("@{}", name.text);
        let def = self.registry.directives[index].clone();
        let mut lacks = Vec::new();
        for argument in &written.arguments {
            let ty = argument.ty.as_ref().map(|ty| self.type_ref(ty, &place));
            let name = &argument.head.name.text;
            let own = def
                .arguments
                .iter()
                .find(|own| own.name == *name && Some(own.ty) == ty);
            match (own, &argument.default) {
                (None, _) => lacks.push(format!("no argument `{name}` of that type")),
                (Some(own), Some(default))
                    if self.constant(default, own.ty).ok() != own.default =>
                {
                    lacks.push(format!("another default, or none, for `{name}`"));
                }
                _ => {}
            }
        }
        let locations = written
            .locations
            .iter()
            .filter(|it| !def.locations.contains(it));
        lacks.extend(locations.map(|it| format!("no location {}", it.name())));
        if written.is_repeatable && !def.is_repeatable {
            lacks.push("no `repeatable`".to_owned());
        }
        for lack in lacks {
            self.fault(
                place,
                name.at,
                format_args!("does not match `{}`, which has {lack}", def.origin),
            );
        }
    }
}
