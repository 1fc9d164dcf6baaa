//! The task that writes one group of deferred fields.

use std::future::poll_fn;
use std::task::{Context, Poll};

use super::task::TaskContext;
use super::writer::PartContext;
use crate::execution::output::position::Parent;
use crate::plan::Group;
use crate::resolver::Object;

pub(crate) async fn run_group(task: TaskContext<'_>, object: &dyn Object, group: &Group) {
    // The large future is only made once the group runs.
    if may_start(&task, group).await {
        Box::pin(write_group(task, object, group)).await;
    }
}

/// Waits until the reader asks for a group, or the response may need what it holds. False if it is cancelled first.
fn may_start(task: &TaskContext<'_>, group: &Group) -> impl Future<Output = bool> {
    let coordinator = task.coordinator;
    let depth = group.fields.nodes.first().map_or(0, |node| node.depth);
    let mut awaiting_reader = coordinator.awaiting_reader.place();
    let mut keeping_value = coordinator.keeping_values.place();
    let mut is_early = false;
    poll_fn(move |cx| {
        let Some(credit) = task.gate.credit(cx) else {
            return Poll::Ready(false);
        };
        is_early |= keeping_value.has_woken();
        is_early |= task.keeps_value && task.env.clock.read(task.deadline);
        if is_early || credit > 0 && coordinator.is_producing() {
            return task.env.work.poll_field(depth, cx).map(|()| true);
        }
        if credit > 0 {
            awaiting_reader.join(cx);
        }
        if task.keeps_value {
            keeping_value.join(cx);
        }
        Poll::Pending
    })
}

async fn write_group(task: TaskContext<'_>, object: &dyn Object, group: &Group) {
    task.env.clock.read(task.deadline);
    let part = PartContext::of_increment(task.env, task.deadline, &task.path, task.keeps_value);
    let mut pending = TaskContext::new_part(&part);
    pending.write(|writer| writer.write_fields(object, &group.fields, Parent::Root));
    let is_wanted = |cx: &Context<'_>| task.gate.credit(cx).is_some();
    let deliver = |part| task.gate.deliver(|results| results.group = Some(part));
    TaskContext::finish(&mut pending, is_wanted, deliver).await;
}
