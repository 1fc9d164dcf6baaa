//! Answers a resolver's questions about its selection. It reads the document, so it plans nothing.

use foldhash::{HashMap, HashSet};

use super::{Planner, Prepared};
use crate::base::error::Error;
use crate::base::value::Map;
use crate::language::ast::{Field, SelectionId, SelectionKind, SelectionSet, Span};
use crate::language::printer::canonical;
use crate::model::{FieldDef, Model, TypeId};
use crate::resolver::{Merged, Selections, Source, Subfield};

/// What looking at one selection takes from the allowance, so that lookahead cannot multiply a document's cost.
const STEP_WEIGHT: usize = 4;

/// Past the allowance the answers are empty, and the executor fails the field that asked.
impl Selections for Planner<'_> {
    fn model(&self) -> &Model {
        &self.prepared.model
    }

    fn subfields<'a>(&'a self, sources: &[Source], object: Option<&str>) -> Vec<Subfield<'a>> {
        let model = &self.prepared.model;
        let object = match object.map(|name| model.type_named(name)) {
            Some(None) => return Vec::new(),
            object => object.flatten(),
        };
        if self.allowance.spend(STEP_WEIGHT).is_err() {
            self.allowance.note_shortfall();
            return Vec::new();
        }
        let mut search = Search {
            planner: *self,
            visited: HashSet::default(),
            found: Vec::new(),
            steps: sources.len(),
            tells_arguments_apart: sources.len() > 1,
        };
        for source in sources {
            if object.is_none_or(|object| model.is_possible_type(source.ty, object)) {
                let selections = &self.syntax(source.id).selections;
                search.selections(selections, object.unwrap_or(source.ty));
            }
        }
        _ = self.allowance.spend(search.steps * STEP_WEIGHT);
        search.merge()
    }

    fn arguments(&self, field: &Merged<'_>) -> Map {
        let given = &self.syntax(field.ids[0]).arguments;
        self.literals()
            .arguments(&field.definition.arguments, given)
            .inspect_err(|_| self.note_if_spent())
            .unwrap_or_default()
    }

    fn directives(&self, field: &Merged<'_>, name: &str) -> Vec<Map> {
        let document = &self.prepared.document;
        let Some(definition) = self.prepared.model.directive(name) else {
            return Vec::new();
        };
        let mut lists = field
            .ids
            .iter()
            .map(|id| &document.selection(*id).directives);
        let uses = lists
            .find(|list| document.directive(list, name).is_some())
            .into_iter()
            .flatten();
        let uses = uses.filter(|directive| document.text(directive.name) == name);
        uses.filter_map(|directive| {
            self.literals()
                .arguments(&definition.arguments, &directive.arguments)
                .inspect_err(|_| self.note_if_spent())
                .ok()
        })
        .collect()
    }

    fn shortfalls(&self) -> usize {
        self.allowance.shortfalls()
    }

    fn check_since(&self, shortfalls: usize) -> Result<(), Error> {
        self.allowance.check_since(shortfalls)
    }
}

impl Planner<'_> {
    /// Arguments can also be unreadable by themselves, which fails only their own field.
    fn note_if_spent(&self) {
        if self.allowance.check().is_err() {
            self.allowance.note_shortfall();
        }
    }
}

/// Finds the fields that can run under a value whose object type may not be known yet.
struct Search<'a> {
    planner: Planner<'a>,
    /// A fragment selects other fields for another type, so it is read once for each.
    visited: HashSet<(u32, TypeId)>,
    found: Vec<Found<'a>>,
    steps: usize,
    /// Validation does not compare the fields under different positions, but a batch resolver sees them together.
    tells_arguments_apart: bool,
}

/// A field of the document, as one type defines it.
struct Found<'a> {
    id: SelectionId,
    key: &'a str,
    /// In a form that is the same for equal ones. Empty unless they have to be told apart.
    arguments: Vec<u8>,
    parent: TypeId,
    definition: &'a FieldDef,
}

impl<'a> Search<'a> {
    fn selections(&mut self, set: &SelectionSet, parent: TypeId) {
        let document = &self.planner.prepared.document;
        for id in set.ids() {
            let selection = document.selection(id);
            self.steps += 1 + selection.directives.len();
            // A null `if` is reported when the sub-fields run.
            if !self.planner.is_included(selection).unwrap_or(false) {
                continue;
            }
            match &selection.kind {
                SelectionKind::Field(field) => self.field(id, field, parent),
                SelectionKind::Inline(inline) => {
                    if let Some(parent) = self.narrow(parent, inline.type_condition) {
                        self.selections(&inline.selections, parent);
                    }
                }
                SelectionKind::Spread(spread) => {
                    if let (Some(index), Some(fragment)) =
                        (spread.fragment, document.fragment(spread))
                        && let Some(parent) = self.narrow(parent, Some(fragment.type_condition))
                        && self.visited.insert((index, parent))
                    {
                        self.selections(&fragment.selections, parent);
                    }
                }
            }
        }
    }

    fn field(&mut self, id: SelectionId, field: &Field, parent: TypeId) {
        let Prepared {
            model, document, ..
        } = self.planner.prepared;
        let key = document.text(field.key);
        let arguments = match self.tells_arguments_apart && !field.arguments.is_empty() {
            true => canonical(document, field.name, &field.arguments),
            false => Vec::new(),
        };
        self.steps += key.len() / 64 + arguments.len() / STEP_WEIGHT;
        if let Some(definition) = model.field(parent, document.text(field.name)) {
            self.found.push(Found {
                id,
                key,
                arguments,
                parent,
                definition,
            });
        }
    }

    /// The type that a fragment selects on, unless it cannot apply.
    fn narrow(&self, parent: TypeId, condition: Option<Span>) -> Option<TypeId> {
        let Prepared {
            model, document, ..
        } = self.planner.prepared;
        let Some(condition) = condition else {
            return Some(parent);
        };
        let condition = model.type_named(document.text(condition))?;
        if model.get(parent).is_object() {
            return model.is_possible_type(condition, parent).then_some(parent);
        }
        let can_apply =
            !model.get(condition).is_object() || model.is_possible_type(parent, condition);
        can_apply.then_some(condition)
    }

    /// No value has two object types, so their fields stay apart, unless an abstract type's field merges with both.
    fn merge(self) -> Vec<Subfield<'a>> {
        let model = &self.planner.prepared.model;
        let label = |found: &Found<'a>| (found.key, found.definition.name.as_str());
        let on_abstract_types = self
            .found
            .iter()
            .filter(|found| !model.get(found.parent).is_object());
        let shared: HashSet<_> = on_abstract_types.map(label).collect();
        let mut places = HashMap::with_capacity_and_hasher(self.found.len(), Default::default());
        let mut subfields = Vec::with_capacity(self.found.len());
        for found in &self.found {
            let owner = (!shared.contains(&label(found))).then_some(found.parent);
            let place = *places
                .entry((label(found), &found.arguments, owner))
                .or_insert(subfields.len());
            if place == subfields.len() {
                let field = Merged {
                    key: found.key,
                    parent: model.get(found.parent),
                    definition: found.definition,
                    ids: Vec::new().into(),
                    given: None,
                };
                subfields.push(Subfield {
                    field,
                    sources: Default::default(),
                });
            }
            let Subfield { field, sources } = &mut subfields[place];
            field.ids.to_mut().push(found.id);
            sources.push(Source {
                id: found.id,
                ty: found.definition.ty.named,
            });
        }
        subfields
    }
}
