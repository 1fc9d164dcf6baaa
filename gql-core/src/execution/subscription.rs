//! `CreateSourceEventStream` and `MapSourceToResponseEvent`.

use std::future::poll_fn;
use std::task::{Poll, ready};

use super::hooks::Chain;
use super::invocation::Invocation;
use super::lists::{Source, is_terminal};
use super::operation::Page;
use super::position::{Parent, Position, Spot};
use super::sheet::Flow;
use super::writer::{Board, Writer, locations};
use super::{Deadline, Env, Outlet};
use crate::error::{Error, Failure, Location, PathSegment};
use crate::plan::Node;
use crate::resolver::{Resolved, View};
use crate::response::Response;

/// Returns the response that ends the subscription, if an error does. The source is dropped by then.
pub(super) async fn run(
    env: &Env<'_>,
    deadline: Deadline,
    outlet: &dyn Outlet,
) -> Option<Response> {
    let reporter = &env.settings.reporter;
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

    let invocation = match Invocation::new(env, node, &*env.settings.roots[0], path()) {
        Ok(invocation) => invocation,
        Err(error) => return refuse(&error),
    };
    let context = invocation.context();
    let chain = Chain {
        context: &context,
        client: &invocation.client,
    };
    let create = async {
        match chain.before().await.instead {
            Some(outcome) => outcome.resolved,
            None => invocation.resolve(&context).await,
        }
    };
    let created = deadline.bound(create).await.unwrap_or_else(Resolved::from);
    let mut source = match created {
        Resolved::Stream(events) => Source::new(events),
        _ => match created.view().unwrap_or(View::Null) {
            View::Failed(failure) => return refuse(failure),
            // A hook answered, and that is the only event.
            answer => return Some(respond(env, node, answer, deadline).await),
        },
    };

    let has_hooks = !invocation.client.is_empty() || !context.field.definition.hooks.is_empty();
    if !has_hooks && !node.waits_below {
        env.clear_loader_caches();
        return relay(env, node, source, deadline, outlet, &place).await;
    }
    loop {
        env.clear_loader_caches();
        let mut event = poll_fn(|cx| source.poll(cx)).await?;
        let deadline = deadline.renewed();
        env.planner.allowance.renew();
        if has_hooks {
            let hooked = Box::pin(deadline.bound(chain.around(async { event })));
            event = hooked.await.unwrap_or_else(|timeout: Error| timeout.into());
        }
        let is_last = source.is_over() || (has_hooks && is_terminal(&event));
        match event.view().unwrap_or(View::Null) {
            View::Failed(failure) if is_last => {
                return Some(Response::terminal(reporter, failure, &place));
            }
            value if is_last => return Some(respond(env, node, value, deadline).await),
            value => outlet.send(respond(env, node, value, deadline).await).await,
        }
    }
}

/// The loop of [`run`] when nothing in an event can wait, so that each is answered in the poll that yields it.
fn relay<'a>(
    env: &'a Env<'_>,
    node: &'a Node,
    mut source: Source<'a>,
    deadline: Deadline,
    outlet: &'a dyn Outlet,
    place: &'a (dyn Fn() -> (Vec<Location>, Vec<PathSegment>) + Sync),
) -> impl Future<Output = Option<Response>> {
    let mut posting = None;
    poll_fn(move |cx| {
        if posting.is_none() {
            let mut event = None;
            ready!(source.poll_into(cx, &mut event));
            let Some(event) = &event else {
                return Poll::Ready(None);
            };
            env.planner.allowance.renew();
            let response = if source.is_over()
                && let Some(View::Failed(failure)) = event.view()
            {
                Response::terminal(&env.settings.reporter, failure, place)
            } else {
                respond_now(env, node, event, deadline.renewed())
            };
            if source.is_over() {
                return Poll::Ready(Some(response));
            }
            env.clear_loader_caches();
            posting = outlet.post(response);
        }
        if let Some(unfinished) = &mut posting {
            ready!(unfinished.as_mut().poll(cx));
            posting = None;
        }
        // As in `Outlet::send`, the reader polls again when it wants the next response.
        Poll::Pending
    })
}

/// `ExecuteSubscriptionEvent`
async fn respond(env: &Env<'_>, node: &Node, event: View<'_>, deadline: Deadline) -> Response {
    let board = Board::new(env, deadline, &[]);
    let mut page = Page::of_response(&board);
    write_event(&mut page, node, |writer, at| writer.write_view(event, at));
    page.settle(0).await;
    page.sheet.take_response()
}

/// As [`respond`], without making a future, for a selection in which nothing can wait.
#[inline]
fn respond_now(env: &Env<'_>, node: &Node, event: &Resolved<'_>, deadline: Deadline) -> Response {
    let board = Board::new(env, deadline, &[]);
    let mut page = Page::of_response(&board);
    write_event(&mut page, node, |writer, at| match event {
        // Reads it in place, where `view` would copy what the source has only just written.
        Resolved::Borrowed(View::Object(object)) => writer.write_object(*object, at),
        _ => writer.write_view(event.view().unwrap_or(View::Null), at),
    });
    page.sheet.take_response()
}

#[inline(always)]
fn write_event<'a, 'e>(
    page: &mut Page<'a, 'e>,
    node: &'e Node,
    write: impl FnOnce(&mut Writer<'_, 'a, 'e>, &Position<'_, 'e>) -> Flow,
) {
    page.write(|writer| {
        let start = writer.sheet.data.len();
        node.prefix.write(&mut writer.sheet.data);
        writer.at(Parent::Root, Spot::field(node), write)?;
        writer.close_object(start);
        writer.check_room(Parent::Root, Spot::field(node))
    });
}
