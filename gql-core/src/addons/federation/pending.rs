//! The result of a future that many entities wait for.

use std::future::poll_fn;
use std::sync::{Mutex, OnceLock};
use std::task::{Context, Poll, Waker};

use crate::base::error::Contained;
use crate::base::sync::lock;
use crate::execution::BoxFuture;

/// One waiter polls the future, so that its wakes do not wake them all. If that one is dropped, another takes over.
pub(super) struct Pending<'a, T> {
    state: Mutex<State<'a, T>>,
    result: OnceLock<T>,
}

struct State<'a, T> {
    future: Option<Contained<BoxFuture<'a, T>>>,
    has_poller: bool,
    waiters: Vec<Waker>,
}

impl<'a, T> Pending<'a, T> {
    pub fn new(future: BoxFuture<'a, T>) -> Self {
        Self {
            state: Mutex::new(State {
                future: Some(Contained::new(future)),
                has_poller: false,
                waiters: Vec::new(),
            }),
            result: OnceLock::new(),
        }
    }

    pub async fn get(&self) -> &T {
        let mut poller = None;
        poll_fn(|cx| self.poll(&mut poller, cx)).await
    }

    fn poll<'p>(
        &'p self,
        poller: &mut Option<Poller<'p, 'a, T>>,
        cx: &mut Context<'_>,
    ) -> Poll<&'p T> {
        let state = &mut *lock(&self.state);
        if let Some(future) = &mut state.future {
            if !std::mem::replace(&mut state.has_poller, true) {
                *poller = Some(Poller(self));
            }
            if poller.is_none() {
                state.waiters.push(cx.waker().clone());
            } else if let Poll::Ready(result) = future.as_mut().poll(cx) {
                _ = self.result.set(result);
                state.future = None;
            }
        }
        self.result.get().map_or(Poll::Pending, Poll::Ready)
    }
}

struct Poller<'p, 'a, T>(&'p Pending<'a, T>);

impl<T> Drop for Poller<'_, '_, T> {
    fn drop(&mut self) {
        let mut state = lock(&self.0.state);
        state.has_poller = false;
        let waiters = std::mem::take(&mut state.waiters);
        drop(state);
        waiters.into_iter().for_each(Waker::wake);
    }
}
