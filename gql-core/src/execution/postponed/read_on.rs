//! Keeps `@defer` and `@stream` from making a query hang.
//!
//! Postponed work may hold a connection that the next payload needs. Without the directive, that work would
//! run and give the connection back. So it also runs while the response waits, and its results are kept for later.

use std::task::Context;

use super::coordinator::Coordinator;
use crate::execution::scheduling::grace::Grace;

pub(crate) struct ReadOn<'a> {
    coordinator: &'a Coordinator,
    grace: Grace,
    is_overdue: bool,
}

impl<'a> ReadOn<'a> {
    pub fn new(coordinator: &'a Coordinator) -> Self {
        Self {
            coordinator,
            grace: Grace::default(),
            is_overdue: false,
        }
    }

    /// Whether [`Self::start`] would start anything. `cx` is woken if time alone changes that.
    pub fn is_due(&mut self, is_response_waiting: bool, cx: &mut Context<'_>) -> bool {
        let coordinator = self.coordinator;
        if !is_response_waiting {
            (self.grace, self.is_overdue) = (Grace::default(), false);
            return false;
        }
        let has_sources = !coordinator.paused_sources.is_empty() && coordinator.has_room();
        let has_values = !coordinator.keeping_values.is_empty();
        self.is_overdue = self.is_overdue || has_values && self.grace.is_over(cx);
        has_sources || has_values && self.is_overdue
    }

    pub fn start(&self) {
        if self.coordinator.has_room() {
            self.coordinator.paused_sources.wake_all();
        }
        if self.is_overdue {
            self.coordinator.keeping_values.wake_all();
        }
    }
}
