//! Bounds the batches that one source has in flight, so that keys gather meanwhile.

use std::sync::{Arc, Weak};

/// One slow batch holds no key back, and keys that come one by one still make few batches.
const MAX_IN_FLIGHT: usize = 2;

/// The batches that were started together. It lands when the last clone is dropped.
pub(crate) type Wave = Arc<()>;

#[derive(Default)]
pub(crate) struct Waves(Vec<Weak<()>>);

impl Waves {
    pub fn count(&mut self) -> usize {
        self.0.retain(|wave| wave.strong_count() > 0);
        self.0.len()
    }

    pub fn are_at_limit(&mut self) -> bool {
        self.count() >= MAX_IN_FLIGHT
    }

    pub fn start(&mut self) -> Wave {
        let wave = Wave::default();
        self.0.push(Arc::downgrade(&wave));
        wave
    }
}
