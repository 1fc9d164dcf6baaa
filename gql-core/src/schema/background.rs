//! Polls an operation from a Tokio task, between its reader's taking one response and asking for the next.

use std::future::poll_fn;
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, Waker};

use tokio::runtime::Handle;

use crate::base::response::Response;
use crate::base::sync::lock;
use crate::execution::{BoxFuture, Mailbox};

/// The reader's side. Dropping it drops the operation at once, and ends the task.
pub(super) struct Background(Arc<Mutex<State>>);

struct State {
    /// `None` once it has ended.
    operation: Option<BoxFuture<'static, Option<Response>>>,
    /// What it ended with, if the task was polling it then.
    last: Option<Response>,
    mailbox: Arc<Mailbox>,
    /// Whether the task is to poll it. Otherwise it runs in the reader's task, and sees that task's locals.
    is_reader_away: bool,
    task: Option<Waker>,
}

impl Background {
    /// Outside Tokio there is no task, and the operation only runs when its reader polls it.
    pub fn new(operation: BoxFuture<'static, Option<Response>>, mailbox: Arc<Mailbox>) -> Self {
        let state = Arc::new(Mutex::new(State {
            operation: Some(operation),
            last: None,
            mailbox,
            is_reader_away: false,
            task: None,
        }));
        if let Ok(runtime) = Handle::try_current() {
            let state = state.clone();
            runtime.spawn(poll_fn(move |cx| lock(&state).poll_for_task(cx)));
        }
        Self(state)
    }

    /// Asks for the next response, and polls the operation for the reader.
    pub fn poll(&self, cx: &mut Context<'_>) -> Poll<Option<Response>> {
        let state = &mut *lock(&self.0);
        state.is_reader_away = false;
        state.mailbox.want();
        match &mut state.operation {
            Some(operation) => operation.as_mut().poll(cx),
            None => Poll::Ready(state.last.take()),
        }
    }

    /// The reader has taken a response.
    pub fn take_over(&self) {
        let mut state = lock(&self.0);
        state.is_reader_away = true;
        let task = state.task.take();
        drop(state);
        task.into_iter().for_each(Waker::wake);
    }
}

impl State {
    fn poll_for_task(&mut self, cx: &mut Context<'_>) -> Poll<()> {
        let Some(operation) = &mut self.operation else {
            return Poll::Ready(());
        };
        self.task = Some(cx.waker().clone());
        if self.is_reader_away
            && let Poll::Ready(last) = operation.as_mut().poll(cx)
        {
            (self.operation, self.last) = (None, last);
            return Poll::Ready(());
        }
        Poll::Pending
    }
}

impl Drop for Background {
    fn drop(&mut self) {
        let mut state = lock(&self.0);
        let (operation, task) = (state.operation.take(), state.task.take());
        drop(state);
        drop(operation);
        task.into_iter().for_each(Waker::wake);
    }
}
