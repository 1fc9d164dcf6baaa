//! `CreateSourceEventStream` and `MapSourceToResponseEvent`.

use std::future::poll_fn;
use std::task::{Poll, ready};

use tracing::{Instrument, Span};

use crate::base::error::{Contained, Error, Failure, Location, PathSegment, discard};
use crate::base::response::Response;
use crate::base::spans;
use crate::execution::calls::hooks::Chain;
use crate::execution::calls::invocation::Invocation;
use crate::execution::calls::item_source::{ItemSource, is_terminal};
use crate::execution::env::Env;
use crate::execution::output::buffer::Flow;
use crate::execution::output::position::{Parent, Position, Segment};
use crate::execution::scheduling::deadline::Deadline;
use crate::execution::scheduling::outlet::{Outlet, Sending};
use crate::execution::walk::part::PendingPart;
use crate::execution::walk::writer::{PartContext, Writer, locations};
use crate::plan::Node;
use crate::resolver::{Resolved, View};

/// Returns the response that ends the subscription, if an error does. The source is dropped by then.
pub(crate) async fn run_subscription(
    env: &Env<'_>,
    deadline: Deadline,
    outlet: &dyn Outlet,
) -> Option<Response> {
    let reporter = &env.settings.reporter;
    let mut sending = Sending::none(env.mailbox?);
    end_event(env);
    let node = match env.planner.root(&mut 0).map(|fields| fields.nodes.first()) {
        Ok(node) => node?,
        Err(error) => return Some(Response::refusal(reporter, &error)),
    };
    let path = || {
        vec![PathSegment::Field(
            env.planner.prepared.document.text(node.key).to_owned(),
        )]
    };
    let place = || (locations(env, node), path());
    let refuse = |failure: &dyn Failure| Some(Response::refusal_at(reporter, failure, &place));

    let invocation = match Invocation::new(env, node, &*env.settings.code.roots[0], path()) {
        Ok(invocation) => invocation,
        Err(error) => return refuse(&error),
    };
    let context = invocation.context();
    let chain = Chain::new(&context, &invocation.client);
    let create = async {
        match chain.enter(invocation.resolve(&context)).await {
            // The `after` hooks run on each of its events.
            (outcome, _) if matches!(outcome.resolved, Resolved::Stream(_)) => outcome.resolved,
            (outcome, entered) => chain.after(outcome, entered).await,
        }
    };
    let created = Box::pin(deadline.bound(create))
        .await
        .unwrap_or_else(Resolved::from);
    let mut source = match created {
        Resolved::Stream(events) => ItemSource::new(events, usize::MAX),
        _ => match created.view().unwrap_or(View::Null) {
            View::Failed(failure) => return refuse(failure),
            // A hook answered, and that is the only event.
            answer => {
                start_event(env);
                return Some(respond(env, node, answer, deadline).await);
            }
        },
    };

    let has_hooks = invocation.has_hooks();
    let has_spans = env.settings.tracing.events;
    if !has_hooks && !has_spans && !node.waits_below {
        return respond_to_each(env, node, source, deadline, outlet, sending, &place).await;
    }
    loop {
        let mut event = poll_fn(|cx| source.poll(cx)).await?;
        let deadline = deadline.renewed();
        check_source(env, &mut event);
        start_event(env);
        let span = match has_spans {
            true => spans::event(context.field_name()),
            false => Span::none(),
        };
        if has_hooks {
            let hooked = Box::pin(deadline.bound(chain.around(async { event })));
            event = hooked
                .instrument(span.clone())
                .await
                .unwrap_or_else(|timeout: Error| timeout.into());
        }
        let event = Contained::new(event);
        if has_hooks && is_terminal(&event) {
            source.stop();
        }
        let response = match event.view().unwrap_or(View::Null) {
            View::Failed(failure) if source.is_over() => {
                span.in_scope(|| Response::terminal(reporter, failure, &place))
            }
            value => {
                respond(env, node, value, deadline)
                    .instrument(span.clone())
                    .await
            }
        };
        spans::record_errors(&span, &response);
        drop(span);
        // The event may hold a lock, and the reader may be slow.
        drop(event);
        end_event(env);
        if source.is_over() {
            return Some(response);
        }
        if !sending.send(outlet, response).await {
            return None;
        }
    }
}

/// Fails an event whose source may have looked ahead past its allowance, and so was shown too little.
#[inline]
fn check_source(env: &Env<'_>, event: &mut Resolved<'_>) {
    if let Err(excess) = env.planner.allowance.check()
        && !matches!(event.view(), Some(View::Failed(_)))
    {
        discard(std::mem::replace(event, excess.into()));
    }
}

/// An event has its own time, allowance and cache.
#[inline]
fn start_event(env: &Env<'_>) {
    env.clock.start_event();
    env.planner.allowance.renew();
    env.provided.loaders.reset(false);
}

/// A source lives long, so it gets a new allowance, and what it loads between events never comes from a cache.
#[inline]
fn end_event(env: &Env<'_>) {
    env.planner.allowance.renew();
    env.provided.loaders.reset(true);
}

/// The loop of [`run_subscription`] when nothing in an event can wait, so that each is answered in the poll that yields it.
fn respond_to_each<'a>(
    env: &'a Env<'_>,
    node: &'a Node,
    mut source: ItemSource<'a>,
    deadline: Deadline,
    outlet: &'a dyn Outlet,
    mut sending: Sending<'a>,
    place: &'a (dyn Fn() -> (Vec<Location>, Vec<PathSegment>) + Sync),
) -> impl Future<Output = Option<Response>> {
    // Reading the time is a tenth of a small event, and one that only reads struct fields cannot be late.
    let deadline = match env.planner.prepared.calls_code_in_events() {
        true => deadline,
        false => Deadline::default(),
    };
    poll_fn(move |cx| {
        while ready!(sending.poll(cx)) {
            let mut event = None;
            ready!(source.poll_into(cx, &mut event));
            let Some(value) = &mut event else { break };
            check_source(env, value);
            start_event(env);
            let response = if source.is_over()
                && let Some(View::Failed(failure)) = value.view()
            {
                Response::terminal(&env.settings.reporter, failure, place)
            } else {
                respond_now(env, node, value, deadline.renewed())
            };
            discard(event);
            if source.is_over() {
                return Poll::Ready(Some(response));
            }
            end_event(env);
            sending.start(outlet, response);
        }
        Poll::Ready(None)
    })
}

/// `ExecuteSubscriptionEvent`
async fn respond(env: &Env<'_>, node: &Node, event: View<'_>, deadline: Deadline) -> Response {
    let part = PartContext::new(env, deadline);
    let mut pending = PendingPart::of_response(&part);
    write_event(&mut pending, node, |writer, at| {
        writer.write_view(event, at)
    });
    pending.settle(0).await;
    pending.buffer.take_response()
}

/// As [`respond`], without making a future, for a selection in which nothing can wait.
#[inline]
fn respond_now(env: &Env<'_>, node: &Node, event: &Resolved<'_>, deadline: Deadline) -> Response {
    let part = PartContext::new(env, deadline);
    let mut pending = PendingPart::of_response(&part);
    write_event(&mut pending, node, |writer, at| match event {
        #[cfg(feature = "dynamic")]
        _ if node.is_checked => writer.write_view(event.view().unwrap_or(View::Null), at),
        // Reads it in place, where `view` would copy what the source has only just written.
        Resolved::Borrowed(View::Object(object)) => writer.write_object(*object, at),
        Resolved::Owned(value) => writer.write_view(value.as_view(), at),
        _ => writer.write_view(event.view().unwrap_or(View::Null), at),
    });
    pending.buffer.take_response()
}

#[inline(always)]
fn write_event<'a, 'e>(
    pending: &mut PendingPart<'a, 'e>,
    node: &'e Node,
    write: impl FnOnce(&mut Writer<'_, 'a, 'e>, &Position<'_, 'e>) -> Flow,
) {
    pending.write(|writer| {
        let start = writer.buffer.data.len();
        node.prefix.write(&mut writer.buffer.data);
        writer.at(Parent::Root, Segment::field(node), write)?;
        writer.close_object(start);
        writer.check_room(Parent::Root, Segment::field(node))
    });
}
