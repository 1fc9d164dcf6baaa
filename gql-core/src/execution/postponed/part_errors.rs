//! The errors of an increment, which must not be lost if they name a write that was cut short.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use crate::base::sync::lock;

/// The errors of increments that were never sent. The last response carries them instead.
pub(crate) type Unsent = Arc<Mutex<Vec<u8>>>;

#[derive(Default)]
pub(crate) struct PartErrors {
    /// Each has a comma before it.
    bytes: Vec<u8>,
    /// Where they go if they are dropped unsent.
    fallback: Option<Unsent>,
    is_sent: AtomicBool,
}

impl PartErrors {
    pub fn new(bytes: Vec<u8>, fallback: Option<Unsent>) -> Self {
        Self {
            bytes,
            fallback,
            is_sent: AtomicBool::new(false),
        }
    }

    pub fn len(&self) -> usize {
        self.bytes.len()
    }

    pub fn append(&mut self, mut other: Self) {
        self.bytes.append(&mut other.bytes);
        self.fallback = other.fallback.take().or(self.fallback.take());
    }

    /// The JSON, for a payload that will be sent.
    pub fn send(&self) -> &[u8] {
        self.is_sent.store(true, Ordering::Relaxed);
        &self.bytes
    }
}

impl Drop for PartErrors {
    fn drop(&mut self) {
        if let (Some(unsent), false) = (&self.fallback, *self.is_sent.get_mut()) {
            lock(unsent).append(&mut self.bytes);
        }
    }
}
