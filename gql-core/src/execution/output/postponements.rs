//! The deferred and streamed work that one buffer has left for later.

use std::collections::BTreeMap;

use super::buffer::Buffer;
use super::position::FrameId;
use crate::execution::budget::bytes::Bytes;
use crate::execution::postponed::gate::Postponed;

/// A buffer's postponed work, by the frame that it lies under. Dropping any of it cancels that task.
#[derive(Default)]
pub(crate) struct Postponements(BTreeMap<Option<FrameId>, Vec<Postponed>>);

impl Postponements {
    pub fn add(&mut self, frame: Option<FrameId>, postponed: Postponed) {
        self.0.entry(frame).or_default().push(postponed);
    }

    pub fn cancel_at(&mut self, frame: FrameId) {
        self.0.remove(&Some(frame));
    }

    /// In the order in which it was postponed. Each ticket answers for its own memory from here on.
    pub fn into_list(self) -> Vec<Postponed> {
        let mut all: Vec<_> = self.0.into_values().flatten().collect();
        all.sort_unstable_by_key(|postponed| postponed.ticket.id());
        for Postponed { ticket, weight, .. } in &mut all {
            ticket.share.set(Bytes::of_bookkeeping(*weight));
        }
        all
    }
}

/// The postponed work that no null has covered.
pub(crate) fn take_postponed(buffer: &mut Buffer<'_>) -> Vec<Postponed> {
    let postponed = buffer.postponed.take().filter(|_| !buffer.is_null);
    postponed.map_or_else(Vec::new, |postponed| postponed.into_list())
}
