//! Tells whether a hash has come by recently.

use std::sync::atomic::{AtomicU32, Ordering};

/// A hash is forgotten when another takes its place, and may be mistaken for another, though very seldom.
pub(super) struct Sightings(Box<[AtomicU32]>);

impl Sightings {
    pub fn new(places: usize) -> Self {
        let places = places.next_power_of_two();
        Self((0..places).map(|_| AtomicU32::new(0)).collect())
    }

    /// Notes a hash, and says whether it was there already.
    pub fn note(&self, hash: u64) -> bool {
        let (place, mark) = (hash as usize & (self.0.len() - 1), (hash >> 32) as u32);
        self.0[place].swap(mark, Ordering::Relaxed) == mark
    }
}
