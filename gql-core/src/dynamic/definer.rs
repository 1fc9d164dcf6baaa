//! The state of adding run-time definitions to the registry, and the way to each thing that they define.

use std::fmt::Display;

use foldhash::HashSet;

use super::source::Sources;
use super::syntax::{Constant, Definitions, Place, Use, coordinate};
use crate::base::text::shorten;
use crate::definition::{Header, Registry};
use crate::model::checks::{Fault, MAX_FAULTS};
use crate::model::{FieldDef, InputValueDef, TypeDef, TypeId, TypeKind};
use crate::validation::nearest;

/// Each suggestion compares a name with all the others, so only the first faults get one.
const FAULTS_WITH_SUGGESTIONS: usize = 20;

pub(super) struct Definer<'d, 's> {
    pub registry: &'d mut Registry<'s>,
    pub header: &'d mut Header,
    pub sources: &'d Sources,
    pub written: &'d Definitions,
    /// What a field has before its definition says otherwise.
    pub blank_field: FieldDef,
    /// These wait until every input type is complete.
    pub defaults: Vec<(Target, &'d Constant, Place)>,
    /// These wait until every directive has its defaults.
    pub uses: Vec<(Target, &'d Use)>,
    /// What is left of `limits::CONSTANT_BYTES`.
    pub allowance: usize,
    /// The types that only stand in for one that is unknown, so that the other faults can still be found.
    pub unknown: HashSet<TypeId>,
    pub damaged: HashSet<String>,
}

/// Something in the registry that a directive can stand on. Members and arguments go by index.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Target {
    Schema,
    Type(TypeId),
    Field(TypeId, usize),
    Argument(TypeId, usize, usize),
    InputField(TypeId, usize),
    EnumValue(TypeId, usize),
    Directive(usize),
    DirectiveArgument(usize, usize),
}

impl<'d, 's> Definer<'d, 's> {
    pub fn new(
        registry: &'d mut Registry<'s>,
        header: &'d mut Header,
        sources: &'d Sources,
        written: &'d Definitions,
    ) -> Self {
        Self {
            blank_field: registry.typename_field(),
            registry,
            header,
            sources,
            written,
            defaults: Vec::new(),
            uses: Vec::new(),
            allowance: super::limits::CONSTANT_BYTES,
            unknown: HashSet::default(),
            damaged: HashSet::default(),
        }
    }

    /// `place` is a schema coordinate, and `text` ends the sentence that it starts.
    pub fn fault(&mut self, place: impl Display, at: Place, text: impl Display) {
        if self.registry.faults.len() <= MAX_FAULTS {
            let fault = Fault {
                place: place.to_string(),
                origin: self.sources.locate(at),
                text: shorten(&text.to_string(), 2000).into_owned(),
            };
            self.registry.faults.push(fault.to_string());
        }
    }

    /// Ends a fault's sentence with the nearest of `known`, if one is near.
    pub fn suggestion<'n>(&self, name: &str, known: impl Iterator<Item = &'n str>) -> String {
        let is_early = self.registry.faults.len() < FAULTS_WITH_SUGGESTIONS;
        let near = is_early.then(|| nearest(name, known)).flatten();
        near.map(|near| format!(". The nearest name is `{near}`"))
            .unwrap_or_default()
    }

    /// Whether a definition with this name had a syntax error, which explains why it is missing.
    pub fn is_unreadable(&self, name: &str) -> bool {
        self.written.unreadable.iter().any(|other| other == name)
    }

    pub fn coordinate(&self, target: Target) -> String {
        let registry = &*self.registry;
        let field = |id, index: usize| &registry.draft(id).fields[index].def;
        match target {
            Target::Schema => "schema".to_owned(),
            Target::Type(id) => registry.get(id).name.to_string(),
            Target::Field(id, index) => {
                coordinate([&registry.get(id).name, &field(id, index).name, ""])
            }
            Target::Argument(id, index, argument) => {
                let field = field(id, index);
                coordinate([
                    &registry.get(id).name,
                    &field.name,
                    &field.arguments[argument].name,
                ])
            }
            Target::InputField(id, index) | Target::EnumValue(id, index) => coordinate([
                &registry.get(id).name,
                self.member_names(id).nth(index).unwrap_or_default(),
                "",
            ]),
            Target::Directive(index) => format!("@{}", registry.directives[index].name),
            Target::DirectiveArgument(index, argument) => {
                let def = &registry.directives[index];
                format!("@{}({}:)", def.name, def.arguments[argument].name)
            }
        }
    }

    /// The names of a type's fields or values, in order.
    pub fn member_names(&self, id: TypeId) -> Box<dyn Iterator<Item = &str> + '_> {
        match &self.registry.get(id).kind {
            TypeKind::Input(input) => Box::new(input.fields.iter().map(|it| it.name.as_str())),
            TypeKind::Enum(values) => Box::new(values.iter().map(|it| it.name.as_str())),
            _ => Box::new(
                self.registry
                    .draft(id)
                    .fields
                    .iter()
                    .map(|it| it.def.name.as_str()),
            ),
        }
    }

    pub fn type_mut(&mut self, id: TypeId) -> &mut TypeDef {
        &mut self.registry.types[id.0 as usize]
    }

    pub fn field_mut(&mut self, id: TypeId, index: usize) -> &mut FieldDef {
        &mut self.registry.drafts[id.0 as usize].fields[index].def
    }

    /// `None` unless the target is an argument or an input's field.
    pub fn input_mut(&mut self, target: Target) -> Option<&mut InputValueDef> {
        match target {
            Target::Argument(id, index, argument) => {
                self.field_mut(id, index).arguments.get_mut(argument)
            }
            Target::DirectiveArgument(index, argument) => {
                self.registry.directives[index].arguments.get_mut(argument)
            }
            Target::InputField(id, index) => match &mut self.type_mut(id).kind {
                TypeKind::Input(input) => input.fields.iter_mut().nth(index),
                _ => None,
            },
            _ => None,
        }
    }
}
