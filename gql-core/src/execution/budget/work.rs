//! Bounds the memory of a request's running resolvers, by starting the others later.

use std::collections::VecDeque;
use std::sync::Mutex;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::task::{Context, Poll, Waker};

use super::bytes::Bytes;
use crate::base::sync::lock;
use crate::execution::scheduling::grace::Grace;

/// The futures that one request has started, and the work that waits for their memory.
///
/// A held-back field may belong to a value that owns a connection, which all the running resolvers wait for.
/// So deeper fields go first, and each depth may always run one resolver past the limit: its *overdraft*.
/// If nothing finishes for long even so, more and more of the held-back fields are started.
///
/// Only whoever polls the request uses it, so the atomics are plain cells that can cross threads.
pub(crate) struct WorkBudget {
    limit: usize,
    /// Not even a stall starts work past this.
    hard_limit: usize,
    running: AtomicUsize,
    /// How many futures that is, scopes aside.
    futures: AtomicUsize,
    /// The size of the latest future, as a guess at the next ones.
    latest: AtomicUsize,
    /// One bit for each depth whose overdraft is in use.
    overdrawn: AtomicU64,
    /// The number of queues, of which the last is never empty.
    queued_depths: AtomicUsize,
    has_finished_any: AtomicBool,
    /// Made when the first work is held back.
    held_back: Mutex<Option<Box<HeldBack>>>,
}

#[derive(Default)]
struct HeldBack {
    /// By depth.
    queues: Vec<Queue>,
    grace: Grace,
    /// How many fields the last stall started. It doubles until something finishes.
    forced: usize,
    /// How many of those have not asked yet.
    passes: usize,
}

/// The work that is held back at one depth.
#[derive(Default)]
struct Queue {
    fields: VecDeque<Waker>,
    lists: VecDeque<Waker>,
}

/// A running future's share of the budget, which it gives back on drop.
pub(crate) struct Charge<'a> {
    budget: &'a WorkBudget,
    bytes: u32,
    overdraft: Option<u8>,
    is_future: bool,
}

fn bit(depth: usize) -> u8 {
    depth.min(63) as u8
}

impl WorkBudget {
    #[inline]
    pub fn new(limit: Bytes) -> Self {
        Self {
            // Running work also takes bookkeeping, and must be held back well before that runs out.
            limit: limit.output.min(limit.bookkeeping / 2),
            hard_limit: limit.bookkeeping,
            running: AtomicUsize::new(0),
            futures: AtomicUsize::new(0),
            latest: AtomicUsize::new(1),
            overdrawn: AtomicU64::new(0),
            queued_depths: AtomicUsize::new(0),
            has_finished_any: AtomicBool::new(false),
            held_back: Mutex::default(),
        }
    }

    #[inline]
    pub fn running_futures(&self) -> usize {
        self.futures.load(Relaxed)
    }

    #[inline]
    pub fn has_room(&self) -> bool {
        self.running.load(Relaxed) < self.limit
    }

    #[inline]
    fn may_overdraw(&self, depth: usize) -> bool {
        self.overdrawn.load(Relaxed) & (1 << bit(depth)) == 0
    }

    /// Whether a resolver that may wait can be called now.
    #[inline]
    pub fn admits_field(&self, depth: usize) -> bool {
        self.has_room() || self.may_overdraw(depth)
    }

    /// Whether a list should write its next item. It stops once the fields under it are being held back.
    #[inline]
    pub fn admits_item(&self, depth: usize) -> bool {
        self.has_room() || self.queued_depths.load(Relaxed) <= depth + 1
    }

    #[inline]
    pub fn charge(&self, depth: usize, bytes: usize) -> Charge<'_> {
        let overdraft = (!self.has_room() && self.may_overdraw(depth)).then(|| bit(depth));
        if let Some(bit) = overdraft {
            self.overdrawn.fetch_or(1 << bit, Relaxed);
        }
        self.latest.store(bytes, Relaxed);
        self.futures.store(self.running_futures() + 1, Relaxed);
        self.add(bytes, overdraft, true)
    }

    /// Charges a future that only keeps a value alive. These never take the last quarter, which is for their resolvers.
    #[inline]
    pub fn charge_scope(&self, bytes: usize) -> Option<Charge<'_>> {
        (self.running.load(Relaxed) < self.limit / 4 * 3).then(|| self.add(bytes, None, false))
    }

    #[inline]
    fn add(&self, bytes: usize, overdraft: Option<u8>, is_future: bool) -> Charge<'_> {
        let bytes = bytes as u32;
        self.running
            .store(self.running.load(Relaxed) + bytes as usize, Relaxed);
        Charge {
            budget: self,
            bytes,
            overdraft,
            is_future,
        }
    }

    /// Ready when [`Self::admits_field`] is true.
    pub fn poll_field(&self, depth: usize, cx: &Context<'_>) -> Poll<()> {
        if self.admits_field(depth) || self.take_pass() {
            return Poll::Ready(());
        }
        self.queue_field(depth, cx.waker());
        Poll::Pending
    }

    fn take_pass(&self) -> bool {
        let mut held_back = lock(&self.held_back);
        let held_back = held_back.as_mut().filter(|it| it.passes > 0);
        held_back.map(|it| it.passes -= 1).is_some()
    }

    /// Has `waker` woken when it is worth asking [`Self::admits_field`] again.
    pub fn queue_field(&self, depth: usize, waker: &Waker) {
        self.queue(depth, |queue| queue.fields.push_back(waker.clone()));
    }

    /// Has `waker` woken when the list can go on.
    pub fn queue_list(&self, depth: usize, waker: &Waker) {
        self.queue(depth, |queue| queue.lists.push_back(waker.clone()));
    }

    fn queue(&self, depth: usize, push: impl FnOnce(&mut Queue)) {
        let mut held_back = lock(&self.held_back);
        let queues = &mut held_back.get_or_insert_default().queues;
        if queues.len() <= depth {
            queues.resize_with(depth + 1, Queue::default);
            self.queued_depths.store(depth + 1, Relaxed);
        }
        push(&mut queues[depth]);
    }

    /// Wakes as much of the queued work as should fit, and says whether there was any.
    #[inline]
    pub fn wake_queued(&self, cx: &mut Context<'_>) -> bool {
        self.queued_depths.load(Relaxed) > 0 && self.wake_deepest(cx)
    }

    /// How many fields to start past the limit, because the request may be stalled.
    fn count_forced(&self, held_back: &mut HeldBack, cx: &mut Context<'_>) -> usize {
        if !held_back.grace.is_over(cx) {
            return 0;
        }
        held_back.grace = Grace::default();
        // This starts the next wait.
        held_back.grace.is_over(cx);
        let forced = match self.has_finished_any.swap(false, Relaxed) {
            true => 1,
            false => held_back.forced.saturating_mul(2).max(1),
        };
        held_back.forced = forced.min(self.count_that_fit(self.hard_limit));
        held_back.passes = held_back.forced;
        held_back.forced
    }

    fn count_that_fit(&self, limit: usize) -> usize {
        let free = limit.saturating_sub(self.running.load(Relaxed));
        free.div_ceil(self.latest.load(Relaxed).max(1))
    }

    fn wake_deepest(&self, cx: &mut Context<'_>) -> bool {
        let mut guard = lock(&self.held_back);
        let held_back = guard.get_or_insert_default();
        let mut forced = self.count_forced(held_back, cx);
        let mut places = self.count_that_fit(self.limit);
        let (queues, mut woken) = (&mut held_back.queues, Vec::new());
        let mut is_deepest = true;
        for (depth, Queue { fields, lists }) in queues.iter_mut().enumerate().rev() {
            let has_work = !fields.is_empty() || !lists.is_empty();
            for (queue, may_start_one) in [(lists, is_deepest), (fields, self.may_overdraw(depth))]
            {
                let count = places.max(may_start_one.into()).min(queue.len());
                woken.extend(queue.drain(..count));
                places = places.saturating_sub(count);
            }
            let count = forced.min(fields.len());
            woken.extend(fields.drain(..count));
            forced -= count;
            is_deepest &= !has_work;
        }
        while (queues.pop_if(|last| last.fields.is_empty() && last.lists.is_empty())).is_some() {}
        self.queued_depths.store(queues.len(), Relaxed);
        drop(guard);
        let has_woken = !woken.is_empty();
        woken.into_iter().for_each(Waker::wake);
        has_woken
    }
}

impl Drop for Charge<'_> {
    #[inline]
    fn drop(&mut self) {
        let WorkBudget {
            running,
            futures,
            overdrawn,
            ..
        } = self.budget;
        running.store(running.load(Relaxed) - self.bytes as usize, Relaxed);
        futures.store(futures.load(Relaxed) - usize::from(self.is_future), Relaxed);
        self.budget.has_finished_any.store(true, Relaxed);
        if let Some(bit) = self.overdraft {
            overdrawn.fetch_and(!(1 << bit), Relaxed);
        }
    }
}
