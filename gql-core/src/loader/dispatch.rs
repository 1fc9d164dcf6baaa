//! Starts the waiting batches whenever the request has nothing else to run.

use std::any::Any;
use std::future::poll_fn;
use std::pin::pin;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, Wake, Waker};

use super::Batch;
use super::queue::{AnyQueue, Fetch, Queue};
use crate::resolver::{RequestData, State};
use crate::sync::lock;

/// A request that is never idle, because something in it spins, still dispatches after this many polls.
const MAX_BUSY_POLLS: u32 = 256;

/// All the loaders of one request.
pub(crate) struct Loaders {
    request: RequestData,
    shared: Mutex<Shared>,
}

#[derive(Default)]
struct Shared {
    queues: Vec<Arc<dyn AnyQueue>>,
    /// Present only while the request sleeps, for keys that come from a spawned task.
    sleeper: Option<Waker>,
    /// Whether keys have been asked for since the last dispatch.
    has_waiting: bool,
    /// Whether any were since the request last fell idle.
    has_news: bool,
    is_closed: bool,
}

impl Loaders {
    pub fn new(request: RequestData) -> Self {
        Self {
            request,
            shared: Mutex::default(),
        }
    }

    /// Loaders that nobody drives, so that each load fetches for itself.
    pub fn closed(request: RequestData) -> Self {
        Self {
            request,
            shared: Mutex::new(Shared {
                is_closed: true,
                ..Shared::default()
            }),
        }
    }

    /// Runs `request`, and the batches that it asks for.
    pub async fn drive<T>(&self, request: impl Future<Output = T>) -> T {
        let _closer = Closer(self);
        let mut request = pin!(request);
        let activity = Arc::new(Activity {
            was_woken: AtomicBool::new(false),
            task: Mutex::new(Waker::noop().clone()),
        });
        let waker = Waker::from(activity.clone());
        let mut fetches: Vec<Fetch> = Vec::new();
        let mut busy_polls = 0;
        poll_fn(|cx| {
            lock(&activity.task).clone_from(cx.waker());
            lock(&self.shared).sleeper = None;
            fetches.retain_mut(|fetch| fetch.as_mut().poll(cx).is_pending());
            let has_run = activity.was_woken.swap(false, Ordering::SeqCst);
            if let Poll::Ready(output) = request.as_mut().poll(&mut Context::from_waker(&waker)) {
                return Poll::Ready(output);
            }
            busy_polls += 1;
            let is_busy = activity.was_woken.load(Ordering::SeqCst)
                || !tokio::task::coop::has_budget_remaining();
            if is_busy && busy_polls < MAX_BUSY_POLLS {
                cx.waker().wake_by_ref();
                return Poll::Pending;
            }
            if busy_polls < MAX_BUSY_POLLS && self.may_get_more_keys(has_run) {
                // This wakes the request again once the runtime's other ready tasks have had their turn.
                _ = pin!(tokio::task::yield_now()).poll(cx);
                return Poll::Pending;
            }
            busy_polls = 0;
            self.fall_asleep(cx.waker());
            let mut started = self.dispatch();
            started.retain_mut(|fetch| fetch.as_mut().poll(cx).is_pending());
            fetches.append(&mut started);
            Poll::Pending
        })
        .await
    }

    /// A resolver that yielded, or a spawned task, can be ready to run without having woken the request.
    /// So a batch waits for one turn of the runtime in which nothing happens.
    fn may_get_more_keys(&self, has_run: bool) -> bool {
        let mut shared = lock(&self.shared);
        let has_news = std::mem::take(&mut shared.has_news);
        shared.has_waiting && (has_news || has_run)
    }

    fn fall_asleep(&self, waker: &Waker) {
        let mut shared = lock(&self.shared);
        shared.sleeper = Some(waker.clone());
        shared.has_waiting = false;
    }

    pub fn clear_caches(&self) {
        self.queues().iter().for_each(|queue| queue.clear_cache());
    }

    pub(super) fn queue<B: Batch>(&self, batch: Arc<State<B>>) -> Arc<Queue<B>> {
        let queues = &mut lock(&self.shared).queues;
        let typed = |queue: &Arc<dyn AnyQueue>| {
            (queue.clone() as Arc<dyn Any + Send + Sync>)
                .downcast()
                .ok()
        };
        queues.iter().find_map(typed).unwrap_or_else(|| {
            let queue = Arc::new(Queue::new(batch, self.request.clone()));
            queues.push(queue.clone());
            queue
        })
    }

    /// Makes sure that the waiting keys will be fetched. Returns false if the request is over.
    pub(super) fn request_dispatch(&self) -> bool {
        let mut shared = lock(&self.shared);
        (shared.has_waiting, shared.has_news) = (true, true);
        let (sleeper, is_open) = (shared.sleeper.take(), !shared.is_closed);
        drop(shared);
        sleeper.into_iter().for_each(Waker::wake);
        is_open
    }

    fn close(&self) {
        lock(&self.shared).is_closed = true;
        drop(self.dispatch());
    }

    fn dispatch(&self) -> Vec<Fetch> {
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

struct Closer<'a>(&'a Loaders);

impl Drop for Closer<'_> {
    fn drop(&mut self) {
        self.0.close();
    }
}

/// A waker that notes whether the request has more to run.
struct Activity {
    was_woken: AtomicBool,
    task: Mutex<Waker>,
}

impl Wake for Activity {
    fn wake(self: Arc<Self>) {
        self.wake_by_ref();
    }

    fn wake_by_ref(self: &Arc<Self>) {
        if !self.was_woken.swap(true, Ordering::SeqCst) {
            let task = lock(&self.task).clone();
            task.wake();
        }
    }
}
