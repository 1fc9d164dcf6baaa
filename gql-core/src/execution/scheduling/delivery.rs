//! Carries a response from an operation to the reader that is polling it.
//!
//! An operation only leaves a response during a poll by its reader, so both are on one thread. A lock in this place
//! would take a quarter of a small event's time.

use std::cell::Cell;
use std::mem::ManuallyDrop;

use crate::base::response::Response;

thread_local! {
    /// It is empty between polls, so it needs no destructor.
    static LEFT: ManuallyDrop<Cell<Option<Response>>> = const { ManuallyDrop::new(Cell::new(None)) };
}

/// Lasts for one poll of an operation by its reader. Never hold one across an `await`.
pub(crate) struct Delivery {
    /// A resolver can read another operation while its own has left a response, which is set aside meanwhile.
    outer: Option<Box<Response>>,
}

impl Delivery {
    #[inline]
    pub fn start() -> Self {
        Self {
            outer: LEFT.with(|left| left.take()).map(Box::new),
        }
    }

    /// Gives a response to the innermost delivery.
    #[inline]
    pub(super) fn leave(response: Response) {
        LEFT.with(|left| left.set(Some(response)));
    }

    /// The response that has been left since the start.
    #[inline]
    pub fn take(&self) -> Option<Response> {
        LEFT.with(|left| left.take())
    }
}

impl Drop for Delivery {
    /// This also runs after a panic, so no response can reach the reader of another operation.
    #[inline]
    fn drop(&mut self) {
        LEFT.with(|left| left.set(self.outer.take().map(|outer| *outer)));
    }
}
