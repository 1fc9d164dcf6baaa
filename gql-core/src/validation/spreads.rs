//! Which definition spreads which fragment.

use super::validator::Owner;

#[derive(Clone, Copy)]
pub(super) struct Spread {
    pub start: u32,
    pub fragment: usize,
}

/// The spreads of all definitions, which must be added in the order of [`Owner`].
#[derive(Default)]
pub(super) struct Spreads {
    all: Vec<Spread>,
    ends: Vec<usize>,
}

impl Spreads {
    pub fn push(&mut self, spread: Spread) {
        self.all.push(spread);
    }

    pub fn end_definition(&mut self) {
        self.ends.push(self.all.len());
    }

    pub fn of(&self, owner: Owner) -> &[Spread] {
        let start = owner.0.checked_sub(1).map_or(0, |last| self.ends[last]);
        &self.all[start..self.ends[owner.0]]
    }

    /// Tells for each definition whether it is one of `starts`, or is spread by one through any number of fragments.
    pub fn reached_from(&self, starts: impl Iterator<Item = Owner>) -> Vec<bool> {
        let mut is_reached = vec![false; self.ends.len()];
        let mut pending: Vec<_> = starts.collect();
        while let Some(owner) = pending.pop() {
            if !std::mem::replace(&mut is_reached[owner.0], true) {
                pending.extend(self.of(owner).iter().map(|spread| Owner(spread.fragment)));
            }
        }
        is_reached
    }
}
