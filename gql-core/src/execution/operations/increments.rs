//! Sends the payloads of `@defer` and `@stream`, at their reader's pace.

use std::future::poll_fn;
use std::task::{Context, Poll};

use super::publisher::Publisher;
use crate::base::response::Response;
use crate::execution::output::postponements::take_postponed;
use crate::execution::scheduling::clock::SLICE_LENGTH;
use crate::execution::scheduling::outlet::{Outlet, Sending, cancellation};
use crate::execution::walk::part::PendingPart;

/// Sends the settled `part` and its increments, and returns the last payload.
///
/// Started work is polled throughout, but nothing new starts while a payload is on its way to the reader.
pub(crate) async fn publish(pending: &mut PendingPart<'_, '_>, outlet: &dyn Outlet) -> Response {
    let env = pending.part.env;
    let postponed = take_postponed(&mut pending.buffer);
    let mut response = pending.buffer.take_response();
    pending.share = None;
    let mut publisher = Publisher::new(env, outlet.format());
    publisher.start(postponed, &response);
    let (Some(coordinator), Some(mailbox), true) =
        (&env.coordinator, env.mailbox, publisher.has_next())
    else {
        return response;
    };
    publisher.announce_in(&mut response);
    let mut alarm = Some(pending.part.deadline.alarm());
    let mut poll_work = |cx: &mut Context<'_>| {
        if alarm.take_if(|alarm| alarm.has_rung(cx)).is_some() {
            coordinator.expire();
        }
        _ = pending.poll_postponed(cx);
    };
    let mut sending = Sending::none(mailbox);
    while publisher.has_next() {
        mailbox.note_running_work();
        sending.start(outlet, response);
        let is_wanted = poll_fn(|cx| {
            // The reader comes first, or the time slice would go to tasks that may not start yet.
            let is_wanted = sending.poll(cx);
            if is_wanted.is_pending() {
                poll_work(cx);
            }
            is_wanted
        });
        let mut next = None;
        if is_wanted.await {
            env.planner.allowance.renew();
            coordinator.set_producing(true);
            let mut unwoken = coordinator.awaiting_reader.len();
            next = poll_fn(|cx| {
                if mailbox.is_closed() {
                    return Poll::Ready(None);
                }
                // Waking more than one slice can start would poll the rest again for every payload.
                let count = unwoken.min(SLICE_LENGTH as usize);
                coordinator.awaiting_reader.wake_first(count);
                unwoken -= count;
                if unwoken > 0 {
                    cx.waker().wake_by_ref();
                }
                poll_work(cx);
                (publisher.take_payload(coordinator))
                    .map_or(Poll::Pending, |it| Poll::Ready(Some(it)))
            })
            .await;
            coordinator.set_producing(false);
        }
        response = match next {
            Some(next) => next,
            None => {
                return Response::terminal(
                    &env.settings.reporter,
                    &cancellation(),
                    &Default::default,
                );
            }
        };
    }
    response
}
