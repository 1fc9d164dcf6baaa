//! Postpones deferred groups and streamed items, and runs the tasks that write them.

use std::future::poll_fn;
use std::sync::Arc;
use std::task::{Context, Poll};

use super::exchange::{Exchange, Joined};
use super::gate::{Gate, Kind, Part, Postponed};
use super::stream;
use crate::base::error::{Error, PathSegment, codes};
use crate::execution::invocation::path_weight;
use crate::execution::page::Page;
use crate::execution::position::{Parent, Position};
use crate::execution::sheet::{Bubble, Sheet};
use crate::execution::source::Source;
use crate::execution::writer::{Board, Writer};
use crate::execution::{Deadline, Env};
use crate::language::ast::Directive;
use crate::plan::{Deferral, Group, Node};
use crate::resolver::Object;

/// Roughly what a task and the publisher's notes on it take.
const TASK_WEIGHT: usize = 1024;

/// Roughly what the future that writes one part takes.
const PAGE_WEIGHT: usize = 1024;

/// What every task knows.
pub(super) struct Job<'a> {
    pub env: &'a Env<'a>,
    pub exchange: &'a Exchange,
    pub deadline: Deadline,
    pub gate: Arc<Gate>,
    /// Whether a resolver's result lives until this task ends.
    pub keeps_value: bool,
    pub path: Arc<[PathSegment]>,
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
                    if job.may_start(group).await {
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
            source.weight,
            Parent::Stack(list),
        ) {
            self.spawn(Box::pin(stream::run(job, source, spot)));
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
        let (ticket, gate) = exchange.new_task();
        let frame = self.sheet.save_parent(position);
        self.sheet.budget.reserve(weight);
        let postponed = Postponed {
            ticket,
            path: path.clone(),
            kind,
            weight,
        };
        (self.sheet.postponed.get_or_insert_default()).add(frame, postponed);
        // A full sheet is about to be given up, but the source of a write must still be drained.
        (!self.sheet.is_full() || env.is_mutation()).then_some(Job {
            env,
            exchange,
            deadline,
            gate,
            keeps_value: self.keeps_value,
            path,
        })
    }
}

fn stream_directive<'e>(env: &Env<'e>, node: &Node) -> Option<&'e Directive> {
    let document = &env.planner.prepared.document;
    document.directive(&document.selection(node.ids[0]).directives, "stream")
}

/// The postponed work that no null has covered.
pub(super) fn take_postponed(sheet: &mut Sheet<'_>) -> Vec<Postponed> {
    let postponed = sheet.postponed.take().filter(|_| !sheet.is_null);
    postponed.map_or_else(Vec::new, |postponed| postponed.into_list())
}

impl Job<'_> {
    pub fn is_response_waiting(&self) -> bool {
        self.env.mailbox.is_some_and(|mailbox| mailbox.is_wanted())
    }

    /// Waits until the reader asks for a group, or the response may need what it holds. False if it is cancelled first.
    fn may_start(&self, group: &Group) -> impl Future<Output = bool> {
        let exchange = self.exchange;
        let depth = group.fields.nodes.first().map_or(0, |node| node.depth);
        let (mut awaiting_reader, mut keeping_value) = (Joined::default(), Joined::default());
        let mut is_early = false;
        poll_fn(move |cx| {
            let Some(credit) = self.gate.credit(cx) else {
                return Poll::Ready(false);
            };
            is_early |= exchange.keeping_values.has_woken(&mut keeping_value);
            if is_early || credit > 0 && exchange.is_producing() {
                return self.env.work.poll_field(depth, cx).map(|()| true);
            }
            if credit > 0 {
                exchange.awaiting_reader.join(&mut awaiting_reader, cx);
            }
            if self.keeps_value {
                exchange.keeping_values.join(&mut keeping_value, cx);
            }
            Poll::Pending
        })
    }

    pub fn page<'a, 'e>(board: &'a Board<'e>) -> Page<'a, 'e> {
        let mut page = Page::new(board, Vec::new());
        page.sheet.budget.reserve(PAGE_WEIGHT);
        page
    }

    /// Settles a page and delivers it. Then drives what it postponed, which borrows from it.
    pub async fn finish(
        page: &mut Page<'_, '_>,
        is_wanted: impl Fn(&Context<'_>) -> bool,
        deliver: impl FnOnce(Part),
    ) {
        let mut alarm = page.board.deadline.alarm();
        poll_fn(|cx| {
            page.sheet.is_null |= !is_wanted(cx);
            page.poll_settled(0, &mut alarm, cx)
        })
        .await;
        drop(alarm);
        let sheet = &mut page.sheet;
        let (mut data, mut errors) = (Vec::new(), Vec::new());
        sheet.write_data(&mut data);
        sheet.write_errors(&mut errors);
        (sheet.data, sheet.errors) = Default::default();
        deliver(Part {
            data: (!sheet.is_null).then_some(data),
            errors,
            postponed: take_postponed(sheet),
            _share: page.share.take(),
        });
        poll_fn(|cx| page.poll_postponed(cx)).await;
    }
}

async fn run_group(job: Job<'_>, object: &dyn Object, group: &Group) {
    job.env.clock.read(job.deadline);
    let board = Board::of_increment(job.env, job.deadline, &job.path, job.keeps_value);
    let mut page = Job::page(&board);
    page.write(|writer| writer.write_fields(object, &group.fields, Parent::Root));
    let is_wanted = |cx: &Context<'_>| job.gate.credit(cx).is_some();
    let deliver = |part| job.gate.deliver(|results| results.group = Some(part));
    Job::finish(&mut page, is_wanted, deliver).await;
}
