//! A subscription selects exactly one root field, with no condition, and not for introspection.

use crate::language::ast::{OperationKind, Selection, SelectionId, SelectionKind, SelectionSet};
use crate::model::TypeId;
use crate::validation::Validator;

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
        if operation.kind != OperationKind::Subscription {
            continue;
        }
        roots.fragments.resize(document.fragments.len(), None);
        // An unknown field has its own error, and is not counted.
        if roots.first_field(v, &operation.selections).is_none() && v.faults.count() == 0 {
            v.report(&[operation.start], |_| {
                "A subscription must select a root field.".to_owned()
            });
        }
    }
}

struct Roots {
    root: TypeId,
    /// The first field of each fragment that has been checked.
    fragments: Vec<Option<Option<SelectionId>>>,
}

impl Roots {
    /// Reports each field whose key differs from the first one's.
    fn first_field(&mut self, v: &mut Validator, set: &SelectionSet) -> Option<SelectionId> {
        let mut first = None;
        for id in set.ids() {
            refuse_conditions(v, v.document.selection(id));
            let Some(field) = self.field_of(v, id) else {
                continue;
            };
            let key = |id| v.field(id).map(|field| field.key);
            if key(*first.get_or_insert(field)) != key(field) {
                v.report(&[v.document.selection(field).start], |_| {
                    "A subscription can have only one root field, and this is another.".to_owned()
                });
            }
        }
        first
    }

    fn field_of(&mut self, v: &mut Validator, id: SelectionId) -> Option<SelectionId> {
        let (model, document, root) = (v.model, v.document, self.root);
        let applies = |ty: &TypeId| model.is_possible_type(*ty, root);
        match &document.selection(id).kind {
            SelectionKind::Field(field) => {
                let name = v.field(id)?.def.name;
                if name.starts_with("__") {
                    v.report(&[field.key.start], |_| {
                        format!("`{name}` cannot be the root field of a subscription.")
                    });
                }
                Some(id)
            }
            SelectionKind::Inline(inline) => {
                if let Some(condition) = inline.type_condition {
                    model.type_named(document.text(condition)).filter(applies)?;
                }
                self.first_field(v, &inline.selections)
            }
            SelectionKind::Spread(spread) => {
                let index = spread.fragment? as usize;
                v.conditions[index].filter(applies)?;
                if self.fragments[index].is_none() {
                    let first = self.first_field(v, &document.fragments[index].selections);
                    self.fragments[index] = Some(first);
                }
                self.fragments[index].flatten()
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
