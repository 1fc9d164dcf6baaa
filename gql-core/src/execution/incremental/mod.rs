//! `@defer` and `@stream`.
//!
//! Each group of deferred fields, and each streamed item, is written on a sheet of its own by a task
//! that waits at a gate. The publisher opens the gates, and turns the finished parts into payloads.

mod exchange;
mod gate;
mod payload;
mod publisher;
mod read_on;
mod stream;
mod tasks;

use std::future::poll_fn;
use std::task::Poll;

pub(super) use exchange::Exchange;
pub(super) use gate::Postponements;
use publisher::Publisher;
pub(super) use read_on::ReadOn;

use super::outlet::{Outlet, Sending, cancellation};
use super::page::Page;
use crate::base::response::Response;

/// Sends the settled `page` and its increments, and returns the last payload.
///
/// Started work is polled throughout, but nothing new starts while a payload is on its way to the reader.
pub(super) async fn publish(page: &mut Page<'_, '_>, outlet: &dyn Outlet) -> Response {
    let env = page.board.env;
    let mut publisher = Publisher::new(outlet.format());
    publisher.start(tasks::take_postponed(&mut page.sheet));
    let mut response = page.sheet.take_response();
    page.share = None;
    let (Some(exchange), Some(mailbox), true) = (&env.exchange, env.mailbox, publisher.has_next())
    else {
        return response;
    };
    publisher.announce_in(&mut response);
    let mut alarm = Some(page.board.deadline.alarm());
    let mut sending = Sending::none(mailbox);
    while publisher.has_next() {
        mailbox.note_running_work();
        sending.start(outlet, response);
        let is_wanted = poll_fn(|cx| {
            if alarm.take_if(|alarm| alarm.has_rung(cx)).is_some() {
                exchange.expire();
            }
            _ = page.poll_postponed(cx);
            sending.poll(cx)
        });
        let mut next = None;
        if is_wanted.await {
            env.planner.allowance.renew();
            exchange.set_producing(true);
            next = poll_fn(|cx| {
                if mailbox.is_closed() {
                    return Poll::Ready(None);
                }
                if alarm.take_if(|alarm| alarm.has_rung(cx)).is_some() {
                    exchange.expire();
                }
                _ = page.poll_postponed(cx);
                (publisher.take_payload(exchange)).map_or(Poll::Pending, |it| Poll::Ready(Some(it)))
            })
            .await;
            exchange.set_producing(false);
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
