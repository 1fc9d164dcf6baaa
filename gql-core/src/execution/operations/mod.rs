//! Runs an operation of each kind, from its root to its last response.

mod driver;
mod increments;
mod json_members;
mod kept_fields;
mod mutation;
mod payload;
mod publisher;
mod query;
mod subscription;

pub(crate) use query::run_now;

use std::future::ready;

use super::env::Env;
use super::scheduling::BoxFuture;
use super::scheduling::deadline::Deadline;
use super::scheduling::outlet::Outlet;
use crate::base::error::{Error, codes};
use crate::base::response::Response;
use crate::language::ast::OperationKind;
use driver::drive;
use mutation::run_mutation;
use query::run_query;
use subscription::run_subscription;

/// Runs any operation, and returns its last response unless `outlet` took that too.
pub(crate) fn run<'a>(
    env: &'a Env<'_>,
    deadline: Deadline,
    outlet: Option<&'a dyn Outlet>,
) -> impl Future<Output = Option<Response>> + Send {
    if let (Some(coordinator), Some(outlet)) = (&env.coordinator, outlet) {
        coordinator.set_format(outlet.format());
    }
    let operation: BoxFuture<'a, _> = match (env.planner.prepared.kind, outlet) {
        (OperationKind::Subscription, Some(outlet)) => {
            Box::pin(run_subscription(env, deadline, outlet))
        }
        (OperationKind::Subscription, None) => {
            let message = "A subscription has many responses, so it needs a streaming transport, such as a WebSocket or `Accept: text/event-stream`, or `Schema::subscribe`.";
            let error = Error::new(message).with_code(codes::BAD_REQUEST);
            let refusal = Response::refusal(&env.settings.reporter, &error);
            Box::pin(ready(Some(refusal)))
        }
        (OperationKind::Mutation, _) => Box::pin(run_mutation(env, deadline, outlet)),
        (OperationKind::Query, _) => Box::pin(run_query(env, deadline, outlet)),
    };
    drive(env, operation)
}
