//! Notices when a request is late, and when it has run for long enough without a break.

use std::sync::Mutex;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};
use std::time::Duration;

use tokio::task::coop::has_budget_remaining;
use tokio::time::Instant;

use super::deadline::Deadline;
use crate::base::sync::lock;

/// Reading the time costs as much as a small resolver, so it is only read now and then.
const CALLS_PER_READING: u32 = 16;

/// A slice ends after this many resumed pieces of work, or after [`SLICE_TIME`].
pub(crate) const SLICE_LENGTH: u32 = 512;
const SLICE_TIME: Duration = Duration::from_millis(2);

/// One request's sense of time. A *slice* is the work that it does in one poll.
///
/// Only whoever polls the request uses it, so the atomics are plain cells that can cross threads.
#[derive(Default)]
pub(crate) struct Clock {
    calls: AtomicU32,
    is_late: AtomicBool,
    resumed: AtomicU32,
    is_slice_over: AtomicBool,
    /// The first reading of this slice.
    slice_start: Mutex<Option<Instant>>,
}

impl Clock {
    /// Whether any reading has found the deadline passed.
    #[inline]
    pub fn is_late(&self) -> bool {
        self.is_late.load(Relaxed)
    }

    /// Reads the time, and says whether the request is late.
    pub fn read(&self, deadline: Deadline) -> bool {
        if !self.is_late() && deadline.has_passed() {
            self.is_late.store(true, Relaxed);
            self.is_slice_over.store(true, Relaxed);
        }
        self.is_late()
    }

    /// Counts a call of user code, which gives no timer a chance. Says whether the request is late.
    #[inline]
    pub fn count_call(&self, deadline: Deadline) -> bool {
        if increment(&self.calls).is_multiple_of(CALLS_PER_READING) {
            self.read(deadline)
        } else {
            self.is_late()
        }
    }

    /// Counts a piece of work that was resumed, and says whether the others must wait for the next poll.
    #[inline]
    pub fn count_resumed(&self, deadline: Deadline) -> bool {
        let resumed = increment(&self.resumed);
        if resumed.is_multiple_of(CALLS_PER_READING) {
            self.measure_slice(resumed);
        }
        self.count_call(deadline);
        // Without budget, Tokio's own futures would only answer `Pending`.
        self.is_slice_over() || !has_budget_remaining()
    }

    fn measure_slice(&self, resumed: u32) {
        let (now, mut start) = (Instant::now(), lock(&self.slice_start));
        if resumed == CALLS_PER_READING {
            *start = Some(now);
        }
        if resumed >= SLICE_LENGTH || start.is_some_and(|start| now - start >= SLICE_TIME) {
            self.is_slice_over.store(true, Relaxed);
        }
    }

    #[inline]
    pub fn start_slice(&self) {
        self.resumed.store(0, Relaxed);
        self.is_slice_over.store(false, Relaxed);
    }

    #[inline]
    pub fn is_slice_over(&self) -> bool {
        self.is_slice_over.load(Relaxed)
    }

    /// Each event of a subscription has a deadline of its own.
    #[inline]
    pub fn start_event(&self) {
        self.is_late.store(false, Relaxed);
    }
}

#[inline]
fn increment(counter: &AtomicU32) -> u32 {
    let count = counter.load(Relaxed).wrapping_add(1);
    counter.store(count, Relaxed);
    count
}
