//! Runs a request inside its request hooks.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use super::Shared;
use crate::base::error::{Error, catch_async};
use crate::base::request::{IncrementalFormat, Request};
use crate::base::response::Response;
use crate::execution::{BoxFuture, Deadline, Mailbox, Outlet, cancellation};
use crate::language::ast::OperationKind;

impl Shared {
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
    /// The hooks get the whole timeout again, because they must also see the response of a request that ran out of time.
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
