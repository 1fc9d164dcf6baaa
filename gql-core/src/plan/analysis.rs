//! What must be known about a whole operation before any of it is planned.
//!
//! It holds for every type and every variable, so it errs toward waiting and away from caching.

use foldhash::HashMap;

use super::node::Route;
use crate::base::cache_policy::CachePolicy;
use crate::language::ast::{
    Directive, Document, Field, LiteralKind, Operation, SelectionId, SelectionKind, SelectionSet,
};
use crate::model::{FieldDef, Model, TypeId, caching};
use crate::plan::coercion::VariableDefs;

pub(super) struct Analysis {
    pub root: Traits,
    /// For each field of the document, whether anything under it may have to wait.
    waits_below: Vec<bool>,
    /// The variables that decide which fields run, and when.
    pub switches: Vec<u32>,
    pub has_increments: bool,
    /// How many of its fields may call a resolver or a hook.
    pub calling_fields: usize,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Traits {
    pub waits: bool,
    /// `None` if no field has a say.
    pub cache: Option<CachePolicy>,
}

impl Traits {
    const WAITS: Self = Self {
        waits: true,
        cache: None,
    };

    fn and(self, other: Self) -> Self {
        Self {
            waits: self.waits || other.waits,
            cache: caching::both(self.cache, other.cache),
        }
    }
}

impl Analysis {
    pub fn of(
        model: &Model,
        document: &Document,
        operation: &Operation,
        root: TypeId,
        variables: &VariableDefs,
    ) -> Self {
        let mut walk = Walk {
            model,
            document,
            variables,
            fragments: vec![None; document.fragments.len()],
            abstract_fields: HashMap::default(),
            found: Self {
                root: Traits::default(),
                waits_below: vec![false; document.selections.len()],
                switches: Vec::new(),
                has_increments: false,
                calling_fields: 0,
            },
        };
        let mut root = walk.selections(&operation.selections, root);
        root.cache = caching::of_operation(model, document, operation, root.cache);
        walk.found.switches.sort_unstable();
        walk.found.switches.dedup();
        Self { root, ..walk.found }
    }

    pub fn waits_below(&self, field: SelectionId) -> bool {
        self.waits_below[field.0 as usize]
    }

    pub fn weight(&self) -> usize {
        self.waits_below.capacity() + self.switches.capacity() * size_of::<u32>()
    }
}

struct Walk<'a> {
    model: &'a Model,
    document: &'a Document,
    variables: &'a VariableDefs,
    fragments: Vec<Option<Traits>>,
    /// Whether any implementation of an interface's field waits.
    abstract_fields: HashMap<(TypeId, &'a str), bool>,
    found: Analysis,
}

impl Walk<'_> {
    fn selections(&mut self, set: &SelectionSet, parent: TypeId) -> Traits {
        set.ids().fold(Traits::default(), |traits, id| {
            traits.and(self.selection(id, parent))
        })
    }

    fn selection(&mut self, id: SelectionId, parent: TypeId) -> Traits {
        let (model, document) = (self.model, self.document);
        let selection = document.selection(id);
        let condition = |name| model.type_named(document.text(name));
        let traits = match &selection.kind {
            SelectionKind::Field(field) => self.field(id, field, parent),
            SelectionKind::Inline(inline) => self.selections(
                &inline.selections,
                inline.type_condition.and_then(condition).unwrap_or(parent),
            ),
            SelectionKind::Spread(spread) => spread.fragment.map_or(Traits::default(), |index| {
                let fragment = &document.fragments[index as usize];
                let traits = self.fragments[index as usize].unwrap_or_else(|| {
                    self.selections(
                        &fragment.selections,
                        condition(fragment.type_condition).unwrap_or(parent),
                    )
                });
                *self.fragments[index as usize].insert(traits)
            }),
        };
        selection
            .directives
            .iter()
            .fold(traits, |traits, directive| {
                traits.and(self.directive(directive))
            })
    }

    fn field(&mut self, id: SelectionId, field: &Field, parent: TypeId) -> Traits {
        let model = self.model;
        let Some(definition) = model.field(parent, self.document.text(field.name)) else {
            return Traits::default();
        };
        let below = self.selections(&field.selections, definition.ty.named);
        self.found.waits_below[id.0 as usize] = below.waits;
        let is_on_object = model.get(parent).is_object();
        let route = Route::of(model, definition, false);
        let only_reads =
            is_on_object && matches!(route, Route::Plain(_)) || definition.name == "__typename";
        self.found.calling_fields += usize::from(!only_reads);
        let waits = if is_on_object {
            field_waits(definition, route)
        } else {
            *self
                .abstract_fields
                .entry((parent, &definition.name))
                .or_insert_with(|| {
                    let mut implementations = model
                        .possible_types(parent)
                        .iter()
                        .filter_map(|object| model.field(*object, &definition.name));
                    implementations.any(|field| field_waits(field, Route::of(model, field, false)))
                })
        };
        below.and(Traits {
            waits: waits || super::node::has_templates(field),
            cache: definition.cache,
        })
    }

    fn directive(&mut self, directive: &Directive) -> Traits {
        let name = self.document.text(directive.name);
        let is_increment = matches!(name, "defer" | "stream");
        if (is_increment || matches!(name, "skip" | "include"))
            && let Some(condition) = self.document.argument(&directive.arguments, "if")
            && let LiteralKind::Variable(variable) = condition.kind
        {
            self.found
                .switches
                .extend(self.variables.position(self.document.text(variable)));
        }
        self.found.has_increments |= is_increment;
        let runs_code = self
            .model
            .directive(name)
            .is_some_and(|definition| definition.behaviour.is_some());
        if is_increment || runs_code {
            Traits::WAITS
        } else {
            Traits::default()
        }
    }
}

fn field_waits(field: &FieldDef, route: Route) -> bool {
    field.is_async || route == Route::Managed
}
