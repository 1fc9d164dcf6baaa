//! Hands an admitted request to the executor.

use std::sync::{Arc, Mutex};

use tracing::Instrument;

use super::Shared;
use super::admission::Admitted;
use super::hooked::Reader;
use crate::base::error::{Error, Failure, catch, catch_async};
use crate::base::request::Request;
use crate::base::response::Response;
use crate::execution::{self, BoxFuture, Deadline, Env, Mailbox, Outlet};
use crate::language::ast::OperationKind;
use crate::resolver::loader::Loaders;
use crate::resolver::{Batches, Provided};

pub(super) enum Started<'s> {
    Finished(Response),
    Running(BoxFuture<'s, Response>),
}

impl Shared {
    /// Starts a request that has one response. A query in which nothing waits is finished on the spot.
    pub(super) fn start(&self, mut request: Request) -> Started<'_> {
        if !self.request_hooks.is_empty() {
            return Started::Running(Box::pin(async move {
                let reader = Reader {
                    mailbox: None,
                    is_streamed: false,
                };
                self.only(self.serve(request, reader).await)
            }));
        }
        let started = catch(|| {
            let deadline = Deadline::after(request.timeout());
            request.data_mut().dialect = self.dialect();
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
                .then(|| Loaders::closed(request.data().clone(), self.state.clone()));
            let env = self.env(&request, &admitted, loaders.as_ref(), None);
            Started::Finished(
                admitted
                    .span
                    .in_scope(|| execution::run_now(&env, deadline)),
            )
        });
        started.unwrap_or_else(|panic| Started::Finished(self.refuse(&panic)))
    }

    pub(super) async fn run(
        &self,
        request: &Request,
        admitted: &Admitted<'_>,
        deadline: Deadline,
        mailbox: Option<&Mailbox>,
        outlet: Option<&dyn Outlet>,
    ) -> Option<Response> {
        let loaders = self
            .has_loaders
            .then(|| Loaders::new(request.data().clone(), self.state.clone()));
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
            batches: Batches::default(),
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
