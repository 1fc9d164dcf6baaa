//! The last stage: from a plan to bytes.
//!
//! The [`writer`] walks the plan and appends JSON to a [`sheet`]. A resolver that is not ready leaves
//! a hole there, and waits in [`holes`]. When all holes are filled, [`assemble`] splices them in.

mod assemble;
mod deadline;
mod fields;
mod fit;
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

use std::sync::Arc;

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
    /// Completes when the reader asks for the next response.
    fn send(&self, response: Response) -> BoxFuture<'_, ()>;

    fn format(&self) -> IncrementalFormat;
}
