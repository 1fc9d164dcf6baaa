//! A subscription selects exactly one root field, with no condition, and not for introspection.

use crate::language::ast::{OperationKind, Selection, SelectionId, SelectionKind, SelectionSet};
use crate::model::TypeId;
use crate::validation::Validator;
use crate::validation::names::NameId;

pub fn check(v: &mut Validator) {
    let Some(root) = v.model.subscription else {
        return;
    };
    let document = v.document;
    let mut roots = Roots {
        root,
        fragments: Vec::new(),
    };
    for operation in &document.operations {
        if operation.kind != OperationKind::Subscription || v.faults.is_full() {
            continue;
        }
        roots.fragments.resize(document.fragments.len(), None);
        match roots.keys(v, &operation.selections) {
            // An unknown field has its own error, and is not counted.
            Keys::None if v.faults.count() == 0 => v.report(&[operation.brace], |_| {
                "A subscription must select a root field.".to_owned()
            }),
            Keys::Several(first) => {
                let mut extras = Vec::new();
                let is_visited = &mut vec![false; document.fragments.len()];
                roots.find_extras(v, &operation.selections, first, is_visited, &mut extras);
                extras.truncate(v.limits.validation_errors().max(1));
                v.report(&extras, |_| {
                    "A subscription can have only one root field, and this is another.".to_owned()
                });
            }
            _ => {}
        }
    }
}

/// The response keys of a selection set, with the first of them.
#[derive(Clone, Copy)]
enum Keys {
    None,
    One(NameId),
    Several(NameId),
}

impl Keys {
    fn then(self, later: Self) -> Self {
        match (self, later) {
            (Self::None, only) | (only, Self::None) => only,
            (Self::One(first), Self::One(other)) if first == other => self,
            (Self::One(first) | Self::Several(first), _) => Self::Several(first),
        }
    }
}

/// A selection that applies to the root type.
enum Part<'a> {
    Field(NameId, &'a str),
    Inline(&'a SelectionSet),
    Spread(usize, &'a SelectionSet),
}

struct Roots {
    root: TypeId,
    /// The keys of each fragment that has been checked, so that many operations can share one cheaply.
    fragments: Vec<Option<Keys>>,
}

impl Roots {
    /// It also reports the conditions and the introspection fields that it passes.
    fn keys(&mut self, v: &mut Validator, set: &SelectionSet) -> Keys {
        let mut keys = Keys::None;
        for id in set.ids() {
            let selection = v.document.selection(id);
            refuse_conditions(v, selection);
            keys = keys.then(match self.part(v, id) {
                None => Keys::None,
                Some(Part::Field(key, name)) => {
                    if name.starts_with("__") {
                        v.report(&[selection.start], |_| {
                            format!("`{name}` cannot be the root field of a subscription.")
                        });
                    }
                    Keys::One(key)
                }
                Some(Part::Inline(inner)) => self.keys(v, inner),
                Some(Part::Spread(index, inner)) => {
                    let keys = self.fragments[index].unwrap_or_else(|| self.keys(v, inner));
                    *self.fragments[index].insert(keys)
                }
            });
        }
        keys
    }

    /// Adds the offset of each field whose key is not `first`, once however often its fragment is spread.
    fn find_extras(
        &self,
        v: &Validator,
        set: &SelectionSet,
        first: NameId,
        is_visited: &mut [bool],
        extras: &mut Vec<u32>,
    ) {
        for id in set.ids() {
            match self.part(v, id) {
                Some(Part::Field(key, _)) if key != first => {
                    extras.push(v.document.selection(id).start);
                }
                Some(Part::Inline(inner)) => self.find_extras(v, inner, first, is_visited, extras),
                Some(Part::Spread(index, inner)) if !is_visited[index] => {
                    is_visited[index] = true;
                    self.find_extras(v, inner, first, is_visited, extras);
                }
                _ => {}
            }
        }
    }

    fn part<'a>(&self, v: &Validator<'a>, id: SelectionId) -> Option<Part<'a>> {
        let (model, document) = (v.model, v.document);
        let applies = |ty: &TypeId| model.is_possible_type(*ty, self.root);
        match &document.selection(id).kind {
            SelectionKind::Field(_) => v.field(id).map(|it| Part::Field(it.key, &it.def.name)),
            SelectionKind::Inline(inline) => {
                if let Some(condition) = inline.type_condition {
                    model.type_named(document.text(condition)).filter(applies)?;
                }
                Some(Part::Inline(&inline.selections))
            }
            SelectionKind::Spread(spread) => {
                let index = spread.fragment? as usize;
                v.conditions[index].filter(applies)?;
                Some(Part::Spread(index, &document.fragments[index].selections))
            }
        }
    }
}

fn refuse_conditions(v: &mut Validator, selection: &Selection) {
    for directive in &selection.directives {
        let name = v.text(directive.name);
        if matches!(name, "skip" | "include") {
            v.report(&[directive.start], |_| {
                format!("`@{name}` cannot stand at the root of a subscription.")
            });
        }
    }
}
