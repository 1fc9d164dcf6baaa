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

#[inline(never)]
pub(crate) fn defer<'a, 'e>(
    writer: &mut Writer<'_, 'a, 'e>,
    object: &'a dyn Object,
    deferral: &'e Deferral,
    position: Parent<'_, 'e>,
) {
    for group in &deferral.groups {
        let weight = TASK_WEIGHT * (group.usages.len() - 1);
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
    if at.segment.node.is_streamed && at.segment.level == 0 {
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
        source.weight,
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
    let label = if let Kind::Stream {
        label: Some(label), ..
    } = &kind
    {
        label.len()
    } else {
        0
    };
    let weight = TASK_WEIGHT + weight + label + 2 * path_weight(&path);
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
