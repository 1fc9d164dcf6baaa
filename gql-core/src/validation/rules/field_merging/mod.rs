//! The fields at one path of the response can be merged into one.
//!
//! No pairs are compared. Selections that cannot be part of a conflict are set aside first, and in
//! most documents that is all of them. The rest are expanded and grouped by response path, and each
//! group is compared with its first member. Only where a group holds different fields, which is
//! allowed under different object types, do the types along their paths matter.

mod exclusion;
mod suspects;

use std::ops::Range;

use crate::base::error::Error;
use crate::language::ast::{Document, SelectionId, SelectionKind, SelectionSet};
use crate::model::TypeId;
use crate::validation::Validator;
use crate::validation::names::NameId;
use suspects::{Signature, Suspects};

/// A whole document may take this many steps for each selection that the limits allow in one operation.
const STEPS_PER_SELECTION: usize = 64;

/// One appearance of a field in an expanded operation.
#[derive(Clone, Copy)]
struct Occurrence<'a> {
    id: SelectionId,
    key: NameId,
    signature: Signature<'a>,
    /// The type that it is selected on, if that is an object type.
    object: Option<TypeId>,
    /// The index of the occurrence whose sub-field it is.
    above: Option<usize>,
}

/// The document took more steps than it may.
struct Exhausted;

struct Budget(usize);

impl Budget {
    fn spend(&mut self, steps: usize) -> Result<(), Exhausted> {
        self.0 = self.0.checked_sub(steps).ok_or(Exhausted)?;
        Ok(())
    }
}

pub fn check(v: &mut Validator, order: &[usize]) {
    let Some(suspects) = Suspects::find(v, order) else {
        return;
    };
    let (document, limit) = (v.document, v.limits.selections());
    let mut merger = Merger {
        v,
        suspects: &suspects,
        occurrences: Vec::new(),
        is_checked: vec![false; document.selections.len()],
        is_reported: vec![false; document.selections.len()],
        budget: Budget(limit.max(1 << 15).saturating_mul(STEPS_PER_SELECTION)),
    };
    for operation in &document.operations {
        if merger.alone(&operation.selections).is_err() {
            let excess = "The document has too many selections to check that they merge";
            let error = Error::limit(excess, limit, "with_selections");
            return merger.v.faults.add_error(&[operation.start], error);
        }
    }
}

struct Merger<'m, 'a> {
    v: &'m mut Validator<'a>,
    suspects: &'m Suspects<'a>,
    /// A stack: the groups on the current path, and their siblings.
    occurrences: Vec<Occurrence<'a>>,
    /// Whether each selection set has been checked on its own, indexed by its first selection.
    is_checked: Vec<bool>,
    is_reported: Vec<bool>,
    budget: Budget,
}

impl<'a> Merger<'_, 'a> {
    /// Checks a set that is merged with no other, which gives the same result wherever it is.
    fn alone(&mut self, set: &SelectionSet) -> Result<(), Exhausted> {
        if set.is_empty() || std::mem::replace(&mut self.is_checked[set.0.start as usize], true) {
            return Ok(());
        }
        let mut members = self.suspects.within(set);
        if let (Some(only), None) = (members.next(), members.next()) {
            return self.alone(inner(self.v.document, only));
        }
        let first = self.occurrences.len();
        self.expand(set, None)?;
        self.groups(first)
    }

    fn expand(&mut self, set: &SelectionSet, above: Option<usize>) -> Result<(), Exhausted> {
        for id in self.suspects.within(set) {
            self.budget.spend(1)?;
            let Some(field) = self.v.field(id) else {
                self.expand(inner(self.v.document, id), above)?;
                continue;
            };
            // A key that the document uses only once cannot conflict, so only its sub-fields need a check.
            let Some(signature) = self.suspects.signature(id) else {
                self.alone(inner(self.v.document, id))?;
                continue;
            };
            self.occurrences.push(Occurrence {
                id,
                key: field.key,
                signature,
                object: Some(field.parent).filter(|ty| self.v.model.get(*ty).is_object()),
                above,
            });
        }
        Ok(())
    }

    /// Checks the occurrences from `first` on, which are siblings, and takes them off the stack.
    fn groups(&mut self, first: usize) -> Result<(), Exhausted> {
        self.occurrences[first..].sort_unstable_by_key(|it| (it.key, it.id));
        let mut start = first;
        while start < self.occurrences.len() && !self.v.faults.is_full() {
            let rest = &self.occurrences[start..];
            let length = rest.iter().take_while(|it| it.key == rest[0].key).count();
            self.group(start..start + length)?;
            start += length;
        }
        self.occurrences.truncate(first);
        Ok(())
    }

    fn group(&mut self, group: Range<usize>) -> Result<(), Exhausted> {
        let document = self.v.document;
        let (head, last) = (
            self.occurrences[group.start],
            self.occurrences[group.end - 1],
        );
        if head.id == last.id {
            return self.alone(inner(document, head.id));
        }
        if let Some(pair) = self.conflict(group.clone())? {
            self.report(pair);
            return Ok(());
        }
        let first = self.occurrences.len();
        for index in group {
            self.expand(inner(document, self.occurrences[index].id), Some(index))?;
        }
        self.groups(first)
    }

    fn conflict(&mut self, group: Range<usize>) -> Result<Option<[Occurrence<'a>; 2]>, Exhausted> {
        let members = &self.occurrences[group.clone()];
        let head = members[0];
        if let Some(other) = members
            .iter()
            .find(|it| !it.signature.has_shape_of(head.signature))
        {
            return Ok(Some([head, *other]));
        }
        if members
            .iter()
            .all(|it| it.signature.call == head.signature.call)
        {
            return Ok(None);
        }
        exclusion::find_clash(&self.occurrences, group, &mut self.budget)
    }

    fn report(&mut self, mut pair: [Occurrence; 2]) {
        pair.sort_by_key(|it| self.v.document.selection(it.id).start);
        if !std::mem::replace(&mut self.is_reported[pair[1].id.0 as usize], true) {
            let offsets = pair.map(|it| self.v.document.selection(it.id).start);
            self.v
                .report(&offsets, |v| message(v, pair).unwrap_or_default());
        }
    }
}

fn message(v: &Validator, [a, b]: [Occurrence; 2]) -> Option<String> {
    let (first, second) = (v.field(a.id)?.def, v.field(b.id)?.def);
    let reason = if first.name != second.name {
        format!(
            "one selects `{}` and the other `{}`",
            first.name, second.name
        )
    } else if a.signature.shape != b.signature.shape {
        let (first, second) = (v.model.type_name(first.ty), v.model.type_name(second.ty));
        format!("one is of type `{first}` and the other of type `{second}`")
    } else if a.signature.stream != b.signature.stream {
        "they differ in `@stream`".to_owned()
    } else {
        "their arguments differ".to_owned()
    };
    let key = v.quote(v.document.selection(a.id).as_field()?.key);
    Some(format!(
        "Two fields cannot share the key `{key}`, because {reason}. Give one another alias."
    ))
}

/// The selections of a field or of a fragment.
fn inner(document: &Document, id: SelectionId) -> &SelectionSet {
    match &document.selection(id).kind {
        SelectionKind::Field(field) => &field.selections,
        SelectionKind::Inline(inline) => &inline.selections,
        SelectionKind::Spread(spread) => match document.fragment(spread) {
            Some(fragment) => &fragment.selections,
            None => const { &SelectionSet(0..0) },
        },
    }
}
