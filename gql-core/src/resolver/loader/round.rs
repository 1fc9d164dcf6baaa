//! One call of a batch function, as those who wait for it see it.

use std::future::poll_fn;
use std::pin::pin;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock};
use std::task::{Context, Poll, Waker};

use crate::base::sync::lock;

/// The keys that are fetched together share one of these, so that a key costs no allocation of its own.
pub(crate) struct Round<T> {
    /// `None` inside if the call was dropped.
    result: OnceLock<Option<T>>,
    is_started: AtomicBool,
    claims: AtomicUsize,
    wakers: Mutex<Wakers>,
}

#[derive(Default)]
struct Wakers {
    claims: Vec<Waker>,
    call: Option<Waker>,
}

impl<T> Round<T> {
    /// A round that has its result already.
    pub fn settled(result: T) -> Arc<Self> {
        let promise = Promise::new();
        promise.start();
        promise.0.settle(Some(result));
        promise.0.clone()
    }

    pub fn is_in_flight(&self) -> bool {
        self.is_started() && self.result.get().is_none()
    }

    pub fn is_started(&self) -> bool {
        self.is_started.load(Ordering::Relaxed)
    }

    pub fn was_dropped(&self) -> bool {
        matches!(self.result.get(), Some(None))
    }

    fn settle(&self, result: Option<T>) {
        if self.result.set(result).is_ok() {
            let wakers = std::mem::take(&mut lock(&self.wakers).claims);
            wakers.into_iter().for_each(Waker::wake);
        }
    }
}

/// The duty to settle a round, which it meets even when dropped, so that no waiter hangs.
pub(crate) struct Promise<T>(Arc<Round<T>>);

impl<T> Promise<T> {
    pub fn new() -> Self {
        Self(Arc::new(Round {
            result: OnceLock::new(),
            is_started: AtomicBool::new(false),
            claims: AtomicUsize::new(0),
            wakers: Mutex::default(),
        }))
    }

    pub fn round(&self) -> &Arc<Round<T>> {
        &self.0
    }

    /// No more keys can join.
    pub fn start(&self) {
        self.0.is_started.store(true, Ordering::Relaxed);
    }

    /// Runs `call` for the round's result. It may hold a connection, so it is dropped once nobody waits for it.
    pub async fn keep(self, call: impl Future<Output = T>) {
        let mut call = pin!(call);
        let result = poll_fn(|cx| {
            lock(&self.0.wakers).call = Some(cx.waker().clone());
            match self.0.claims.load(Ordering::Acquire) {
                0 => Poll::Ready(None),
                _ => call.as_mut().poll(cx).map(Some),
            }
        });
        self.0.settle(result.await);
    }
}

impl<T> Drop for Promise<T> {
    fn drop(&mut self) {
        self.0.settle(None);
    }
}

/// One waiter's interest in one key of a round.
pub(crate) struct Claim<T> {
    round: Arc<Round<T>>,
    /// The key's place in the round.
    pub index: u32,
    /// Its waker's place, or [`NO_PLACE`] until it has waited. An `Option` would make it a word longer.
    waker: u32,
}

const NO_PLACE: u32 = u32::MAX;

/// What became of a poll of a [`Claim`].
pub(crate) enum Polled {
    Settled,
    Waiting,
    /// It has begun to wait for a round that has not started.
    Blocked,
}

impl<T> Claim<T> {
    pub fn new(round: &Arc<Round<T>>, index: u32) -> Self {
        if round.result.get().is_none() {
            round.claims.fetch_add(1, Ordering::AcqRel);
        }
        Self {
            round: round.clone(),
            index,
            waker: NO_PLACE,
        }
    }

    pub fn has_round_of(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.round, &other.round)
    }

    /// `None` until it is settled, and if the call was dropped.
    #[inline]
    pub fn result(&self) -> Option<&T> {
        self.round.result.get()?.as_ref()
    }

    #[inline]
    pub fn poll(&mut self, cx: &Context<'_>) -> Polled {
        if self.round.result.get().is_some() {
            return Polled::Settled;
        }
        let wakers = &mut lock(&self.round.wakers).claims;
        if self.round.result.get().is_some() {
            return Polled::Settled;
        }
        let is_this_task = |waker: &Waker| waker.will_wake(cx.waker());
        if wakers.get(self.waker as usize).is_some_and(is_this_task) {
            return Polled::Waiting;
        }
        if !wakers.last().is_some_and(is_this_task) {
            wakers.push(cx.waker().clone());
        }
        let is_first_wait = std::mem::replace(&mut self.waker, wakers.len() as u32 - 1) == NO_PLACE;
        match is_first_wait && !self.round.is_started() {
            true => Polled::Blocked,
            false => Polled::Waiting,
        }
    }
}

impl<T> Drop for Claim<T> {
    #[inline]
    fn drop(&mut self) {
        let round = &self.round;
        if round.result.get().is_none() && round.claims.fetch_sub(1, Ordering::AcqRel) == 1 {
            let call = lock(&round.wakers).call.take();
            call.into_iter().for_each(Waker::wake);
        }
    }
}
