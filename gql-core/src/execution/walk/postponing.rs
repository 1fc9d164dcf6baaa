//! Leaves deferred fields and streamed items to tasks, which write them later.

use std::sync::Arc;

use super::deferred_group::run_group;
use super::streamed_list::run_stream;
use super::task::TaskContext;
use super::writer::{PartContext, Writer};
use crate::base::error::{Error, PathSegment, codes};
use crate::execution::calls::invocation::path_weight;
use crate::execution::calls::item_source::ItemSource;
use crate::execution::env::Env;
use crate::execution::output::buffer::Bubble;
use crate::execution::output::position::{Parent, Position};
use crate::execution::postponed::gate::{Kind, Postponed};
use crate::language::ast::Directive;
use crate::plan::{Deferral, Node};
use crate::resolver::Object;

/// Roughly what a task and the publisher's notes on it take.
const TASK_WEIGHT: usize = 1024;

/// Roughly what the publisher's note on an object or a fragment takes.
const RECORD_WEIGHT: usize = 256;

/// The same for a field that is kept, apart from its value.
const FIELD_WEIGHT: usize = 32;

#[inline(never)]
pub(crate) fn defer<'a, 'e>(
    writer: &mut Writer<'_, 'a, 'e>,
    object: &'a dyn Object,
    deferral: &'e Deferral,
    position: Parent<'_, 'e>,
) {
    if let (Some(outline), Some(coordinator)) = (&deferral.outline, &writer.part.env.coordinator)
        && coordinator.sends_whole_fragments()
    {
        let weight =
            RECORD_WEIGHT * (1 + outline.fragments.len()) + FIELD_WEIGHT * outline.members.len();
        postpone(writer, Kind::Outline(outline.clone()), weight, position);
    }
    for group in &deferral.groups {
        let weight = TASK_WEIGHT * group.usages.len();
        if let Some(task) = postpone(writer, Kind::Group(group.usages.clone()), weight, position) {
            writer.spawn(Box::pin(run_group(task, object, group)));
        }
    }
}

/// How many items of the list at `at` are written in place.
#[inline]
pub(crate) fn initial_count<'e>(
    writer: &mut Writer<'_, '_, 'e>,
    at: &Position<'_, 'e>,
) -> Result<usize, Bubble> {
    if at.segment.node.is_streamed && at.segment.level() == 0 {
        requested_count(writer, at)
    } else {
        Ok(usize::MAX)
    }
}

fn requested_count<'e>(
    writer: &mut Writer<'_, '_, 'e>,
    at: &Position<'_, 'e>,
) -> Result<usize, Bubble> {
    let env = writer.part.env;
    let (Some(directive), Some(definition)) = (
        stream_directive(env, at.segment.node),
        env.model().directive("stream"),
    ) else {
        return Ok(usize::MAX);
    };
    let count = env
        .planner
        .literals()
        .arguments(&definition.arguments, &directive.arguments)
        .and_then(|arguments| {
            let count = arguments
                .get("initialCount")
                .and_then(|count| usize::try_from(count.as_i64()?).ok());
            count.ok_or_else(|| {
                Error::new("`@stream(initialCount:)` must be 0 or more.")
                    .with_code(codes::BAD_USER_INPUT)
            })
        });
    count.or_else(|error| writer.fail_or_abort(&error, at).map(|()| 0))
}

#[inline(never)]
pub(crate) fn stream_rest<'a, 'e>(
    writer: &mut Writer<'_, 'a, 'e>,
    source: ItemSource<'a>,
    list: &Position<'_, 'e>,
) {
    let (env, segment) = (writer.part.env, list.segment);
    let label =
        stream_directive(env, segment.node).and_then(|directive| env.planner.label(directive));
    if let Some(task) = postpone(
        writer,
        Kind::Stream {
            label,
            next: source.index,
        },
        TASK_WEIGHT + source.weight,
        Parent::Stack(list),
    ) {
        writer.spawn(Box::pin(run_stream(task, source, segment)));
    }
}

fn postpone<'e>(
    writer: &mut Writer<'_, '_, 'e>,
    kind: Kind,
    weight: usize,
    position: Parent<'_, 'e>,
) -> Option<TaskContext<'e>> {
    let PartContext { env, deadline, .. } = *writer.part;
    let coordinator = env.coordinator.as_deref()?;
    let path: Arc<[PathSegment]> = writer.path(position).into();
    let (label, paths) = match &kind {
        Kind::Group(_) => (0, 2),
        Kind::Stream { label, .. } => (label.as_deref().map_or(0, str::len), 2),
        Kind::Outline(outline) => (0, outline.fragments.len()),
    };
    let weight = weight + label + paths * path_weight(&path);
    let (ticket, gate) = coordinator.new_task();
    let frame = writer.buffer.save_parent(position);
    writer.buffer.budget.reserve(weight);
    let postponed = Postponed {
        ticket,
        path: path.clone(),
        kind,
        weight,
    };
    (writer.buffer.postponed.get_or_insert_default()).add(frame, postponed);
    Some(TaskContext {
        env,
        coordinator,
        deadline,
        gate,
        keeps_value: writer.keeps_value,
        path,
    })
}

fn stream_directive<'e>(env: &Env<'e>, node: &Node) -> Option<&'e Directive> {
    let document = &env.planner.prepared.document;
    document.directive(&document.selection(node.ids[0]).directives, "stream")
}
