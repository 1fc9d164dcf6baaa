//! All the loaders of one request, and the batches that they have in flight.

use std::any::Any;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, Waker};

use super::Batch;
use super::queue::{AnyQueue, Fetch, Queue};
use super::round::{Claim, Polled};
use crate::base::data::{RequestData, State};
use crate::base::sync::lock;

/// All the loaders of one request.
pub(crate) struct Loaders {
    request: RequestData,
    shared: Mutex<Shared>,
    has_waiting_keys: AtomicBool,
    has_new_keys: AtomicBool,
    is_closed: AtomicBool,
    /// Whether the request is being polled. A key that comes at another time is from a spawned task.
    is_polling: AtomicBool,
    /// How many of the request's own futures wait for keys that have not been dispatched.
    blocked: AtomicUsize,
}

#[derive(Default)]
struct Shared {
    queues: Vec<Arc<dyn AnyQueue>>,
    /// Present only while the request sleeps, for keys that come from a spawned task.
    sleeper: Option<Waker>,
    /// Whether the loaders that are handed out now go without a cache.
    skips_cache: bool,
}

/// What has been asked of the loaders.
#[derive(Clone, Copy, Default)]
pub(crate) struct KeyStatus {
    /// Keys have been asked for since the last dispatch.
    pub are_waiting: bool,
    /// Some have since the last check.
    pub are_new: bool,
    /// How many of the request's own futures wait for them.
    pub blocked: usize,
}

impl Loaders {
    pub fn new(request: RequestData) -> Self {
        Self {
            request,
            shared: Mutex::default(),
            has_waiting_keys: AtomicBool::new(false),
            has_new_keys: AtomicBool::new(false),
            is_closed: AtomicBool::new(false),
            is_polling: AtomicBool::new(false),
            blocked: AtomicUsize::new(0),
        }
    }

    /// Loaders that nobody drives, so that each load fetches for itself.
    pub fn closed(request: RequestData) -> Self {
        Self {
            is_closed: AtomicBool::new(true),
            ..Self::new(request)
        }
    }

    pub fn clear_caches(&self) {
        self.queues().iter().for_each(|queue| queue.clear_cache());
    }

    /// Loaders that are handed out from now on share a cache, which starts empty.
    pub fn start_caching(&self) {
        lock(&self.shared).skips_cache = false;
        self.clear_caches();
    }

    /// Loaders that are handed out from now on never cache, however long they live.
    pub fn stop_caching(&self) {
        lock(&self.shared).skips_cache = true;
        self.clear_caches();
    }

    pub(super) fn queue<B: Batch>(&self, batch: Arc<State<B>>) -> Arc<Queue<B>> {
        let Shared {
            queues,
            skips_cache,
            ..
        } = &mut *lock(&self.shared);
        let typed = |queue: &Arc<dyn AnyQueue>| {
            let queue = (queue.clone() as Arc<dyn Any + Send + Sync>).downcast::<Queue<B>>();
            queue
                .ok()
                .filter(|queue| queue.skips_cache() == *skips_cache)
        };
        queues.iter().find_map(typed).unwrap_or_else(|| {
            let queue = Arc::new(Queue::new(batch, self.request.clone(), *skips_cache));
            queues.push(queue.clone());
            queue
        })
    }

    /// Makes sure that the waiting keys will be fetched. Returns false if the request is over.
    pub(super) fn note_key(&self, is_new: bool) -> bool {
        if is_new {
            self.has_new_keys.store(true, Relaxed);
            if !self.has_waiting_keys.load(SeqCst) && !self.has_waiting_keys.swap(true, SeqCst) {
                let sleeper = lock(&self.shared).sleeper.take();
                sleeper.into_iter().for_each(Waker::wake);
            }
        }
        !self.is_closed.load(SeqCst)
    }

    #[inline]
    pub(super) fn poll_claim<T>(&self, claim: &mut Claim<T>, cx: &Context<'_>) -> Poll<()> {
        match claim.poll(cx) {
            Polled::Settled => return Poll::Ready(()),
            Polled::Blocked if self.is_polling.load(Relaxed) => {
                self.blocked.store(self.blocked.load(Relaxed) + 1, Relaxed);
            }
            Polled::Blocked | Polled::Waiting => {}
        }
        Poll::Pending
    }

    fn take_batches(&self) -> Vec<Fetch> {
        let mut fetches = Vec::new();
        self.queues()
            .into_iter()
            .for_each(|queue| queue.dispatch(&mut fetches));
        fetches
    }

    /// A copy, so that no user code runs under the lock.
    fn queues(&self) -> Vec<Arc<dyn AnyQueue>> {
        lock(&self.shared).queues.clone()
    }
}

/// The executor's side of the loaders. Once it is dropped, each load fetches for itself.
pub(crate) struct Dispatcher<'a> {
    loaders: &'a Loaders,
    in_flight: Vec<Fetch>,
}

impl<'a> Dispatcher<'a> {
    pub fn new(loaders: &'a Loaders) -> Self {
        Self {
            loaders,
            in_flight: Vec::new(),
        }
    }

    /// Polls the batches in flight, before the request itself is polled.
    pub fn poll(&mut self, cx: &mut Context<'_>) {
        lock(&self.loaders.shared).sleeper = None;
        self.in_flight
            .retain_mut(|fetch| fetch.as_mut().poll(cx).is_pending());
        self.loaders.is_polling.store(true, Relaxed);
    }

    /// Whether a batch is running, or a subscription's source has a loader that may ask for one at any time.
    pub fn is_active(&self) -> bool {
        let is_lent =
            |queue: &Arc<dyn AnyQueue>| queue.skips_cache() && Arc::strong_count(queue) > 1;
        !self.in_flight.is_empty() || lock(&self.loaders.shared).queues.iter().any(is_lent)
    }

    /// Call it after the request has been polled.
    pub fn check_keys(&self) -> KeyStatus {
        let loaders = self.loaders;
        loaders.is_polling.store(false, Relaxed);
        KeyStatus {
            are_waiting: loaders.has_waiting_keys.load(SeqCst),
            are_new: loaders.has_new_keys.swap(false, Relaxed),
            blocked: loaders.blocked.load(Relaxed),
        }
    }

    /// Starts a batch for the waiting keys. `cx` is woken when more are asked for.
    pub fn dispatch(&mut self, cx: &mut Context<'_>) {
        lock(&self.loaders.shared).sleeper = Some(cx.waker().clone());
        if self.loaders.has_waiting_keys.swap(false, SeqCst) {
            self.loaders.blocked.store(0, Relaxed);
            let mut started = self.loaders.take_batches();
            started.retain_mut(|fetch| fetch.as_mut().poll(cx).is_pending());
            self.in_flight.append(&mut started);
        }
    }
}

impl Drop for Dispatcher<'_> {
    fn drop(&mut self) {
        self.loaders.is_closed.store(true, SeqCst);
        drop(self.loaders.take_batches());
    }
}
