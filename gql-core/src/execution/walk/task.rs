//! What the tasks of `@defer` and `@stream` have in common.

use std::future::poll_fn;
use std::sync::Arc;
use std::task::Context;

use super::part::PendingPart;
use super::writer::PartContext;
use crate::base::error::PathSegment;
use crate::execution::env::Env;
use crate::execution::output::postponements::take_postponed;
use crate::execution::postponed::coordinator::Coordinator;
use crate::execution::postponed::gate::{FinishedPart, Gate};
use crate::execution::postponed::part_errors::PartErrors;
use crate::execution::scheduling::deadline::Deadline;

/// Roughly what the future that writes one part takes.
const PART_WEIGHT: usize = 1024;

/// What every task knows.
pub(crate) struct TaskContext<'a> {
    pub env: &'a Env<'a>,
    pub coordinator: &'a Coordinator,
    pub deadline: Deadline,
    pub gate: Arc<Gate>,
    /// Whether a resolver's result lives until this task ends.
    pub keeps_value: bool,
    pub path: Arc<[PathSegment]>,
}

impl TaskContext<'_> {
    pub fn is_response_waiting(&self) -> bool {
        self.env.mailbox.is_some_and(|mailbox| mailbox.is_wanted())
    }

    pub fn new_part<'a, 'e>(part: &'a PartContext<'e>) -> PendingPart<'a, 'e> {
        let mut pending = PendingPart::new(part, Vec::new());
        pending.buffer.budget.reserve(PART_WEIGHT);
        pending
    }

    /// Settles a part and delivers it. Then drives what it postponed, which borrows from it.
    pub async fn finish(
        pending: &mut PendingPart<'_, '_>,
        is_wanted: impl Fn(&Context<'_>) -> bool,
        deliver: impl FnOnce(FinishedPart),
    ) {
        let mut alarm = pending.part.deadline.alarm();
        poll_fn(|cx| {
            pending.buffer.is_null |= !is_wanted(cx);
            pending.poll_settled(0, &mut alarm, cx)
        })
        .await;
        drop(alarm);
        let buffer = &mut pending.buffer;
        let (mut data, mut errors) = (Vec::new(), Vec::new());
        buffer.write_data(&mut data);
        buffer.write_errors(&mut errors);
        (buffer.data, buffer.errors) = Default::default();
        let coordinator = pending.part.env.coordinator.as_ref();
        let fallback = coordinator
            .filter(|_| buffer.has_cut_writes)
            .map(|it| it.unsent_errors.clone());
        deliver(FinishedPart {
            data: (!buffer.is_null).then_some(data),
            errors: PartErrors::new(errors, fallback),
            postponed: take_postponed(buffer),
            share: pending.share.take(),
        });
        poll_fn(|cx| pending.poll_postponed(cx)).await;
    }
}
