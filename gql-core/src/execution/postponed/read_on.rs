//! Keeps `@defer` and `@stream` from making a query hang.
//!
//! Postponed work may hold a connection that the next payload needs. Without the directive, that work would
//! run and give the connection back. So it also runs while the response waits, and its results are kept for later.

use std::pin::Pin;
use std::task::Context;
use std::time::Duration;

use tokio::runtime::Handle;
use tokio::time::{Sleep, sleep};

use super::coordinator::Coordinator;
use crate::base::error::catch;

/// Most values hold nothing, and the work under them would only compete with the payload that is due.
/// So that work starts early only after this long a wait.
const GRACE: Duration = Duration::from_millis(250);

pub(crate) struct ReadOn<'a> {
    coordinator: &'a Coordinator,
    grace: Option<Pin<Box<Sleep>>>,
    is_overdue: bool,
}

impl<'a> ReadOn<'a> {
    pub fn new(coordinator: &'a Coordinator) -> Self {
        Self {
            coordinator,
            grace: None,
            is_overdue: false,
        }
    }

    /// Whether [`Self::start`] would start anything. `cx` is woken if time alone changes that.
    pub fn is_due(&mut self, is_response_waiting: bool, cx: &mut Context<'_>) -> bool {
        let coordinator = self.coordinator;
        if !is_response_waiting {
            self.grace = None;
            return false;
        }
        let keeps_values = !coordinator.keeping_values.is_empty() && self.has_waited_long(cx);
        (keeps_values || !coordinator.paused_sources.is_empty()) && coordinator.has_room()
    }

    pub fn start(&self) {
        self.coordinator.paused_sources.wake_all();
        if self.is_overdue {
            self.coordinator.keeping_values.wake_all();
        }
    }

    fn has_waited_long(&mut self, cx: &mut Context<'_>) -> bool {
        if !self.is_overdue {
            self.grace = self.grace.take().or_else(start_timer);
            let grace = self.grace.as_mut();
            self.is_overdue = grace.is_none_or(|grace| grace.as_mut().poll(cx).is_ready());
        }
        self.is_overdue
    }
}

/// `None` outside Tokio, or on a runtime that has no timers.
fn start_timer() -> Option<Pin<Box<Sleep>>> {
    Handle::try_current().ok()?;
    catch(|| Box::pin(sleep(GRACE))).ok()
}
