//! Works out which types implement each interface, and which belong to each union.

use foldhash::HashSet;

use super::registry::Registry;
use crate::model::{Composite, TypeId, TypeKind};

impl Registry<'_> {
    /// Fills in `interfaces` and `possible`.
    pub(super) fn link_abstract_types(&mut self) {
        for id in self.ids() {
            let members = self.members_of(id);
            match self.get(id).kind {
                TypeKind::Interface(_) => {
                    for member in members {
                        self.drafts[member.0 as usize].implements.push(id);
                    }
                }
                TypeKind::Union(_) => self.composite(id).possible = members,
                _ => {}
            }
        }
        for id in self.ids() {
            let interfaces = self.interfaces_of(id);
            if self.get(id).is_object() {
                for holder in interfaces.iter().chain([&id]) {
                    self.composite(*holder).possible.push(id);
                }
            }
            if !interfaces.is_empty() {
                self.composite(id).interfaces = interfaces;
            }
        }
    }

    pub(super) fn composite(&mut self, id: TypeId) -> &mut Composite {
        self.types[id.0 as usize]
            .composite_mut()
            .expect("only composite types have fields or members")
    }

    /// The types in an enum's variants, with flattened ones replaced by theirs, sorted by id.
    fn members_of(&mut self, id: TypeId) -> Vec<TypeId> {
        let is_interface = matches!(self.get(id).kind, TypeKind::Interface(_));
        let mut pending = self.draft(id).variants.clone();
        let mut opened = HashSet::default();
        let mut members = Vec::new();
        while let Some((member, is_flattened)) = pending.pop() {
            let variants = &self.draft(member).variants;
            let advice = match (&self.get(member).kind, is_flattened) {
                (TypeKind::Object(_), false) => None,
                (TypeKind::Interface(_), false) if is_interface => None,
                (_, true) if !variants.is_empty() => {
                    if opened.insert(member) {
                        pending.extend(variants);
                    }
                    continue;
                }
                (_, true) => Some("Only an enum that is a union or an interface can be flattened."),
                _ if !variants.is_empty() => {
                    Some("Add `#[gql(flatten)]` to the variant to take in its members.")
                }
                _ => Some("A variant must hold an object."),
            };
            match advice {
                None => members.push(member),
                Some(advice) => self.faults.push(format!(
                    "{} cannot hold {}. {advice}",
                    self.label(id),
                    self.label(member)
                )),
            }
        }
        members.sort_unstable();
        members.dedup();
        members
    }

    /// Those that `id` implements directly, then those that they do.
    fn interfaces_of(&mut self, id: TypeId) -> Vec<TypeId> {
        let mut found = Vec::new();
        let mut seen = HashSet::default();
        let mut pending: std::collections::VecDeque<_> =
            self.draft(id).implements.iter().copied().collect();
        while let Some(other) = pending.pop_front() {
            if !seen.insert(other) {
                continue;
            }
            if other == id {
                self.faults
                    .push(format!("{} implements itself.", self.label(id)));
            } else if matches!(self.get(other).kind, TypeKind::Interface(_)) {
                found.push(other);
                pending.extend(&self.draft(other).implements);
            } else {
                self.faults.push(format!(
                    "{} implements {}, which is not an interface.",
                    self.label(id),
                    self.label(other)
                ));
            }
        }
        found
    }
}
