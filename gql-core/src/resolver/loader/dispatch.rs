//! Starts and polls the batches of one request.

use std::pin::Pin;
use std::task::Context;

use super::demand::KeyStatus;
use super::loaders::Loaders;

/// One call of a batch function. Dropping it releases those who wait for it.
pub(crate) type Fetch<'a> = Pin<Box<dyn Future<Output = ()> + Send + 'a>>;

/// The executor's side of the loaders.
pub(crate) struct Dispatcher<'a> {
    loaders: &'a Loaders,
    in_flight: Vec<Fetch<'a>>,
    /// Whether keys are gathering until a batch in flight ends.
    holds_keys: bool,
}

impl<'a> Dispatcher<'a> {
    pub fn new(loaders: &'a Loaders) -> Self {
        Self {
            loaders,
            in_flight: Vec::new(),
            holds_keys: false,
        }
    }

    /// Polls the batches in flight. Call it just before the request itself is polled.
    pub fn poll(&mut self, cx: &mut Context<'_>) {
        let (demand, before) = (&self.loaders.demand, self.in_flight.len());
        demand.wake_up();
        self.in_flight
            .retain_mut(|fetch| fetch.as_mut().poll(cx).is_pending());
        if self.holds_keys && self.in_flight.len() < before {
            demand.note_key();
        }
        demand.start_poll();
    }

    /// Call it just after the request has been polled.
    pub fn check_keys(&self) -> KeyStatus {
        self.loaders.demand.end_poll()
    }

    /// Whether a batch is running, or may be asked for at any time.
    pub fn is_active(&self) -> bool {
        !self.in_flight.is_empty() || self.loaders.is_lent_to_source()
    }

    /// Starts batches for the waiting keys. `cx` is woken when more are asked for.
    ///
    /// `others` adds the batches that are not a loader's, and says whether it had to leave any keys waiting.
    pub fn dispatch(
        &mut self,
        cx: &mut Context<'_>,
        others: impl FnOnce(&mut Vec<Fetch<'a>>) -> bool,
    ) {
        if !self.loaders.demand.fall_asleep(cx.waker()) {
            return;
        }
        let mut started = Vec::new();
        self.holds_keys = others(&mut started);
        for queue in self.loaders.queues() {
            self.holds_keys |= queue.clone().dispatch(&mut started);
        }
        started.retain_mut(|fetch| fetch.as_mut().poll(cx).is_pending());
        self.in_flight.append(&mut started);
    }
}
