//! Sees whether started work is polled when it can go on.
//!
//! A paused clock only moves when every task is idle. So if it moves between a wake and the next poll or the
//! drop, the work was frozen.

use std::future::poll_fn;
use std::pin::pin;
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, Wake, Waker};

use tokio::time::Instant;

use super::log::Job;
use super::places::Fault;
use super::rules::Rule;
use super::scenario::Millis;
use super::world::{World, panic_quietly};

/// Logs one piece of work, from its start until this is dropped.
pub(super) struct Watch {
    world: Arc<World>,
    index: usize,
    relay: Arc<Relay>,
    panics_on_cancel: bool,
    is_finished: bool,
}

impl Watch {
    pub fn new(world: &Arc<World>, job: Job, place: usize) -> Self {
        Self {
            world: world.clone(),
            index: world.begin(job, place),
            relay: Arc::new(Relay {
                waker: Mutex::new(Waker::noop().clone()),
                due: Mutex::new(None),
            }),
            panics_on_cancel: world.scenario.places[place].fault == Some(Fault::PanicOnCancel),
            is_finished: false,
        }
    }

    pub async fn over<T>(self, work: impl Future<Output = T>) -> T {
        let mut work = pin!(work);
        let output = poll_fn(|cx| self.poll(cx, |cx| work.as_mut().poll(cx))).await;
        self.finish();
        output
    }

    pub fn poll<T>(
        &self,
        cx: &Context<'_>,
        work: impl FnOnce(&mut Context<'_>) -> Poll<T>,
    ) -> Poll<T> {
        self.log_pause();
        self.relay.waker.lock().unwrap().clone_from(cx.waker());
        let polled = work(&mut Context::from_waker(&self.relay.clone().into()));
        if polled.is_ready() {
            // A stream that has yielded can go on at once.
            self.relay.mark_due();
        }
        polled
    }

    pub fn finish(mut self) {
        self.is_finished = true;
    }

    fn log_pause(&self) {
        let Some(due) = self.relay.due.lock().unwrap().take() else {
            return;
        };
        let pause = (due - self.world.start).as_millis() as Millis..self.world.now();
        if !pause.is_empty() {
            self.world.log().work[self.index].pauses.push(pause);
        }
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        self.log_pause();
        self.world.end(self.index, self.is_finished);
        if self.is_finished || !self.panics_on_cancel {
            return;
        }
        if !std::thread::panicking() {
            panic_quietly();
        }
        let detail = "a destructor would have panicked while another panic was unwinding";
        self.world.report(Rule::PanicsStayInside, detail.into());
    }
}

/// Passes a wake on, and keeps the time of the first since the last poll.
struct Relay {
    waker: Mutex<Waker>,
    due: Mutex<Option<Instant>>,
}

impl Relay {
    fn mark_due(&self) {
        self.due.lock().unwrap().get_or_insert_with(Instant::now);
    }
}

impl Wake for Relay {
    fn wake(self: Arc<Self>) {
        self.mark_due();
        let waker = self.waker.lock().unwrap().clone();
        waker.wake();
    }
}
