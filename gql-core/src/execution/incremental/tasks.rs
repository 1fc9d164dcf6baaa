//! The tasks that write deferred groups and streamed items.

use std::future::poll_fn;
use std::pin::pin;
use std::sync::Arc;
use std::task::Poll;

use super::exchange::{Delivery, Exchange, Gate, Kind, Part, Postponed, take_postponed};
use crate::error::{Error, PathSegment, codes};
use crate::execution::invocation::path_weight;
use crate::execution::lists::Source;
use crate::execution::operation::Page;
use crate::execution::parked::{Due, Parked};
use crate::execution::position::{Parent, Position, Spot};
use crate::execution::sheet::Bubble;
use crate::execution::writer::{Board, Writer};
use crate::execution::{BoxFuture, Deadline, Env};
use crate::language::ast::Directive;
use crate::plan::{Deferral, Group, Node};
use crate::resolver::{Object, Resolved, View};

/// Roughly what a task and the publisher's notes on it take.
const TASK_WEIGHT: usize = 1024;

/// What every task knows.
#[derive(Clone)]
struct Job<'a> {
    env: &'a Env<'a>,
    exchange: &'a Exchange,
    deadline: Deadline,
    path: Arc<[PathSegment]>,
    gate: Arc<Gate>,
}

impl<'a, 'e> Writer<'_, 'a, 'e> {
    #[inline(never)]
    pub(in crate::execution) fn defer(
        &mut self,
        object: &'a dyn Object,
        deferral: &'e Deferral,
        position: Parent<'_, 'e>,
    ) {
        for group in &deferral.groups {
            let weight = TASK_WEIGHT * (group.usages.len() - 1);
            if let Some(job) = self.postpone(Kind::Group(group.usages.clone()), weight, position) {
                self.spawn(Box::pin(async move {
                    // The large future is only made once the group runs.
                    if job.is_released().await {
                        Box::pin(run_group(job, object, group)).await;
                    }
                }));
            }
        }
    }

    /// How many items of the list at `at` are written in place.
    #[inline]
    pub(in crate::execution) fn initial_count(
        &mut self,
        at: &Position<'_, 'e>,
    ) -> Result<usize, Bubble> {
        if at.spot.node.is_streamed && at.spot.level == 0 {
            self.requested_count(at)
        } else {
            Ok(usize::MAX)
        }
    }

    fn requested_count(&mut self, at: &Position<'_, 'e>) -> Result<usize, Bubble> {
        let env = self.board.env;
        let (Some(directive), Some(definition)) = (
            stream_directive(env, at.spot.node),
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
        count.or_else(|error| self.fail_or_abort(&error, at).map(|()| 0))
    }

    #[inline(never)]
    pub(in crate::execution) fn stream_rest(
        &mut self,
        source: Source<'a>,
        weight: usize,
        list: &Position<'_, 'e>,
    ) {
        let (env, spot) = (self.board.env, list.spot);
        let label =
            stream_directive(env, spot.node).and_then(|directive| env.planner.label(directive));
        if let Some(job) = self.postpone(
            Kind::Stream {
                label,
                next: source.index,
            },
            weight,
            Parent::Stack(list),
        ) {
            self.spawn(Box::pin(run_stream(job, source, spot)));
        }
    }

    fn postpone(&mut self, kind: Kind, weight: usize, position: Parent<'_, 'e>) -> Option<Job<'e>> {
        let Board { env, deadline, .. } = *self.board;
        let exchange = env.exchange.as_deref()?;
        let path: Arc<[PathSegment]> = self.path(position).into();
        let label = if let Kind::Stream {
            label: Some(label), ..
        } = &kind
        {
            label.len()
        } else {
            0
        };
        let weight = TASK_WEIGHT + weight + label + 2 * path_weight(&path);
        let (ticket, gate) = exchange.new_task(weight);
        let frame = self.sheet.save_parent(position);
        self.sheet.spend(weight);
        self.sheet.postponed.push((
            frame,
            Postponed {
                ticket,
                path: path.clone(),
                kind,
            },
        ));
        // A full sheet is about to be given up.
        (!self.sheet.is_full()).then_some(Job {
            env,
            exchange,
            deadline,
            path,
            gate,
        })
    }
}

fn stream_directive<'e>(env: &Env<'e>, node: &Node) -> Option<&'e Directive> {
    let document = &env.planner.prepared.document;
    document.directive(&document.selection(node.ids[0]).directives, "stream")
}

impl Job<'_> {
    /// Waits for the client to be told of this task. False if it is cancelled first.
    async fn is_released(&self) -> bool {
        poll_fn(|cx| match self.gate.credit(cx) {
            Some(0) => Poll::Pending,
            credit => Poll::Ready(credit.is_some()),
        })
        .await
    }

    /// Delivers a settled page, then drives what it postponed, which borrows from it.
    async fn deliver(&self, page: &mut Page<'_, '_>, wrap: impl FnOnce(Part) -> Delivery) {
        let sheet = &mut page.sheet;
        let (mut data, mut errors) = (Vec::new(), Vec::new());
        sheet.write_data(&mut data);
        sheet.write_errors(&mut errors);
        (sheet.data, sheet.errors) = Default::default();
        let postponed = take_postponed(sheet);
        let has_more = !postponed.is_empty();
        self.exchange.deliver(wrap(Part {
            data: (!sheet.is_null).then_some(data),
            errors,
            postponed,
            _held: page.held.take(),
        }));
        if has_more {
            poll_fn(|cx| page.poll_postponed(cx)).await;
        }
    }
}

async fn run_group(job: Job<'_>, object: &dyn Object, group: &Group) {
    let board = Board::new(job.env, job.deadline, &job.path);
    let mut page = Page::new(&board, Vec::new());
    page.write(|writer| writer.write_fields(object, &group.fields, Parent::Root));
    let is_wanted = {
        let mut settle = pin!(page.settle(0));
        poll_fn(|cx| {
            job.gate.credit(cx).map_or(Poll::Ready(false), |_| {
                settle.as_mut().poll(cx).map(|()| true)
            })
        })
        .await
    };
    if is_wanted {
        job.deliver(&mut page, |part| Delivery::Group(job.gate.id, part))
            .await;
    }
}

/// Pulls items while it has credit, and writes them concurrently.
async fn run_stream<'a>(job: Job<'a>, mut source: Source<'a>, list: Spot<'a>) {
    let mut items: Parked<BoxFuture<'_, ()>> = Parked::new();
    let mut alarm = job.deadline.alarm();
    let mut has_ended = false;
    poll_fn(|cx| {
        let credit = job.gate.credit(cx);
        if credit.is_none() {
            source.stop();
        }
        while !source.is_over() && credit.is_some_and(|credit| source.index < credit) {
            let index = source.index;
            let polled = if job.deadline.has_passed() {
                Poll::Pending
            } else {
                source.poll(cx)
            };
            let item = match polled {
                Poll::Ready(Some(item)) => item,
                Poll::Pending if alarm.has_rung(cx) => {
                    source.stop();
                    source.index += 1;
                    job.deadline.error().into()
                }
                _ => break,
            };
            items.spawn(Box::pin(run_item(&job, item, list, index)));
        }
        if source.is_over() && !std::mem::replace(&mut has_ended, true) {
            job.exchange
                .deliver(Delivery::End(job.gate.id, source.index));
        }
        items.start_round();
        while let Some(Due { mut work, place }) = items.next_due() {
            let polled = work.as_mut().poll(&mut place.context());
            if polled.is_pending() {
                place.keep(work)
            } else {
                place.vacate()
            }
        }
        if has_ended && items.is_empty() {
            return Poll::Ready(());
        }
        items.wake_on_progress(cx);
        Poll::Pending
    })
    .await;
}

async fn run_item(job: &Job<'_>, item: Resolved<'_>, list: Spot<'_>, index: usize) {
    let board = Board::new(job.env, job.deadline, &job.path);
    let mut page = Page::new(&board, Vec::new());
    page.write(|writer| {
        let view = item.view().unwrap_or(View::Null);
        writer.at(Parent::Root, list.item(index), |writer, at| {
            writer.write_view(view, at)
        })?;
        writer.check_room(Parent::Root, list.item(index))
    });
    page.settle(0).await;
    job.deliver(&mut page, |part| Delivery::Item(job.gate.id, index, part))
        .await;
}
