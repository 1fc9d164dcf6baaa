//! The stages before execution: a request's text becomes a checked operation with its variables.

use std::sync::{Arc, OnceLock};

use tracing::Span;

use super::Shared;
use super::observation::Observation;
use crate::base::dialect::Dialect;
use crate::base::error::{Error, Location, codes};
use crate::base::request::{ErrorMode, IncrementalFormat, Request};
use crate::base::spans;
use crate::base::value::Map;
use crate::language::ast::OperationKind;
use crate::model::caching;
use crate::plan::coercion::{Allowance, Variables};
use crate::plan::{Cached, Key, Plan, Planner, Prepared};
use crate::{language, validation};

/// A request that has passed every check.
pub(super) struct Admitted<'s> {
    pub prepared: Cached<'s>,
    variant: Option<Arc<Plan>>,
    variables: Variables,
    allowance: Allowance,
    cost: OnceLock<u64>,
}

impl Admitted<'_> {
    /// It is worked out when it is first asked for.
    pub fn cost(&self) -> Result<u64, Error> {
        if let Some(cost) = self.cost.get() {
            return Ok(*cost);
        }
        let cost = self.planner().cost()?;
        Ok(*self.cost.get_or_init(|| cost))
    }

    pub fn planner(&self) -> Planner<'_> {
        let plan = self.variant.as_deref().unwrap_or(self.prepared.plain());
        Planner {
            prepared: &self.prepared,
            plan,
            variables: &self.variables,
            allowance: &self.allowance,
        }
    }
}

impl Shared {
    /// `span` makes the span to work in, if the document is not in the cache.
    pub(super) fn prepare(
        &self,
        request: &Request,
        span: impl FnOnce() -> Span,
    ) -> Result<Cached<'_>, Vec<Error>> {
        let limits = &self.settings.limits;
        let (query, operation_name) = (request.query(), request.operation_name());
        if query.is_empty() {
            let error = Error::new("The request's `query` is missing or empty.");
            return Err(vec![
                error
                    .with_code(codes::BAD_REQUEST)
                    .at(Location { line: 1, column: 1 }),
            ]);
        }
        let audience = &self.audiences.of(request);
        self.cache.get_or_prepare(
            Key {
                query,
                operation_name,
                audience,
            },
            || {
                let span = span();
                let prepared = span.in_scope(|| {
                    let model = self.audiences.model(audience);
                    let document = language::parse(query, limits).map_err(|error| vec![error])?;
                    let document = validation::validate(&model, document, limits)?;
                    Prepared::new(model, document, operation_name).map_err(|error| vec![error])
                });
                prepared
                    .inspect_err(|errors| spans::fail(&span, errors.first().and_then(Error::code)))
            },
        )
    }

    /// Checks a whole document, and leaves the cache alone.
    pub(super) fn validate(&self, request: &Request) -> Result<(), Vec<Error>> {
        let limits = &self.settings.limits;
        let model = self.audiences.model(&self.audiences.of(request));
        let document = language::parse(request.query(), limits).map_err(|error| vec![error])?;
        let document = validation::validate(&model, document, limits)?;
        if let name @ Some(_) = request.operation_name() {
            Prepared::new(model, document, name).map_err(|error| vec![error])?;
        }
        Ok(())
    }

    pub(super) fn dialect(&self) -> Dialect {
        self.audiences.whole().conventions.dialect
    }

    #[inline]
    pub(super) fn admit(
        &self,
        request: &mut Request,
        variables: Map,
        is_streamed: bool,
        observation: &mut Observation,
    ) -> Result<Admitted<'_>, Vec<Error>> {
        let limits = &self.settings.limits;
        let prepared = self.prepare_observed(request, observation)?;
        if request.is_read_only && prepared.kind == OperationKind::Mutation {
            let error = Error::new("A read-only request, such as a GET, cannot run a mutation.");
            return Err(vec![error.with_code(codes::MUTATION_NOT_ALLOWED)]);
        }
        let variables = prepared.coerce_variables(variables, limits)?;
        caching::watch(prepared.cache_policy(), request.data_mut());
        // Halting must be able to null all the data, so none can have left early.
        let increments = is_streamed
            && request.incremental_format != IncrementalFormat::Off
            && prepared.kind != OperationKind::Subscription
            && request.error_mode() != ErrorMode::Halt;
        let admitted = Admitted {
            variant: prepared.variant(&variables, increments, observation.fields().is_some()),
            prepared,
            variables,
            allowance: Allowance::new(limits),
            cost: OnceLock::new(),
        };
        if let Some(limit) = limits.cost() {
            let cost = admitted.cost().map_err(|error| vec![error])?;
            if cost > limit {
                let excess = format_args!("The operation costs {cost}");
                return Err(vec![Error::limit(excess, limit, "with_cost")]);
            }
        }
        Ok(admitted)
    }
}
