//! `ExecuteQuery` and `ExecuteMutation`, and the loop that drives any sheet to its end.

use std::future::{poll_fn, ready};
use std::task::{Context, Poll};

use super::holes::Holes;
use super::incremental::{self, Held};
use super::position::{Parent, Spot};
use super::sheet::{Bubble, Flow, Sheet};
use super::writer::{Board, Writer};
use super::{BoxFuture, Deadline, Env, Outlet, subscription};
use crate::caching;
use crate::error::{Error, codes};
use crate::language::ast::OperationKind;
use crate::plan::{Fields, Route};
use crate::response::{DATA_PREFIX, Response};

/// Enough for most small responses, and within the allocator's quickest sizes.
const INITIAL_CAPACITY: usize = 512;

/// Runs a query in which nothing can wait, without making a future.
pub(crate) fn run_now(env: &Env<'_>, deadline: Deadline) -> Response {
    let board = Board::new(env, deadline, &[]);
    let mut page = Page::of_response(&board);
    page.writer().write_query();
    finish(env, &mut page.sheet)
}

/// Runs any operation, and returns its last response unless `outlet` took that too.
pub(crate) fn run<'a>(
    env: &'a Env<'_>,
    deadline: Deadline,
    outlet: Option<&'a dyn Outlet>,
) -> BoxFuture<'a, Option<Response>> {
    match (env.planner.prepared.kind, outlet) {
        (OperationKind::Subscription, Some(outlet)) => {
            Box::pin(subscription::run(env, deadline, outlet))
        }
        (OperationKind::Subscription, None) => {
            let message = "A subscription has many responses, so it needs a streaming transport, such as a WebSocket or `Accept: text/event-stream`, or `Schema::subscribe`.";
            let error = Error::new(message).with_code(codes::BAD_REQUEST);
            let refusal = Response::refusal(&env.settings.reporter, &error);
            Box::pin(ready(Some(refusal)))
        }
        _ => Box::pin(query_or_mutate(env, deadline, outlet)),
    }
}

async fn query_or_mutate(
    env: &Env<'_>,
    deadline: Deadline,
    outlet: Option<&dyn Outlet>,
) -> Option<Response> {
    let board = Board::new(env, deadline, &[]);
    let mut page = Page::of_response(&board);
    if env.planner.prepared.kind == OperationKind::Mutation {
        mutate(&mut page).await;
    } else {
        page.writer().write_query();
        page.settle(0).await;
    }
    match outlet {
        Some(outlet) if !page.sheet.postponed.is_empty() => {
            Some(Box::pin(incremental::publish(&mut page, outlet)).await)
        }
        _ => {
            // The response can then take the memory that they held.
            page.holes = Holes::new();
            Some(finish(env, &mut page.sheet))
        }
    }
}

fn finish(env: &Env<'_>, sheet: &mut Sheet<'_>) -> Response {
    let mut response = sheet.take_response();
    let policy = env.planner.prepared.cache_policy();
    caching::apply(policy, &env.provided, &mut response);
    response
}

/// Leaves a hole for each root field, and fills them one at a time, each with its whole selection.
async fn mutate(page: &mut Page<'_, '_>) {
    let mut frames = Vec::new();
    page.writer().write_root(|writer| {
        let start = writer.sheet.data.len();
        for node in &writer.root_fields()?.nodes {
            node.prefix.write(&mut writer.sheet.data);
            if node.route != Route::Constant {
                writer.at(Parent::Root, Spot::field(node), |writer, at| {
                    let frame = writer.sheet.save(at);
                    writer.sheet.open_hole(frame, None);
                    frames.push(frame);
                    Ok(())
                })?;
            }
        }
        writer.close_object(start);
        Ok(())
    });
    let env = page.board.env;
    for (index, frame) in frames.iter().enumerate() {
        if page.sheet.is_null || !page.sheet.is_open(*frame) {
            return;
        }
        // No write starts once the time is out, and none reads what was cached before the last.
        page.sheet.is_late = page.board.deadline.has_passed();
        env.clear_loader_caches();
        page.writer().fill(*frame, |writer, at| {
            writer.write_field(&*env.settings.roots[0], at)
        });
        page.settle(frames.len() - index - 1).await;
    }
}

impl<'e> Writer<'_, '_, 'e> {
    fn write_query(&mut self) {
        let root = &*self.board.env.settings.roots[0];
        self.write_root(|writer| {
            let fields = writer.root_fields()?;
            writer.write_fields(root, fields, Parent::Root)
        });
    }

    fn root_fields(&mut self) -> Result<&'e Fields, Bubble> {
        let mut spent = 0;
        let fields = self.board.env.planner.root(&mut spent);
        self.sheet.spend(spent);
        fields.map_err(|error| {
            _ = self.report(&error, Parent::Root, None, true);
            Bubble
        })
    }
}

/// A sheet with its outermost holes.
pub(super) struct Page<'a, 'e> {
    pub board: &'a Board<'e>,
    pub sheet: Sheet<'e>,
    holes: Holes<'a>,
    /// Under incremental delivery, this sheet's share of the one limit on all of them.
    pub held: Option<Held>,
}

impl<'a, 'e> Page<'a, 'e> {
    #[inline]
    pub fn new(board: &'a Board<'e>, data: Vec<u8>) -> Self {
        let mut page = Self {
            board,
            sheet: board.new_sheet(data),
            holes: Holes::new(),
            held: None,
        };
        if let Some(exchange) = &board.env.exchange {
            page.held
                .insert(exchange.hold(0))
                .share(&mut page.sheet, &board.env.settings.limits);
        }
        page
    }

    #[inline]
    pub fn of_response(board: &'a Board<'e>) -> Self {
        let mut data = Vec::with_capacity(INITIAL_CAPACITY);
        data.extend_from_slice(DATA_PREFIX);
        Self::new(board, data)
    }

    pub fn writer(&mut self) -> Writer<'_, 'a, 'e> {
        Writer {
            board: self.board,
            sheet: &mut self.sheet,
            holes: &mut self.holes,
        }
    }

    #[inline(always)]
    pub fn write(&mut self, root: impl FnOnce(&mut Writer<'_, 'a, 'e>) -> Flow) {
        self.writer().write_root(root);
    }

    /// Waits until no more than `unstarted` holes are open.
    pub async fn settle(&mut self, unstarted: usize) {
        let mut alarm = self.board.deadline.alarm();
        let is_settled = |sheet: &Sheet<'_>| sheet.is_null || sheet.open_holes <= unstarted;
        poll_fn(|cx| {
            if !is_settled(&self.sheet) {
                self.share_limit();
                self.writer().resume();
            }
            self.share_limit();
            if !is_settled(&self.sheet) {
                if !alarm.has_rung(cx) {
                    self.holes.wake_on_progress(cx);
                    return Poll::Pending;
                }
                self.writer().expire();
            }
            if unstarted > 0 {
                // Drops the work that a null cancelled, before the next mutation starts.
                self.writer().resume();
            }
            Poll::Ready(())
        })
        .await;
    }

    /// After [`Self::settle`], drives the work for later increments.
    pub fn poll_postponed(&mut self, cx: &mut Context<'_>) -> Poll<()> {
        self.writer().resume();
        if self.holes.is_empty() {
            return Poll::Ready(());
        }
        self.holes.wake_on_progress(cx);
        Poll::Pending
    }

    fn share_limit(&mut self) {
        if let Some(held) = &mut self.held {
            held.share(&mut self.sheet, &self.board.env.settings.limits);
        }
    }
}
