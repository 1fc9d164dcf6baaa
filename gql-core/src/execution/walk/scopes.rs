//! The futures that keep a value alive while the work that borrows from it waits.
//!
//! Each drives its own parked work, and is itself parked in the scope around it. So scopes nest as the borrows do.

use std::future::poll_fn;
use std::task::Poll;

use super::work::ParkedWork;
use super::writer::PartContext;
use crate::base::error::Contained;
use crate::execution::budget::work::WorkBudget;
use crate::execution::calls::hooks::Chain;
use crate::execution::calls::invocation::Invocation;
use crate::execution::output::position::FrameId;
use crate::execution::scheduling::BoxFuture;
use crate::resolver::{BatchValue, Context, Lender, Resolved, Viewable};

/// Roughly what a field takes while its hooks wait.
const HOOK_WEIGHT: usize = 1024;

/// The scope of an owned value.
pub(crate) async fn keep_value<'a>(
    part: &'a PartContext<'_>,
    frame: FrameId,
    value: Box<dyn Viewable + 'a>,
) {
    let value = Contained::new(value);
    let mut parked = new_parked_work().await;
    part.borrow(&mut parked, |writer| {
        writer.fill(frame, |writer, at| writer.write_view(value.as_view(), at))
    });
    finish_scope(part, &mut parked).await;
}

/// The scope of several values of one batch, each of which fills a hole.
pub(crate) async fn keep_batch_values(part: &PartContext<'_>, values: Vec<(FrameId, BatchValue)>) {
    let values = Contained::new(values);
    let mut parked = new_parked_work().await;
    part.borrow(&mut parked, |writer| {
        for (frame, value) in values.iter() {
            writer.fill_unless_cancelled(*frame, Resolved::Borrowed(value.as_view()));
        }
    });
    finish_scope(part, &mut parked).await;
}

/// The scope of a value whose result is still to come, and borrows from it.
pub(crate) async fn keep_lender<'a>(
    part: &'a PartContext<'_>,
    frame: FrameId,
    lender: Box<dyn Lender + 'a>,
) {
    let lender = Contained::new(lender);
    let mut parked = new_parked_work().await;
    part.borrow(&mut parked, |writer| {
        writer.fill(frame, |writer, at| writer.write_resolved(lender.lend(), at))
    });
    finish_scope(part, &mut parked).await;
}

/// The scope of an invocation, whose result may borrow from it.
pub(crate) async fn run_invocation<'a>(
    part: &'a PartContext<'_>,
    frame: FrameId,
    invocation: Invocation<'a>,
    weight: usize,
) {
    let (context, allowance) = (invocation.context(), part.env.planner.allowance);
    let shortfalls = allowance.shortfalls();
    let resolved = if !invocation.has_hooks() {
        invocation.resolve(&context).await
    } else {
        resolve_within_hooks(&part.env.work, &invocation, &context).await
    };
    let mut parked = new_parked_work().await;
    part.borrow(&mut parked, |writer| {
        writer.buffer.budget.release(weight);
        writer.fill(frame, |writer, at| {
            match allowance.check_since(shortfalls) {
                _ if writer.buffer.is_dead(frame) => writer.finish_under_null(resolved, at),
                Ok(()) => writer.write_resolved(resolved, at),
                // Lookahead ran out of allowance, so the resolver was told too little.
                Err(excess) => writer.fail_or_abort(&excess, at),
            }
        });
    });
    finish_scope(part, &mut parked).await;
}

/// Boxed apart, so that neither what stays while the sub-fields wait nor the stack frame above them is large.
fn resolve_within_hooks<'c>(
    budget: &'c WorkBudget,
    invocation: &'c Invocation<'c>,
    context: &'c Context<'c>,
) -> BoxFuture<'c, Resolved<'c>> {
    Box::pin(async move {
        let depth = invocation.node.depth;
        let charge = budget.charge(depth, HOOK_WEIGHT);
        // Others may have used up the budget while the `before` hooks waited.
        let resolve = async move {
            drop(charge);
            poll_fn(|cx| budget.poll_field(depth, cx)).await;
            invocation.resolve(context).await
        };
        Chain::new(context, &invocation.client)
            .around(resolve)
            .await
    })
}

/// Each waker that a scope is polled with wakes its entry for good, so its own first entry can share that.
fn new_parked_work<'a>() -> impl Future<Output = ParkedWork<'a>> {
    poll_fn(|cx| Poll::Ready(ParkedWork::within(cx.waker().clone())))
}

/// Drives the work that a scope has parked.
///
/// It resumes nothing on its first poll. That poll can come while an outer position is being written, and a hole that
/// was filled then would put its bytes in the middle of that position's.
fn finish_scope<'a>(
    part: &'a PartContext<'_>,
    parked: &mut ParkedWork<'a>,
) -> impl Future<Output = ()> {
    let mut is_first = true;
    poll_fn(move |cx| {
        if !std::mem::take(&mut is_first) {
            part.borrow(parked, |writer| writer.resume());
        }
        if parked.is_empty() {
            return Poll::Ready(());
        }
        parked.adopt_waker(cx);
        parked.wake_on_progress(cx);
        Poll::Pending
    })
}
