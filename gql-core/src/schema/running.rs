//! Hands an admitted request to the executor.

use std::sync::Mutex;

use tracing::Instrument;

use super::Shared;
use super::admission::Admitted;
use super::hooked::Reader;
use super::observation::Observation;
use crate::base::error::{Error, Failure, catch, catch_async};
use crate::base::request::Request;
use crate::base::response::Response;
use crate::execution::{self, BoxFuture, Deadline, Env, Mailbox, Outlet};
use crate::language::ast::OperationKind;
use crate::resolver::loader::LazyLoaders;
use crate::resolver::{Batches, Provided};

pub(super) enum Started<'s> {
    Finished(Response),
    Running(BoxFuture<'s, Response>),
}

impl Shared {
    /// Starts a request that has one response. A query in which nothing waits is finished on the spot.
    pub(super) fn start(&self, mut request: Request) -> Started<'_> {
        let mut observation = self.observe(&request);
        if !self.request_hooks.is_empty() || observation.is_watched() {
            return Started::Running(Box::pin(async move {
                let reader = Reader {
                    mailbox: None,
                    is_streamed: false,
                };
                self.only(self.serve(request, reader, observation).await)
            }));
        }
        let deadline = Deadline::after(request.timeout());
        request.data_mut().dialect = self.dialect();
        let variables = std::mem::take(request.variables_mut());
        let admitted = catch(|| self.admit(&mut request, variables, false, &mut observation));
        let mut response = match admitted.unwrap_or_else(|panic| Err(vec![panic])) {
            Err(errors) => self.refuse_observed(&errors, &mut observation),
            Ok(admitted)
                if admitted.prepared.waits() || admitted.prepared.kind != OperationKind::Query =>
            {
                return Started::Running(Box::pin(async move {
                    let run = self.run(&request, &admitted, &observation, deadline, None, None);
                    let ran = catch_async(run).await;
                    let mut response =
                        self.only(ran.unwrap_or_else(|panic| Some(self.refuse(&panic))));
                    observation.respond(&mut response);
                    response
                }));
            }
            Ok(ref admitted) => {
                let ran = catch(|| self.run_now(&request, admitted, &observation, deadline));
                ran.unwrap_or_else(|panic| self.refuse(&panic))
            }
        };
        observation.respond(&mut response);
        Started::Finished(response)
    }

    #[inline]
    fn run_now(
        &self,
        request: &Request,
        admitted: &Admitted<'_>,
        observation: &Observation,
        deadline: Deadline,
    ) -> Response {
        let env = self.env(request, admitted, observation, None);
        observation
            .span
            .in_scope(|| execution::run_now(&env, deadline))
    }

    pub(super) async fn run(
        &self,
        request: &Request,
        admitted: &Admitted<'_>,
        observation: &Observation,
        deadline: Deadline,
        mailbox: Option<&Mailbox>,
        outlet: Option<&dyn Outlet>,
    ) -> Option<Response> {
        let env = self.env(request, admitted, observation, mailbox);
        observation.started();
        let operation = execution::run(&env, deadline, outlet);
        // Every event of a subscription is polled through these layers, so none is added for nothing.
        if observation.span.is_none() {
            operation.await
        } else {
            Box::pin(operation.instrument(observation.span.clone())).await
        }
    }

    #[inline(always)]
    fn env<'e>(
        &'e self,
        request: &'e Request,
        admitted: &'e Admitted<'_>,
        observation: &'e Observation,
        mailbox: Option<&'e Mailbox>,
    ) -> Env<'e> {
        let model = &admitted.prepared.model;
        let provided = Provided {
            model,
            state: &self.state,
            code: &self.settings.code,
            data: request.data(),
            loaders: LazyLoaders::default(),
            batches: Batches::default(),
            observer: observation.fields(),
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
