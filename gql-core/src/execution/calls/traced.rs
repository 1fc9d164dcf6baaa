//! Fetches a field within its span, and times it for the request's observer.

use std::pin::Pin;
use std::task::{Context, Poll, ready};

use tracing::Span;

use super::fetch::fetch;
use crate::base::error::{PathSegment, dotted};
use crate::execution::env::Env;
use crate::plan::Node;
use crate::resolver::{Call, FieldTimer, Object, ObservedField, Resolved, Task};

/// Takes the place of [`fetch`] if [`Env::traces_fields`].
#[inline(never)]
pub(crate) fn fetch_traced<'a>(
    env: &'a Env<'_>,
    object: &'a dyn Object,
    node: &'a Node,
    call: &mut Call<'a>,
    path: &dyn Fn() -> Vec<PathSegment>,
) -> Resolved<'a> {
    let (model, parent) = (env.model(), node.parent);
    let definition = node.definition(model);
    let timer = start_timer(env, node, path);
    let resolved = fetch(env, object, node, definition, call);
    let Resolved::Future(task) = resolved else {
        return resolved;
    };
    let span = if env.settings.tracing.resolvers {
        tracing::info_span!(
            // Log filters name this target, so it stays when the code moves.
            target: "gql_core::execution::fields",
            "graphql.resolve",
            graphql.field.parent = model.get(parent).name.as_str(),
            graphql.field.name = definition.name.as_str(),
            graphql.field.path = dotted(&path())
        )
    } else {
        Span::none()
    };
    Resolved::Future(Box::pin(Traced { task, span, timer }))
}

/// Times the field until the result is dropped, if the request has an observer.
pub(crate) fn start_timer<'a>(
    env: &Env<'a>,
    node: &Node,
    path: &dyn Fn() -> Vec<PathSegment>,
) -> Option<FieldTimer<'a>> {
    let field = ObservedField {
        model: env.model(),
        parent: node.parent,
        definition: node.definition(env.model()),
        path,
    };
    FieldTimer::start(env.provided.observer, field)
}

struct Traced<'a> {
    task: Pin<Box<dyn Task<'a> + 'a>>,
    span: Span,
    timer: Option<FieldTimer<'a>>,
}

impl<'a> Task<'a> for Traced<'a> {
    fn poll_task(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Resolved<'a>> {
        let Self { task, span, timer } = self.get_mut();
        let resolved = ready!(span.in_scope(|| task.as_mut().poll_task(cx)));
        let timer = timer.take();
        Poll::Ready(match resolved {
            // The field is not done until that one is.
            Resolved::Future(task) => {
                let span = span.clone();
                Resolved::Future(Box::pin(Self { task, span, timer }))
            }
            resolved => resolved,
        })
    }

    fn weight(&self) -> usize {
        size_of::<Self>() + self.task.weight()
    }
}
