//! `ExecuteQuery` and `ExecuteMutation`.

use std::future::{poll_fn, ready};

use super::driver::drive;
use super::outlet::cancellation;
use super::page::Page;
use super::position::{Parent, Spot};
use super::sheet::{Bubble, Sheet};
use super::writer::{Board, Writer};
use super::{BoxFuture, Deadline, Env, Outlet, incremental, subscription};
use crate::base::error::{Error, codes};
use crate::base::response::Response;
use crate::language::ast::OperationKind;
use crate::model::caching;
use crate::plan::{Fields, Route};

/// Runs a query in which nothing can wait, without making a future.
pub(crate) fn run_now(env: &Env<'_>, deadline: Deadline) -> Response {
    let board = Board::new(env, deadline);
    let mut page = Page::of_response(&board);
    page.writer().write_query();
    finish(env, &mut page.sheet)
}

/// Runs any operation, and returns its last response unless `outlet` took that too.
pub(crate) fn run<'a>(
    env: &'a Env<'_>,
    deadline: Deadline,
    outlet: Option<&'a dyn Outlet>,
) -> impl Future<Output = Option<Response>> + Send {
    let operation: BoxFuture<'a, _> = match (env.planner.prepared.kind, outlet) {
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
    };
    drive(env, operation)
}

async fn query_or_mutate(
    env: &Env<'_>,
    deadline: Deadline,
    outlet: Option<&dyn Outlet>,
) -> Option<Response> {
    let board = Board::new(env, deadline);
    let mut page = Page::of_response(&board);
    if env.is_mutation() {
        mutate(&mut page).await;
    } else {
        page.writer().write_query();
        page.settle(0).await;
    }
    let last = match outlet {
        Some(outlet) if page.sheet.postponed.is_some() => {
            Some(Box::pin(incremental::publish(&mut page, outlet)).await)
        }
        _ => None,
    };
    if env.is_mutation() {
        // The increments that nobody will read may still be writing.
        poll_fn(|cx| page.poll_postponed(cx)).await;
    }
    // The response can then take the memory that the work held.
    page.drop_work();
    last.or_else(|| Some(finish(env, &mut page.sheet)))
}

fn finish(env: &Env<'_>, sheet: &mut Sheet<'_>) -> Response {
    let mut response = sheet.take_response();
    let policy = env.planner.prepared.cache_policy();
    caching::apply(
        policy,
        &env.provided.cache_limit,
        env.provided.data,
        &mut response,
    );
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
        env.clock.read(page.board.deadline);
        env.clear_loader_caches();
        page.writer().fill(*frame, |writer, at| match env.mailbox {
            Some(mailbox) if mailbox.is_closed() => writer.fail(&cancellation(), at),
            _ => writer.write_field(&*env.settings.code.roots[0], at),
        });
        page.settle(frames.len() - index - 1).await;
    }
}

impl<'e> Writer<'_, '_, 'e> {
    fn write_query(&mut self) {
        let root = &*self.board.env.settings.code.roots[0];
        self.write_root(|writer| {
            let fields = writer.root_fields()?;
            writer.write_fields(root, fields, Parent::Root)
        });
    }

    fn root_fields(&mut self) -> Result<&'e Fields, Bubble> {
        let mut spent = 0;
        let fields = self.board.env.planner.root(&mut spent);
        self.sheet.budget.spend(spent);
        fields.map_err(|error| {
            _ = self.report(&error, Parent::Root, None, true);
            Bubble
        })
    }
}
