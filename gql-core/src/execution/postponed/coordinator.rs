//! What all the tasks of one request's incremental delivery share.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use super::gate::{Gate, News, TaskId, Ticket};
use super::part_errors::Unsent;
use super::waiters::Waiters;
use crate::base::request::IncrementalFormat;
use crate::base::sync::lock;
use crate::execution::budget::bytes::{Bytes, Share, Total};

pub(crate) struct Coordinator {
    limit: Bytes,
    /// The memory of every buffer, group and task that has not been sent yet.
    held: Arc<Total>,
    /// That of finished items. It is counted apart, so that reading a source on fails no other part.
    buffered: Arc<Total>,
    tasks: AtomicUsize,
    news: Arc<News>,
    pub unsent_errors: Unsent,
    sends_whole_fragments: AtomicBool,
    /// Whether the reader waits for a payload that has not been made yet.
    is_producing: AtomicBool,
    /// Tasks that the publisher has released, and that wait for the reader.
    pub awaiting_reader: Waiters,
    /// Paused sources, which may hold a connection.
    pub paused_sources: Waiters,
    /// Tasks that may hold one too, but only run early after a long wait. Most keep a resolver's result alive.
    pub keeping_values: Waiters,
}

impl Coordinator {
    pub fn new(limit: Bytes) -> Self {
        Self {
            limit,
            held: Arc::default(),
            buffered: Arc::default(),
            tasks: AtomicUsize::new(0),
            news: Arc::default(),
            unsent_errors: Unsent::default(),
            sends_whole_fragments: AtomicBool::new(false),
            is_producing: AtomicBool::new(false),
            awaiting_reader: Waiters::default(),
            paused_sources: Waiters::default(),
            keeping_values: Waiters::default(),
        }
    }

    pub fn limit(&self) -> Bytes {
        self.limit
    }

    pub fn new_share(&self) -> Share {
        Share::of(&self.held)
    }

    pub fn new_buffer_share(&self) -> Share {
        Share::of(&self.buffered)
    }

    pub fn new_task(&self) -> (Ticket, Arc<Gate>) {
        let gate = Gate::new(self.tasks.fetch_add(1, Relaxed), self.news.clone());
        (Ticket::new(gate.clone(), self.new_share()), gate)
    }

    /// The released tasks that have something to send.
    pub fn take_news(&self) -> Vec<TaskId> {
        std::mem::take(&mut lock(&self.news))
    }

    /// Must be called before anything is written.
    pub fn set_format(&self, format: IncrementalFormat) {
        let is_2022 = format == IncrementalFormat::Draft2022;
        self.sends_whole_fragments.store(is_2022, Relaxed);
    }

    pub fn sends_whole_fragments(&self) -> bool {
        self.sends_whole_fragments.load(Relaxed)
    }

    pub fn is_producing(&self) -> bool {
        self.is_producing.load(Relaxed)
    }

    pub fn set_producing(&self, is_producing: bool) {
        self.is_producing.store(is_producing, Relaxed);
    }

    /// Whether there is memory for one more finished item. If not, the list would be too large without `@stream`.
    pub fn has_room(&self) -> bool {
        self.buffered.get().output < self.limit.output
    }

    /// Whether more unfinished items would leave the other parts a quarter of the room for output.
    pub fn has_spare_output(&self) -> bool {
        self.held.get().output < self.limit.output / 4 * 3
    }

    /// The same for bookkeeping.
    pub fn has_spare_bookkeeping(&self) -> bool {
        self.held.get().bookkeeping < self.limit.bookkeeping / 4 * 3
    }

    /// Whether even most of that quarter is taken.
    pub fn is_nearly_out_of_bookkeeping(&self) -> bool {
        self.held.get().bookkeeping >= self.limit.bookkeeping / 16 * 15
    }

    /// Has the tasks that may hold a connection look at the clock, although their reader is away.
    pub fn expire(&self) {
        self.paused_sources.wake_all();
        self.keeping_values.wake_all();
    }
}
