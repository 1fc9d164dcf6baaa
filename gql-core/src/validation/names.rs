//! Gives names numbers that are quick to compare, and finds names that are repeated.

use std::collections::hash_map::Entry;

use foldhash::{HashMap, HashMapExt};

use super::Validator;
use crate::language::ast::Span;

/// Up to this many names, comparing each pair is quicker than hashing.
const FEW: usize = 8;

/// Stands for a name, so that a huge name is read once however often its fragment is spread.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct NameId(pub u32);

#[derive(Default)]
pub(super) struct Names<'a>(HashMap<&'a str, NameId>);

impl<'a> Names<'a> {
    pub fn with_capacity(capacity: usize) -> Self {
        Self(HashMap::with_capacity(capacity))
    }

    pub fn id(&mut self, name: &'a str) -> NameId {
        let next = NameId(self.len() as u32);
        *self.0.entry(name).or_insert(next)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }
}

/// Reports each name that came before, at both places.
pub(super) fn report_repeats(
    v: &mut Validator,
    names: impl Iterator<Item = Span> + Clone,
    message: fn(&str) -> String,
) {
    report_repeats_at(v, names.map(|name| (name.start, name)), message);
}

/// As [`report_repeats`], for names that each come with the offset to report.
pub(super) fn report_repeats_at(
    v: &mut Validator,
    names: impl Iterator<Item = (u32, Span)> + Clone,
    message: fn(&str) -> String,
) {
    let document = v.document;
    let mut report = |first: u32, again: u32, name: Span| {
        v.report(&[first, again], |v| message(&v.quote(name)));
    };
    if names.clone().nth(FEW).is_none() {
        for (index, (again, name)) in names.clone().enumerate().skip(1) {
            let mut earlier = names.clone().take(index);
            if let Some((first, _)) =
                earlier.find(|(_, other)| document.text(*other) == document.text(name))
            {
                report(first, again, name);
            }
        }
        return;
    }
    let mut seen = HashMap::new();
    for (offset, name) in names {
        match seen.entry(document.text(name)) {
            Entry::Occupied(first) => report(*first.get(), offset, name),
            Entry::Vacant(place) => _ = place.insert(offset),
        }
    }
}
