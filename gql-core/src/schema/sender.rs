//! Passes each response through the request hooks, and on to its reader.

use std::sync::OnceLock;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use super::hooked::guarded;
use super::observation::Observation;
use super::{AnyRequestHook, Shared};
use crate::base::error::{Error, Failure};
use crate::base::request::{IncrementalFormat, Request};
use crate::base::response::Response;
use crate::execution::{BoxFuture, Deadline, Mailbox, Outlet};

pub(super) struct Sender<'a> {
    schema: &'a Shared,
    request: &'a Request,
    observation: &'a Observation,
    /// Those that let the request in, outermost first.
    hooks: &'a [Box<dyn AnyRequestHook>],
    mailbox: Option<&'a Mailbox>,
    has_sent: AtomicBool,
    has_sent_errors: AtomicBool,
    /// Why the hooks did not pass one of the responses on, which ends the operation.
    failure: OnceLock<Vec<Error>>,
}

impl<'a> Sender<'a> {
    pub fn new(
        schema: &'a Shared,
        request: &'a Request,
        observation: &'a Observation,
        entered: usize,
        mailbox: Option<&'a Mailbox>,
    ) -> Self {
        Self {
            schema,
            request,
            observation,
            hooks: &schema.request_hooks[..entered],
            mailbox,
            has_sent: AtomicBool::new(false),
            has_sent_errors: AtomicBool::new(false),
            failure: OnceLock::new(),
        }
    }

    /// The last response of an operation that has returned or panicked.
    pub fn conclude(&self, ran: Result<Option<Response>, Error>) -> Option<Response> {
        match (ran, self.failure.get()) {
            (Err(panic), _) => Some(self.ending(&panic)),
            (_, Some(errors)) => Some(self.ending(errors)),
            (Ok(last), None) => last,
        }
    }

    /// Every hook sees the last response, whatever became of the hooks within it.
    pub async fn finish(&self, mut last: Response) -> Response {
        self.recall_errors(&mut last);
        for hook in self.hooks.iter().rev() {
            if let Err(errors) = Box::pin(self.after(&**hook, &mut last)).await {
                last = self.ending(&errors);
            }
        }
        self.observation.respond(&mut last);
        last
    }

    fn ending(&self, failure: &dyn Failure) -> Response {
        if self.has_sent.load(Relaxed) {
            Response::terminal(&self.schema.settings.reporter, failure, &Default::default)
        } else {
            self.schema.refuse(failure)
        }
    }

    /// The hook gets the whole timeout again, because it must also see the response of a request that ran out of time.
    async fn after(
        &self,
        hook: &dyn AnyRequestHook,
        response: &mut Response,
    ) -> Result<(), Vec<Error>> {
        let after = async {
            hook.after(self.request, response).await;
            Ok(())
        };
        let span = &self.observation.span;
        guarded(Deadline::after(self.request.timeout()), span, after).await?;
        span.in_scope(|| response.report_failure(&self.schema.settings.reporter))
    }

    #[inline]
    fn recall_errors(&self, response: &mut Response) {
        if self.has_sent_errors.load(Relaxed) {
            response.note_other_errors();
        }
    }

    #[inline(always)]
    fn deliver(&self, mut response: Response) {
        self.observation.respond(&mut response);
        self.has_sent.store(true, Relaxed);
        if response.has_errors_so_far() {
            self.has_sent_errors.store(true, Relaxed);
        }
        if let Some(mailbox) = self.mailbox {
            mailbox.put(response);
        }
    }
}

impl Outlet for Sender<'_> {
    fn post(&self, mut response: Response) -> Option<BoxFuture<'_, ()>> {
        response.set_not_last();
        self.recall_errors(&mut response);
        if self.hooks.is_empty() {
            self.deliver(response);
            return None;
        }
        Some(Box::pin(async move {
            for hook in self.hooks.iter().rev() {
                if let Err(errors) = self.after(&**hook, &mut response).await {
                    _ = self.failure.set(errors);
                    return self.mailbox.into_iter().for_each(Mailbox::close);
                }
            }
            self.deliver(response);
        }))
    }

    fn format(&self) -> IncrementalFormat {
        self.request.incremental_format
    }
}
