//! The last stage: from a plan to bytes.
//!
//! The [`writer`] walks the plan and appends JSON to a [`sheet`]. A resolver that is not ready leaves
//! a hole there, and waits in [`holes`]. When all holes are filled, [`assemble`] splices them in.

mod assemble;
mod deadline;
mod fields;
mod fit;
mod forecast;
mod holes;
mod hooks;
mod incremental;
mod invocation;
mod lists;
mod operation;
mod parked;
mod position;
mod sheet;
mod subscription;
mod values;
mod writer;

use std::future::poll_fn;
use std::sync::Arc;
use std::task::{Poll, ready};

pub(crate) use deadline::Deadline;
#[cfg(feature = "federation")]
pub(crate) use hooks::Chain;
use incremental::Exchange;
pub(crate) use operation::{run, run_now};

use crate::error::Reporter;
use crate::limits::Limits;
use crate::model::Model;
use crate::plan::Planner;
use crate::request::{ErrorMode, IncrementalFormat};
use crate::resolver::{Object, Provided};
use crate::response::Response;

pub(crate) type BoxFuture<'a, T> = std::pin::Pin<Box<dyn Future<Output = T> + Send + 'a>>;

/// What a schema fixes for all its requests.
pub(crate) struct Settings {
    /// The parts of the root types. The first is the query's.
    pub roots: Vec<Box<dyn Object>>,
    pub reporter: Reporter,
    pub limits: Limits,
    pub traces_resolvers: bool,
}

/// Everything that stays the same while one request runs.
pub(crate) struct Env<'e> {
    settings: &'e Settings,
    planner: Planner<'e>,
    provided: Provided<'e>,
    error_mode: ErrorMode,
    /// Present if anything may be deferred or streamed.
    exchange: Option<Arc<Exchange>>,
}

impl<'e> Env<'e> {
    pub fn new(
        settings: &'e Settings,
        planner: Planner<'e>,
        provided: Provided<'e>,
        error_mode: ErrorMode,
    ) -> Self {
        let exchange = planner.plan.is_incremental.then(Arc::default);
        Self {
            settings,
            planner,
            provided,
            error_mode,
            exchange,
        }
    }

    fn model(&self) -> &'e Model {
        self.provided.model
    }

    fn clear_loader_caches(&self) {
        if let Some(loaders) = self.provided.loaders {
            loaders.clear_caches();
        }
    }
}

/// Takes every response of an operation but its last.
pub(crate) trait Outlet: Sync {
    /// Leaves a response for the reader: at once, or by the end of the future that is returned.
    fn post(&self, response: Response) -> Option<BoxFuture<'_, ()>>;

    fn format(&self) -> IncrementalFormat;
}

impl dyn Outlet + '_ {
    /// Completes when the reader asks for the next response.
    ///
    /// It needs no waker: the stream yields the response, and polls again when asked for the next.
    #[inline]
    fn send(&self, response: Response) -> impl Future<Output = ()> {
        let (mut posting, mut is_read) = (self.post(response), false);
        poll_fn(move |cx| {
            if let Some(unfinished) = &mut posting {
                ready!(unfinished.as_mut().poll(cx));
                posting = None;
            }
            if std::mem::replace(&mut is_read, true) {
                Poll::Ready(())
            } else {
                Poll::Pending
            }
        })
    }
}
