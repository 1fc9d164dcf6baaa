//! `@defer` and `@stream`.
//!
//! Each group of deferred fields, and each streamed item, is written on a sheet of its own by a task
//! that waits at a gate. The publisher opens the gates, and turns the finished parts into payloads.

mod exchange;
mod payload;
mod publisher;
mod tasks;

use std::future::poll_fn;
use std::task::Poll;

pub(super) use exchange::{Exchange, Held, Postponed};
use publisher::Publisher;

use super::Outlet;
use super::operation::Page;
use crate::response::Response;

/// Sends the settled `page` and its increments, and returns the last payload.
///
/// Nothing runs while a payload waits for its reader, so a slow reader holds every source back.
pub(super) async fn publish(page: &mut Page<'_, '_>, outlet: &dyn Outlet) -> Response {
    let env = page.board.env;
    let mut publisher = Publisher::new(outlet.format());
    publisher.start(exchange::take_postponed(&mut page.sheet));
    let mut response = page.sheet.take_response();
    page.held = None;
    let Some(exchange) = env.exchange.as_ref().filter(|_| publisher.has_next()) else {
        return response;
    };
    publisher.announce_in(&mut response);
    while publisher.has_next() {
        outlet.send(response).await;
        env.planner.allowance.renew();
        response = poll_fn(|cx| {
            _ = page.poll_postponed(cx);
            exchange
                .take_deliveries()
                .into_iter()
                .for_each(|delivery| publisher.receive(delivery));
            publisher.take_payload().map_or(Poll::Pending, Poll::Ready)
        })
        .await;
    }
    response
}
