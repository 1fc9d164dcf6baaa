//! How those who ask for keys tell their request that there is something to dispatch.

use std::sync::Mutex;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::task::{Context, Poll, Waker};

use super::round::{Claim, Polled};
use crate::base::sync::lock;

#[derive(Default)]
pub(crate) struct Demand {
    has_waiting_keys: AtomicBool,
    has_new_keys: AtomicBool,
    is_closed: AtomicBool,
    /// Whether the request is being polled. A key that comes at another time is from a batch or a spawned task.
    is_polling: AtomicBool,
    blocked: AtomicUsize,
    /// Whether the future that is being polled has begun to wait for a key. Futures share wakers, so those cannot tell.
    is_blocking: AtomicBool,
    /// Present only while the request sleeps.
    sleeper: Mutex<Option<Waker>>,
}

/// What has been asked of a request's loaders and batch resolvers.
#[derive(Clone, Copy)]
pub(crate) struct KeyStatus {
    /// Keys have been asked for since the last dispatch.
    pub are_waiting: bool,
    /// Some have since the last check.
    pub are_new: bool,
    /// How many of the request's own futures wait for them.
    pub blocked: usize,
}

impl Demand {
    /// Makes sure that the waiting keys will be fetched.
    #[inline]
    pub fn note_key(&self) {
        self.has_new_keys.store(true, Relaxed);
        if !self.has_waiting_keys.load(SeqCst) && !self.has_waiting_keys.swap(true, SeqCst) {
            let sleeper = lock(&self.sleeper).take();
            sleeper.into_iter().for_each(Waker::wake);
        }
    }

    #[inline]
    pub fn poll_claim<T>(&self, claim: &mut Claim<T>, cx: &Context<'_>) -> Poll<()> {
        match claim.poll(cx) {
            Polled::Settled => return Poll::Ready(()),
            Polled::Blocked if self.is_polling.load(Relaxed) => {
                self.is_blocking.store(true, Relaxed);
            }
            Polled::Blocked | Polled::Waiting => {}
        }
        Poll::Pending
    }

    #[inline]
    pub(super) fn count_blocked(&self) {
        if self.is_blocking.load(Relaxed) {
            self.is_blocking.store(false, Relaxed);
            self.blocked.store(self.blocked.load(Relaxed) + 1, Relaxed);
        }
    }

    /// Whether the request is over, so that nobody will dispatch.
    #[inline]
    pub fn is_closed(&self) -> bool {
        self.is_closed.load(SeqCst)
    }

    pub(super) fn close(&self) {
        self.is_closed.store(true, SeqCst);
    }

    pub(super) fn wake_up(&self) {
        *lock(&self.sleeper) = None;
    }

    pub(super) fn start_poll(&self) {
        self.is_polling.store(true, Relaxed);
    }

    pub(super) fn end_poll(&self) -> KeyStatus {
        self.is_polling.store(false, Relaxed);
        self.count_blocked();
        KeyStatus {
            are_waiting: self.has_waiting_keys.load(SeqCst),
            are_new: self.has_new_keys.swap(false, Relaxed),
            blocked: self.blocked.load(Relaxed),
        }
    }

    /// Has `waker` woken by the next key, and says whether any are waiting now.
    pub(super) fn fall_asleep(&self, waker: &Waker) -> bool {
        *lock(&self.sleeper) = Some(waker.clone());
        self.blocked.store(0, Relaxed);
        self.has_waiting_keys.swap(false, SeqCst)
    }
}
