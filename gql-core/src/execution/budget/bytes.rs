//! Bounds the memory of a response while it is written.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use crate::base::error::Error;
use crate::base::limits::Limits;

/// The records of a position that waits outweigh its JSON many times, so a low limit on the response does not lower theirs.
const MIN_BOOKKEEPING_LIMIT: usize = 64 * 1024 * 1024;

pub(crate) fn response_too_large(limits: &Limits) -> Error {
    let limit = format_args!("{} bytes", limits.response_bytes());
    Error::limit("The response is too large", limit, "with_response_bytes")
}

/// An amount of memory, in the two kinds that are bounded apart.
#[derive(Clone, Copy, Default)]
pub(crate) struct Bytes {
    /// Data and errors, and whatever else stands for time spent, such as data that a null discarded.
    pub output: usize,
    /// The executor's records of the positions that had to wait.
    pub bookkeeping: usize,
}

impl Bytes {
    #[inline]
    pub fn limit(response_bytes: usize) -> Self {
        Self {
            output: response_bytes,
            bookkeeping: response_bytes.max(MIN_BOOKKEEPING_LIMIT),
        }
    }

    pub fn of_output(output: usize) -> Self {
        Self {
            output,
            bookkeeping: 0,
        }
    }

    pub fn of_bookkeeping(bookkeeping: usize) -> Self {
        Self {
            output: 0,
            bookkeeping,
        }
    }

    fn zip(self, other: Self, combine: impl Fn(usize, usize) -> usize) -> Self {
        Self {
            output: combine(self.output, other.output),
            bookkeeping: combine(self.bookkeeping, other.bookkeeping),
        }
    }
}

/// What one buffer may still use. Its data is not taken off, since its length is known.
#[derive(Default)]
pub(crate) struct ByteBudget {
    room: Bytes,
}

impl ByteBudget {
    #[inline]
    pub fn new(limit: Bytes) -> Self {
        Self { room: limit }
    }

    #[inline]
    pub fn is_exceeded_by(&self, data: &[u8]) -> bool {
        data.len() > self.room.output
    }

    /// How many more items fit beside `data`, if each takes `each`.
    pub fn count_that_fits(&self, data: &[u8], each: Bytes) -> usize {
        let free = self
            .room
            .zip(Bytes::of_output(data.len()), usize::saturating_sub);
        let counts = free.zip(each, |free, each| free / each.max(1));
        counts.output.min(counts.bookkeeping)
    }

    /// Counts bytes as output, for good.
    #[inline]
    pub fn spend(&mut self, bytes: usize) {
        self.room.output = self.room.output.saturating_sub(bytes);
    }

    /// Counts bytes as bookkeeping. Too many use up the room for output, so that one check serves both.
    #[inline]
    pub fn reserve(&mut self, bytes: usize) {
        match self.room.bookkeeping.checked_sub(bytes) {
            Some(room) => self.room.bookkeeping = room,
            None => self.room = Bytes::default(),
        }
    }

    /// Gives back what [`Self::reserve`] took.
    #[inline]
    pub fn release(&mut self, bytes: usize) {
        self.room.bookkeeping += bytes;
    }
}

/// The memory that several holders have together. Only whoever polls the request changes it.
#[derive(Default)]
pub(crate) struct Total {
    output: AtomicUsize,
    bookkeeping: AtomicUsize,
}

impl Total {
    pub fn get(&self) -> Bytes {
        Bytes {
            output: self.output.load(Relaxed),
            bookkeeping: self.bookkeeping.load(Relaxed),
        }
    }

    fn set(&self, bytes: Bytes) {
        self.output.store(bytes.output, Relaxed);
        self.bookkeeping.store(bytes.bookkeeping, Relaxed);
    }
}

/// One holder's part of a [`Total`], which it gives back on drop.
pub(crate) struct Share {
    total: Arc<Total>,
    own: Bytes,
    /// What was taken off its buffer's budget for the other holders.
    others: Bytes,
}

impl Share {
    pub fn of(total: &Arc<Total>) -> Self {
        Self {
            total: total.clone(),
            own: Bytes::default(),
            others: Bytes::default(),
        }
    }

    /// Returns what the other holders have.
    pub fn set(&mut self, own: Bytes) -> Bytes {
        let others = self.total.get().zip(self.own, usize::saturating_sub);
        self.total.set(others.zip(own, usize::saturating_add));
        self.own = own;
        others
    }

    /// Records what a buffer uses, and leaves it the room that the other holders do not.
    pub fn balance(&mut self, budget: &mut ByteBudget, data: &[u8], limit: Bytes) {
        let room = budget.room.zip(self.others, usize::saturating_add);
        let mut own = limit.zip(room, usize::saturating_sub);
        own.output += data.len();
        self.others = self.set(own).zip(room, usize::min);
        budget.room = room.zip(self.others, usize::saturating_sub);
    }
}

impl Drop for Share {
    fn drop(&mut self) {
        self.set(Bytes::default());
    }
}
