//! Runs a field's sync guards where it stands, with no allocation.

use std::sync::OnceLock;

use super::writer::{PartContext, Writer};
use crate::base::error::{Error, PathSegment};
use crate::execution::calls::hooks::Chain;
use crate::execution::calls::invocation::{context_of, spend_on_path};
use crate::execution::output::buffer::Buffer;
use crate::execution::output::position::{Parent, Position};
use crate::resolver::{Context, FieldPath, Object, Resolved};

/// Returns the guards' answer or refusal, if any.
#[inline]
pub(crate) fn run_guards<'a, 'e>(
    writer: &Writer<'_, 'a, 'e>,
    object: &'a dyn Object,
    at: &Position<'_, 'e>,
) -> Option<Resolved<'a>> {
    let run = |context: &Context<'_>| {
        Chain {
            context,
            client: &[],
        }
        .before_now()
    };
    in_context(writer, object, at, run).unwrap_or_else(|excess| Some(excess.into()))
}

/// Runs sync code with the field's context on the stack.
#[inline]
pub(crate) fn in_context<'e, T>(
    writer: &Writer<'_, '_, 'e>,
    object: &dyn Object,
    at: &Position<'_, 'e>,
    run: impl FnOnce(&Context<'_>) -> T,
) -> Result<T, Error> {
    let (env, node) = (writer.part.env, at.segment.node);
    let path = LazyPath {
        part: writer.part,
        buffer: writer.buffer,
        at,
        segments: OnceLock::new(),
    };
    let result = run(&context_of(env, node, object, &node.bindings, &path));
    // If lookahead ran out of allowance, the code was told too little.
    env.planner.allowance.check().map(|()| result)
}

struct LazyPath<'p, 'e> {
    part: &'p PartContext<'e>,
    buffer: &'p Buffer<'e>,
    at: &'p Position<'p, 'e>,
    segments: OnceLock<Vec<PathSegment>>,
}

impl FieldPath for LazyPath<'_, '_> {
    fn segments(&self) -> &[PathSegment] {
        self.segments.get_or_init(|| {
            let PartContext { env, base, .. } = self.part;
            let document = &env.planner.prepared.document;
            let path = self.buffer.path(base, document, Parent::Stack(self.at));
            // The allowance is checked once the guards have run.
            _ = spend_on_path(env, &path);
            path
        })
    }
}
