//! One request's way: text, document, validated document, plan, bytes.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use tracing::{Instrument, Span};

use super::Shared;
use crate::base::error::{Error, Failure, Location, catch, catch_async, codes};
use crate::base::request::{ErrorMode, IncrementalFormat, Request};
use crate::base::response::Response;
use crate::base::text::excerpt;
use crate::base::value::Map;
use crate::execution::{self, BoxFuture, Deadline, Env, Mailbox, Outlet, cancellation};
use crate::language::ast::OperationKind;
use crate::model::caching;
use crate::plan::coercion::{Allowance, Variables};
use crate::plan::{Cached, Key, Plan, Planner, Prepared};
use crate::resolver::Provided;
use crate::resolver::loader::Loaders;
use crate::{language, validation};

pub(super) enum Started<'s> {
    Finished(Response),
    Running(BoxFuture<'s, Response>),
}

/// A request that has passed every check.
struct Admitted<'s> {
    prepared: Cached<'s>,
    variant: Option<Arc<Plan>>,
    variables: Variables,
    allowance: Allowance,
    span: Span,
}

impl Admitted<'_> {
    fn planner(&self) -> Planner<'_> {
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
    /// Starts a request that has one response. A query in which nothing waits is finished on the spot.
    pub(super) fn start(&self, mut request: Request) -> Started<'_> {
        if !self.request_hooks.is_empty() {
            return Started::Running(Box::pin(async move {
                self.only(self.serve(request, None, false).await)
            }));
        }
        let started = catch(|| {
            let deadline = Deadline::after(request.timeout());
            let variables = std::mem::take(request.variables_mut());
            let admitted = match self.admit(&request, variables, false) {
                Ok(admitted) => admitted,
                Err(errors) => return Started::Finished(self.refuse(&errors)),
            };
            if admitted.prepared.waits() || admitted.prepared.kind != OperationKind::Query {
                return Started::Running(Box::pin(async move {
                    let ran =
                        catch_async(self.run(&request, &admitted, deadline, None, None)).await;
                    self.only(ran.unwrap_or_else(|panic| Some(self.refuse(&panic))))
                }));
            }
            // Nothing here will dispatch, so a loader that is moved into a task fetches for itself.
            let loaders = self
                .has_loaders
                .then(|| Arc::new(Loaders::closed(request.data().clone())));
            let env = self.env(&request, &admitted, loaders.as_ref(), None);
            Started::Finished(
                admitted
                    .span
                    .in_scope(|| execution::run_now(&env, deadline)),
            )
        });
        started.unwrap_or_else(|panic| Started::Finished(self.refuse(&panic)))
    }

    /// Runs any request inside its hooks. Returns its last response, unless `mailbox` got that too.
    ///
    /// Unless `is_streamed`, it has one response, and `mailbox` only says whether the client is still there.
    pub(super) async fn serve(
        &self,
        mut request: Request,
        mailbox: Option<&Mailbox>,
        is_streamed: bool,
    ) -> Option<Response> {
        let deadline = Deadline::after(request.timeout());
        if let Some(mailbox) = mailbox.filter(|_| !self.request_hooks.is_empty()) {
            // The document is not read until the hooks have run, and they may supply it.
            let query = request.query();
            mailbox.set_may_write(query.is_empty() || query.contains("mutation"));
        }
        let mut entered = 0;
        let hooks = catch_async(deadline.bound(async {
            for hook in &self.request_hooks {
                hook.before(&mut request).await?;
                entered += 1;
            }
            Ok(())
        }));
        let verdict = hooks.await.flatten().flatten();
        // A hook may have set the timeout, and gets to see the variables afterwards.
        let deadline = if entered > 0 {
            deadline.or_sooner(request.timeout())
        } else {
            deadline
        };
        let variables = if entered > 0 {
            request.variables().clone()
        } else {
            std::mem::take(request.variables_mut())
        };

        let sender = Sender {
            schema: self,
            request: &request,
            entered,
            mailbox,
            has_sent: AtomicBool::new(false),
            failure: OnceLock::new(),
        };
        let ran = catch_async(async {
            verdict.map_err(|error| vec![error])?;
            let increments = is_streamed && request.incremental_format != IncrementalFormat::Off;
            let admitted = self.admit(&request, variables, increments)?;
            if let Some(mailbox) = mailbox {
                mailbox.set_may_write(admitted.prepared.kind == OperationKind::Mutation);
                if mailbox.is_closed() {
                    return Err(vec![cancellation()]);
                }
            }
            let outlet = is_streamed.then_some(&sender as &dyn Outlet);
            let last = self
                .run(&request, &admitted, deadline, mailbox, outlet)
                .await;
            match sender.failure.get() {
                Some(failure) => Err(vec![failure.clone()]),
                None => Ok(last),
            }
        });
        let last = match ran.await.unwrap_or_else(|panic| Err(vec![panic])) {
            Ok(last) => last?,
            Err(errors) if sender.has_sent.load(Ordering::Relaxed) => {
                Response::terminal(&self.settings.reporter, &errors, &Default::default)
            }
            Err(errors) => self.refuse(&errors),
        };
        Some(sender.finish(last).await)
    }

    pub(super) fn prepare(&self, request: &Request) -> Result<Cached<'_>, Vec<Error>> {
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
                let model = self.audiences.model(audience);
                let document = language::parse(query, limits).map_err(|error| vec![error])?;
                let document = validation::validate(&model, document, limits)?;
                Prepared::new(model, document, operation_name).map_err(|error| vec![error])
            },
        )
    }

    fn admit(
        &self,
        request: &Request,
        variables: Map,
        increments: bool,
    ) -> Result<Admitted<'_>, Vec<Error>> {
        let limits = &self.settings.limits;
        let prepared = self.prepare(request)?;
        if request.is_read_only && prepared.kind == OperationKind::Mutation {
            let error = Error::new("A read-only request, such as a GET, cannot run a mutation.");
            return Err(vec![error.with_code(codes::MUTATION_NOT_ALLOWED)]);
        }
        let variables = prepared.coerce_variables(variables, limits)?;
        caching::watch(prepared.cache_policy(), request.data());
        // Halting must be able to null all the data, so none can have left early.
        let increments = increments
            && prepared.kind != OperationKind::Subscription
            && request.error_mode() != ErrorMode::Halt;
        let span = tracing::info_span!(
            "graphql",
            "graphql.operation.type" = %prepared.kind,
            graphql.operation.name = prepared.name().map(excerpt).as_deref(),
        );
        // With tracing's `log` feature, even a disabled span does work on every poll.
        let span = if span.is_disabled() {
            Span::none()
        } else {
            span
        };
        let admitted = Admitted {
            variant: prepared.variant(&variables, increments),
            prepared,
            variables,
            allowance: Allowance::new(limits),
            span,
        };
        if let Some(limit) = limits.cost() {
            admitted
                .planner()
                .check_cost(limit)
                .map_err(|error| vec![error])?;
            admitted.allowance.renew();
        }
        Ok(admitted)
    }

    async fn run(
        &self,
        request: &Request,
        admitted: &Admitted<'_>,
        deadline: Deadline,
        mailbox: Option<&Mailbox>,
        outlet: Option<&dyn Outlet>,
    ) -> Option<Response> {
        let loaders = self
            .has_loaders
            .then(|| Arc::new(Loaders::new(request.data().clone())));
        let env = self.env(request, admitted, loaders.as_ref(), mailbox);
        let operation = execution::run(&env, deadline, outlet);
        // Every event of a subscription is polled through these layers, so none is added for nothing.
        if admitted.span.is_none() {
            operation.await
        } else {
            Box::pin(operation.instrument(admitted.span.clone())).await
        }
    }

    fn env<'e>(
        &'e self,
        request: &'e Request,
        admitted: &'e Admitted<'_>,
        loaders: Option<&'e Arc<Loaders>>,
        mailbox: Option<&'e Mailbox>,
    ) -> Env<'e> {
        let model = &admitted.prepared.model;
        let provided = Provided {
            model,
            state: &self.state,
            code: &self.settings.code,
            data: request.data(),
            loaders,
            cache_limit: Mutex::new(None),
        };
        Env::new(
            &self.settings,
            admitted.planner(),
            provided,
            request.error_mode(),
            mailbox,
        )
    }

    pub(super) fn refuse(&self, failure: &dyn Failure) -> Response {
        Response::refusal(&self.settings.reporter, failure)
    }

    /// Without a mailbox, every operation returns its response.
    fn only(&self, response: Option<Response>) -> Response {
        response.unwrap_or_else(|| self.refuse(&Error::masked("the operation gave no response")))
    }
}

/// Passes each response through the request hooks, and on to the stream.
struct Sender<'a> {
    schema: &'a Shared,
    request: &'a Request,
    /// How many hooks let the request in.
    entered: usize,
    mailbox: Option<&'a Mailbox>,
    has_sent: AtomicBool,
    /// Why the hooks did not finish with one of the responses, which ends the operation.
    failure: OnceLock<Error>,
}

impl Sender<'_> {
    /// The hooks get a time of their own, since they must also see a response that used all of its.
    async fn after(&self, response: &mut Response) -> Result<(), Error> {
        let hooks = async {
            for hook in self.schema.request_hooks[..self.entered].iter().rev() {
                hook.after(self.request, response).await;
            }
        };
        let deadline = Deadline::after(self.request.timeout());
        catch_async(deadline.bound(hooks)).await.flatten()
    }

    #[inline]
    fn deliver(&self, response: Response) {
        self.has_sent.store(true, Ordering::Relaxed);
        if let Some(mailbox) = self.mailbox {
            mailbox.put(response);
        }
    }

    async fn finish(&self, mut last: Response) -> Response {
        match self.after(&mut last).await {
            Ok(()) => last,
            Err(error) => self.schema.refuse(&error),
        }
    }
}

impl Outlet for Sender<'_> {
    fn post(&self, mut response: Response) -> Option<BoxFuture<'_, ()>> {
        if self.entered == 0 {
            self.deliver(response);
            return None;
        }
        Some(Box::pin(async move {
            match self.after(&mut response).await {
                Ok(()) => self.deliver(response),
                Err(failure) => {
                    _ = self.failure.set(failure);
                    self.mailbox.into_iter().for_each(Mailbox::close);
                }
            }
        }))
    }

    fn format(&self) -> IncrementalFormat {
        self.request.incremental_format
    }
}
