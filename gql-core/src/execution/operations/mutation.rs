//! `ExecuteMutation`

use std::future::poll_fn;

use super::increments::publish;
use crate::base::response::Response;
use crate::base::sync::lock;
use crate::execution::env::Env;
use crate::execution::output::position::{Parent, Segment};
use crate::execution::scheduling::deadline::Deadline;
use crate::execution::scheduling::outlet::{Outlet, cancellation};
use crate::execution::walk::part::PendingPart;
use crate::execution::walk::writer::PartContext;
use crate::plan::Route;

pub(crate) async fn run_mutation(
    env: &Env<'_>,
    deadline: Deadline,
    outlet: Option<&dyn Outlet>,
) -> Option<Response> {
    let part = PartContext::new(env, deadline);
    let mut pending = PendingPart::of_response(&part);
    write_serially(&mut pending).await;
    let mut last = match outlet.filter(|_| pending.buffer.postponed.is_some()) {
        Some(outlet) => Box::pin(publish(&mut pending, outlet)).await,
        None => pending.buffer.take_response(),
    };
    // The increments that nobody will read may still be writing.
    poll_fn(|cx| pending.poll_postponed(cx)).await;
    if let Some(coordinator) = &env.coordinator {
        last.add_errors(&lock(&coordinator.unsent_errors));
    }
    Some(last)
}

/// Leaves a hole for each root field, and fills them one at a time, each with its whole selection.
async fn write_serially(pending: &mut PendingPart<'_, '_>) {
    let mut frames = Vec::new();
    pending.writer().write_root(|writer| {
        let start = writer.buffer.data.len();
        for node in &writer.root_fields()?.nodes {
            node.prefix.write(&mut writer.buffer.data);
            if node.route != Route::Constant {
                writer.at(Parent::Root, Segment::field(node), |writer, at| {
                    let frame = writer.buffer.save(at);
                    writer.buffer.open_hole(frame, None);
                    frames.push(frame);
                    Ok(())
                })?;
            }
        }
        writer.close_object(start);
        Ok(())
    });
    let env = pending.part.env;
    for (index, frame) in frames.iter().enumerate() {
        if pending.buffer.is_null || !pending.buffer.is_open(*frame) {
            return;
        }
        // No write starts once the time is out, and none reads what was cached before the last.
        env.clock.read(pending.part.deadline);
        env.provided.loaders.reset(false);
        pending
            .writer()
            .fill(*frame, |writer, at| match env.mailbox {
                Some(mailbox) if mailbox.is_closed() => writer.fail(&cancellation(), at),
                _ => writer.write_field(&*env.settings.code.roots[0], at),
            });
        pending.settle(frames.len() - index - 1).await;
    }
}
