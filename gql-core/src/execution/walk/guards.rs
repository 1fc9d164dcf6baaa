//! Runs a field's sync guards where it stands, with no allocation.

use std::sync::OnceLock;

use super::writer::{PartContext, Writer};
use crate::base::error::PathSegment;
use crate::execution::calls::hooks::Chain;
use crate::execution::calls::invocation::{context_of, spend_on_path};
use crate::execution::output::buffer::Buffer;
use crate::execution::output::position::{Parent, Position};
use crate::resolver::{FieldPath, Object, Resolved};

/// Returns the guards' answer or refusal, if any.
#[inline]
pub(crate) fn run_guards<'a, 'e>(
    writer: &Writer<'_, 'a, 'e>,
    object: &'a dyn Object,
    at: &Position<'_, 'e>,
) -> Option<Resolved<'a>> {
    let (env, node) = (writer.part.env, at.segment.node);
    let path = LazyPath {
        part: writer.part,
        buffer: writer.buffer,
        at,
        segments: OnceLock::new(),
    };
    let chain = Chain {
        context: &context_of(env, node, object, &node.bindings, &path),
        client: &[],
    };
    let instead = chain.before_now();
    match env.planner.allowance.check() {
        Ok(()) => instead,
        // Lookahead ran out of allowance, so a guard was told too little.
        Err(excess) => Some(excess.into()),
    }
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
