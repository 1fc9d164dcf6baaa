//! The last stage: from a plan to bytes.
//!
//! The [`writer`] walks the plan and appends JSON to a [`sheet`]. A resolver that is not ready leaves
//! a hole there, and waits in [`holes`]. When all holes are filled, [`assemble`] splices them in.

mod assemble;
mod byte_budget;
mod clock;
mod deadline;
mod driver;
mod fields;
mod fit;
mod forecast;
mod holes;
pub(crate) mod hooks;
mod incremental;
mod invocation;
mod lists;
mod operation;
mod outlet;
mod page;
mod parked;
mod position;
mod sheet;
mod source;
mod subscription;
mod turn;
mod values;
mod work_budget;
mod writer;

use byte_budget::Bytes;
use clock::Clock;
pub(crate) use deadline::Deadline;
use incremental::Exchange;
pub(crate) use operation::{run, run_now};
pub(crate) use outlet::{Mailbox, Outlet, cancellation};
use work_budget::WorkBudget;

use crate::base::error::Reporter;
use crate::base::limits::Limits;
use crate::base::request::ErrorMode;
use crate::language::ast::OperationKind;
use crate::model::Model;
use crate::plan::Planner;
use crate::resolver::{Code, Provided};

pub(crate) type BoxFuture<'a, T> = std::pin::Pin<Box<dyn Future<Output = T> + Send + 'a>>;

/// What a schema fixes for all its requests.
pub(crate) struct Settings {
    pub code: Code,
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
    /// Present if the responses go to a stream.
    mailbox: Option<&'e Mailbox>,
    clock: Clock,
    work: WorkBudget,
    /// Present if anything may be deferred or streamed.
    exchange: Option<Box<Exchange>>,
}

impl<'e> Env<'e> {
    #[inline]
    pub fn new(
        settings: &'e Settings,
        planner: Planner<'e>,
        provided: Provided<'e>,
        error_mode: ErrorMode,
        mailbox: Option<&'e Mailbox>,
    ) -> Self {
        let limit = Bytes::limit(settings.limits.response_bytes());
        let is_incremental = planner.plan.is_incremental;
        Self {
            settings,
            planner,
            provided,
            error_mode,
            mailbox,
            clock: Clock::default(),
            work: WorkBudget::new(limit),
            exchange: is_incremental.then(|| Box::new(Exchange::new(limit))),
        }
    }

    fn model(&self) -> &'e Model {
        self.provided.model
    }

    #[inline]
    fn is_mutation(&self) -> bool {
        self.planner.prepared.kind == OperationKind::Mutation
    }

    fn clear_loader_caches(&self) {
        if let Some(loaders) = self.provided.loaders {
            loaders.clear_caches();
        }
    }
}
