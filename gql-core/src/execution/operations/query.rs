//! `ExecuteQuery`

use super::increments::publish;
use crate::base::response::Response;
use crate::execution::env::Env;
use crate::execution::output::buffer::Buffer;
use crate::execution::output::position::Parent;
use crate::execution::scheduling::deadline::Deadline;
use crate::execution::scheduling::outlet::Outlet;
use crate::execution::walk::part::PendingPart;
use crate::execution::walk::writer::PartContext;
use crate::model::caching;

/// Runs a query in which nothing can wait, without making a future.
pub(crate) fn run_now(env: &Env<'_>, deadline: Deadline) -> Response {
    let part = PartContext::new(env, deadline);
    let mut pending = PendingPart::of_response(&part);
    write(&mut pending);
    take_response(env, &mut pending.buffer)
}

pub(crate) async fn run_query(
    env: &Env<'_>,
    deadline: Deadline,
    outlet: Option<&dyn Outlet>,
) -> Option<Response> {
    let part = PartContext::new(env, deadline);
    let mut pending = PendingPart::of_response(&part);
    write(&mut pending);
    pending.settle(0).await;
    if let Some(outlet) = outlet.filter(|_| pending.buffer.postponed.is_some()) {
        return Some(Box::pin(publish(&mut pending, outlet)).await);
    }
    // The response can then take the memory that the work held.
    pending.drop_work();
    Some(take_response(env, &mut pending.buffer))
}

#[inline(always)]
fn write(pending: &mut PendingPart<'_, '_>) {
    let root = &*pending.part.env.settings.code.roots[0];
    pending.write(|writer| {
        let fields = writer.root_fields()?;
        writer.write_fields(root, fields, Parent::Root)
    });
}

#[inline(always)]
fn take_response(env: &Env<'_>, buffer: &mut Buffer<'_>) -> Response {
    let mut response = buffer.take_response();
    let policy = env.planner.prepared.cache_policy();
    caching::apply(
        policy,
        &env.provided.cache_limit,
        env.provided.data,
        &mut response,
    );
    response
}
