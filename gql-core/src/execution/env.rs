//! What stays the same while one request runs.

use super::budget::bytes::Bytes;
use super::budget::work::WorkBudget;
use super::postponed::coordinator::Coordinator;
use super::scheduling::clock::Clock;
use super::scheduling::outlet::Mailbox;
use crate::base::error::Reporter;
use crate::base::limits::Limits;
use crate::base::request::ErrorMode;
use crate::base::spans::Tracing;
use crate::language::ast::OperationKind;
use crate::model::Model;
use crate::plan::Planner;
use crate::resolver::{Code, Provided};

/// What a schema fixes for all its requests.
pub(crate) struct Settings {
    pub code: Code,
    pub reporter: Reporter,
    pub limits: Limits,
    pub tracing: Tracing,
}

/// Everything that stays the same while one request runs.
pub(crate) struct Env<'e> {
    pub settings: &'e Settings,
    pub planner: Planner<'e>,
    pub provided: Provided<'e>,
    pub error_mode: ErrorMode,
    /// Whether fields get spans or are timed. One flag covers both, so that a field checks only once.
    pub traces_fields: bool,
    /// Present if the responses go to a stream.
    pub mailbox: Option<&'e Mailbox>,
    pub clock: Clock,
    pub work: WorkBudget,
    /// Present if anything may be deferred or streamed.
    pub coordinator: Option<Box<Coordinator>>,
}

impl<'e> Env<'e> {
    #[inline(always)]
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
            traces_fields: settings.tracing.resolvers || provided.observer.is_some(),
            settings,
            planner,
            provided,
            error_mode,
            mailbox,
            clock: Clock::default(),
            work: WorkBudget::new(limit),
            coordinator: is_incremental.then(|| Box::new(Coordinator::new(limit))),
        }
    }

    pub fn model(&self) -> &'e Model {
        self.provided.model
    }

    #[inline]
    pub fn is_mutation(&self) -> bool {
        self.planner.prepared.kind == OperationKind::Mutation
    }
}
