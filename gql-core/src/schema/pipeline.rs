//! One request's way: text, document, validated document, plan, bytes.

use std::future::{pending, poll_fn};
use std::pin::{Pin, pin};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock};
use std::task::Poll;

use tracing::{Instrument, Span};

use super::Shared;
use super::stream::Mailbox;
use crate::coercion::{Allowance, Variables};
use crate::error::{Error, Failure, Location, catch, catch_async, codes, excerpt};
use crate::execution::{self, BoxFuture, Deadline, Env, Outlet};
use crate::language::ast::OperationKind;
use crate::loader::Loaders;
use crate::plan::{Cached, Key, Plan, Planner, Prepared};
use crate::request::{ErrorMode, IncrementalFormat, Request};
use crate::resolver::Provided;
use crate::response::Response;
use crate::value::Map;
use crate::{caching, language, validation};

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
                self.only(self.serve(request, None).await)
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
                    let ran = catch_async(self.run(&request, &admitted, deadline, None)).await;
                    self.only(ran.unwrap_or_else(|panic| Some(self.refuse(&panic))))
                }));
            }
            // Nothing here will dispatch, so a loader that is moved into a task fetches for itself.
            let loaders = self
                .has_loaders
                .then(|| Arc::new(Loaders::closed(request.data().clone())));
            let env = self.env(&request, &admitted, loaders.as_ref());
            Started::Finished(
                admitted
                    .span
                    .in_scope(|| execution::run_now(&env, deadline)),
            )
        });
        started.unwrap_or_else(|panic| Started::Finished(self.refuse(&panic)))
    }

    /// Runs any request inside its hooks. Returns its last response, unless `mailbox` got that too.
    pub(super) async fn serve(
        &self,
        mut request: Request,
        mailbox: Option<&Mailbox>,
    ) -> Option<Response> {
        let deadline = Deadline::after(request.timeout());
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
            timeout: OnceLock::new(),
        };
        let ran = catch_async(async {
            verdict.map_err(|error| vec![error])?;
            let increments =
                mailbox.is_some() && request.incremental_format != IncrementalFormat::Off;
            let admitted = self.admit(&request, variables, increments)?;
            let outlet = mailbox.map(|_| &sender as &dyn Outlet);
            let running = pin!(self.run(&request, &admitted, deadline, outlet));
            sender.watch(running).await.map_err(|timeout| vec![timeout])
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
        outlet: Option<&dyn Outlet>,
    ) -> Option<Response> {
        let loaders = self
            .has_loaders
            .then(|| Arc::new(Loaders::new(request.data().clone())));
        let env = self.env(request, admitted, loaders.as_ref());
        // Every event of a subscription is polled through these layers, so none is added for nothing.
        let mut operation = execution::run(&env, deadline, outlet);
        if let Some(loaders) = &loaders {
            operation = Box::pin(loaders.drive(operation));
        }
        if !admitted.span.is_none() {
            operation = Box::pin(operation.instrument(admitted.span.clone()));
        }
        operation.await
    }

    fn env<'e>(
        &'e self,
        request: &'e Request,
        admitted: &'e Admitted<'_>,
        loaders: Option<&'e Arc<Loaders>>,
    ) -> Env<'e> {
        let model = &admitted.prepared.model;
        let provided = Provided {
            model,
            state: &self.state,
            #[cfg(feature = "federation")]
            roots: &self.settings.roots,
            data: request.data(),
            loaders,
            cache_limit: Mutex::new(None),
        };
        Env::new(
            &self.settings,
            admitted.planner(),
            provided,
            request.error_mode(),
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
    timeout: OnceLock<Error>,
}

impl Sender<'_> {
    /// The hooks get a time of their own, since they must also see a response that used all of its.
    async fn after(&self, response: &mut Response) -> Result<(), Error> {
        let hooks = async {
            for hook in self.schema.request_hooks[..self.entered].iter().rev() {
                hook.after(self.request, response).await;
            }
        };
        Deadline::after(self.request.timeout()).bound(hooks).await
    }

    /// Drives an operation until it ends, or its hooks run out of time on one of its responses.
    fn watch<T>(
        &self,
        mut operation: Pin<&mut impl Future<Output = T>>,
    ) -> impl Future<Output = Result<T, Error>> {
        poll_fn(move |cx| match operation.as_mut().poll(cx) {
            Poll::Ready(last) => Poll::Ready(Ok(last)),
            Poll::Pending => match self.timeout.get() {
                Some(timeout) => Poll::Ready(Err(timeout.clone())),
                None => Poll::Pending,
            },
        })
    }

    #[inline]
    fn deliver(&self, response: Response) {
        self.has_sent.store(true, Ordering::Relaxed);
        if let Some(mailbox) = self.mailbox {
            mailbox.put(response);
        }
    }

    async fn finish(&self, mut last: Response) -> Response {
        match catch_async(self.after(&mut last)).await.flatten() {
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
            if let Err(timeout) = self.after(&mut response).await {
                _ = self.timeout.set(timeout);
                return pending().await;
            }
            self.deliver(response);
        }))
    }

    fn format(&self) -> IncrementalFormat {
        self.request.incremental_format
    }
}
