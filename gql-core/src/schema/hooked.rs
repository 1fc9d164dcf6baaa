//! Runs a request inside its request hooks.

use tracing::{Instrument, Span};

use super::admission::Admitted;
use super::observation::Observation;
use super::sender::Sender;
use super::{Operation, Shared};
use crate::base::error::{Error, catch, catch_async};
use crate::base::request::Request;
use crate::base::response::Response;
use crate::base::value::Map;
use crate::execution::{Deadline, Mailbox, Outlet, cancellation};
use crate::language::ast::OperationKind;

/// Where a request's responses go.
#[derive(Clone, Copy)]
pub(super) struct Reader<'a> {
    pub mailbox: Option<&'a Mailbox>,
    /// Otherwise there is one response, and the mailbox only says whether the client is still there.
    pub is_streamed: bool,
}

impl Reader<'_> {
    fn check_is_present(self) -> Result<(), Error> {
        match self.mailbox {
            Some(mailbox) if mailbox.is_closed() => Err(cancellation()),
            _ => Ok(()),
        }
    }
}

impl Shared {
    /// Runs any request inside its hooks. Returns its last response, unless that has been posted to the reader too.
    pub(super) async fn serve(
        &self,
        mut request: Request,
        reader: Reader<'_>,
        mut observation: Observation,
    ) -> Option<Response> {
        let mut deadline = Deadline::after(request.timeout());
        let mut entered = 0;
        let admitted = if self.request_hooks.is_empty() {
            let variables = std::mem::take(request.variables_mut());
            self.admit_for(reader, &mut request, variables, &mut observation)
        } else {
            Box::pin(self.enter(
                reader,
                &mut request,
                &mut deadline,
                &mut entered,
                &mut observation,
            ))
            .await
        };
        // This comes after the hooks, which may have replaced the data.
        request.data_mut().dialect = self.dialect();
        let admitted = admitted.map_err(|errors| self.refuse_observed(&errors, &mut observation));
        let sender = Sender::new(self, &request, &observation, entered, reader.mailbox);
        let last = match admitted {
            Ok(ref admitted) => {
                let outlet = reader.is_streamed.then_some(&sender as &dyn Outlet);
                let run = self.run(
                    &request,
                    admitted,
                    &observation,
                    deadline,
                    reader.mailbox,
                    outlet,
                );
                sender.conclude(catch_async(run).await)?
            }
            Err(refusal) => refusal,
        };
        Some(sender.finish(last).await)
    }

    /// Admits a request between its hooks' `before` and `before_operation`. `entered` counts the first that passed.
    async fn enter(
        &self,
        reader: Reader<'_>,
        request: &mut Request,
        deadline: &mut Deadline,
        entered: &mut usize,
        observation: &mut Observation,
    ) -> Result<Admitted<'_>, Vec<Error>> {
        if let Some(mailbox) = reader.mailbox {
            // The document is not read until the hooks have run, and they may supply it.
            let query = request.query();
            mailbox.guess_kind(query.is_empty() || query.contains("mutation"));
        }
        let before = async {
            for hook in &self.request_hooks {
                hook.before(request).await?;
                *entered += 1;
            }
            Ok(())
        };
        guarded(*deadline, &Span::none(), before).await?;
        // A hook may have set the timeout, and gets to see the variables afterwards.
        *deadline = deadline.or_sooner(request.timeout());
        let variables = request.variables().clone();
        let admitted = self.admit_for(reader, request, variables, observation)?;
        let before_operation = async {
            for hook in &self.request_hooks {
                let admitted = &admitted;
                hook.before_operation(Operation { request, admitted })
                    .await?;
                reader.check_is_present()?;
            }
            Ok(())
        };
        guarded(*deadline, &observation.span, before_operation).await?;
        Ok(admitted)
    }

    fn admit_for(
        &self,
        reader: Reader<'_>,
        request: &mut Request,
        variables: Map,
        observation: &mut Observation,
    ) -> Result<Admitted<'_>, Vec<Error>> {
        let admitted = catch(|| self.admit(request, variables, reader.is_streamed, observation));
        let admitted = admitted.map_err(|panic| vec![panic])??;
        if let Some(mailbox) = reader.mailbox {
            mailbox.admit(admitted.prepared.kind == OperationKind::Mutation);
        }
        reader.check_is_present().map_err(|error| vec![error])?;
        Ok(admitted)
    }
}

/// Runs hooks until they refuse, panic or run out of time.
pub(super) async fn guarded(
    deadline: Deadline,
    span: &Span,
    hooks: impl Future<Output = Result<(), Error>>,
) -> Result<(), Vec<Error>> {
    let verdict = catch_async(deadline.bound(hooks))
        .instrument(span.clone())
        .await;
    verdict.flatten().flatten().map_err(|error| vec![error])
}
