//! Lets the runtime's other tasks and timers run before a request goes on.

use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll, Wake, Waker};

/// Tokio looks at its timers and its yielded tasks every 61 polls, so this many are enough for it.
const MAX_POLLS: u8 = 128;

/// Waits for one turn of the runtime.
///
/// A task that only wakes itself goes ahead of timers, so this asks Tokio to wake it after them. That wake
/// never comes if another executor is blocking Tokio's thread. So until one has come, the task wakes itself too.
#[derive(Default)]
pub(crate) struct Turn {
    signal: Option<Arc<Signal>>,
    polls: u8,
    /// The task that Tokio has woken in this way before.
    proven: Option<Waker>,
}

struct Signal {
    has_come: AtomicBool,
    task: Waker,
}

impl Wake for Signal {
    fn wake(self: Arc<Self>) {
        self.has_come.store(true, Ordering::Release);
        self.task.wake_by_ref();
    }
}

impl Turn {
    /// The caller must then return `Pending`.
    pub fn start(&mut self, cx: &Context<'_>) {
        let signal = Arc::new(Signal {
            has_come: AtomicBool::new(false),
            task: cx.waker().clone(),
        });
        let waker = Waker::from(signal.clone());
        _ = pin!(tokio::task::yield_now()).poll(&mut Context::from_waker(&waker));
        self.ensure_wake(&signal, cx);
        (self.signal, self.polls) = (Some(signal), 0);
    }

    /// Ready unless a turn has been started and is not over.
    #[inline]
    pub fn poll(&mut self, cx: &Context<'_>) -> Poll<()> {
        match self.signal.take() {
            Some(signal) => self.poll_started(signal, cx),
            None => Poll::Ready(()),
        }
    }

    fn poll_started(&mut self, signal: Arc<Signal>, cx: &Context<'_>) -> Poll<()> {
        if signal.has_come.load(Ordering::Acquire) {
            self.proven = Some(signal.task.clone());
            return Poll::Ready(());
        }
        self.polls += 1;
        if self.polls == MAX_POLLS {
            return Poll::Ready(());
        }
        self.ensure_wake(&signal, cx);
        self.signal = Some(signal);
        Poll::Pending
    }

    fn ensure_wake(&self, signal: &Signal, cx: &Context<'_>) {
        let is_this_task = |task: &Waker| task.will_wake(cx.waker());
        if !(is_this_task(&signal.task) && self.proven.as_ref().is_some_and(is_this_task)) {
            cx.waker().wake_by_ref();
        }
    }
}
