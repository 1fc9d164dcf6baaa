//! One request's span and watchers.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use tracing::Span;

use super::{Shared, Watcher};
use crate::base::error::{Error, Failure, catch};
use crate::base::request::Request;
use crate::base::response::Response;
use crate::base::spans;
use crate::language;
use crate::language::ast::OperationKind;
use crate::plan::{Cached, choose_operation};
use crate::resolver::FieldObserver;

pub(super) struct Observation {
    pub span: Span,
    watchers: Vec<Box<dyn Watcher>>,
    /// Whether the span has been made, or found to be disabled. That waits until the operation's kind is known,
    /// because `tracing-opentelemetry` cannot rename a span that has been entered or has a child.
    is_open: bool,
    is_subscription: bool,
    has_failed: AtomicBool,
}

impl Shared {
    #[inline(always)]
    pub(super) fn observe(&self, request: &Request) -> Observation {
        let mut observation = Observation {
            span: Span::none(),
            watchers: Vec::new(),
            is_open: false,
            is_subscription: false,
            has_failed: AtomicBool::new(false),
        };
        for monitor in &self.monitors {
            // A request must not fail for the sake of watching it.
            let watcher = catch(|| monitor.watch(request, &self.settings.limits));
            observation.watchers.extend(watcher.unwrap_or_default());
        }
        observation
    }

    /// Refuses a request within its span, which it gets now if its document was never read.
    pub(super) fn refuse_observed(
        &self,
        failure: &dyn Failure,
        observation: &mut Observation,
    ) -> Response {
        observation.open(None);
        observation.span.in_scope(|| self.refuse(failure))
    }

    /// [`Self::prepare`], for the run that `observation` is of.
    #[inline]
    pub(super) fn prepare_observed(
        &self,
        request: &Request,
        observation: &mut Observation,
    ) -> Result<Cached<'_>, Vec<Error>> {
        let prepared = self.prepare(request, || {
            if !self.settings.tracing.preparation {
                return Span::none();
            }
            self.open_ahead(request, observation);
            spans::preparation(&observation.span)
        });
        let operation = prepared.as_ref().ok().map(|it| (it.kind, it.name()));
        observation.open(operation);
        observation.is_subscription = matches!(operation, Some((OperationKind::Subscription, _)));
        if self.settings.tracing.documents {
            observation.span.record("graphql.document", request.query());
        }
        if observation.is_watched() {
            let was_cached = prepared.as_ref().is_ok_and(|prepared| prepared.note_use());
            for watcher in &mut observation.watchers {
                watcher.prepared(operation, was_cached);
            }
        }
        prepared
    }

    /// Parses a new document one more time, so that the span of preparing it can have the operation's as its parent.
    #[cold]
    fn open_ahead(&self, request: &Request, observation: &mut Observation) {
        let document = language::parse(request.query(), &self.settings.limits).ok();
        observation.open(document.as_ref().and_then(|document| {
            let index = choose_operation(document, request.operation_name()).ok()?;
            let operation = &document.operations[index];
            Some((
                operation.kind,
                operation.name.map(|name| document.text(name)),
            ))
        }));
    }
}

impl Observation {
    #[inline]
    pub fn is_watched(&self) -> bool {
        !self.watchers.is_empty()
    }

    /// Only the first call counts.
    #[inline(always)]
    fn open(&mut self, operation: Option<(OperationKind, Option<&str>)>) {
        if std::mem::replace(&mut self.is_open, true) {
            return;
        }
        let kind = operation.as_ref().map(|(kind, _)| kind as _);
        self.span = spans::operation(kind, operation.and_then(|(_, name)| name));
        for watcher in &mut self.watchers {
            watcher.opened(&self.span);
        }
    }

    #[inline]
    pub fn fields(&self) -> Option<&dyn FieldObserver> {
        self.watchers.iter().find_map(|watcher| watcher.fields())
    }

    #[inline]
    pub fn started(&self) {
        self.watchers.iter().for_each(|watcher| watcher.started());
    }

    /// Takes each response as its reader will get it.
    #[inline]
    pub fn respond(&self, response: &mut Response) {
        if !self.span.is_none() {
            self.record(response);
        }
        for watcher in &self.watchers {
            watcher.respond(response);
        }
    }

    fn record(&self, response: &Response) {
        // A subscription outlives the errors of its events.
        let counts = match self.is_subscription {
            true => !response.has_data(),
            false => !self.has_failed.load(Relaxed),
        };
        if counts && spans::record_errors(&self.span, response) {
            self.has_failed.store(true, Relaxed);
        }
    }
}
