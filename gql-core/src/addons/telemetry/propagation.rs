//! Makes the operation's span a part of its caller's trace.

use opentelemetry::Context;
use opentelemetry::propagation::{Extractor, TextMapPropagator};
use opentelemetry::trace::TraceContextExt;
use tracing::Span;
use tracing_opentelemetry::OpenTelemetrySpanExt;

use crate::base::limits::Limits;
use crate::base::request::Request;
use crate::schema::{Monitor, SchemaBuilder, Watcher};

impl SchemaBuilder {
    /// Continues the trace that a request's headers name, such as `traceparent`. Needs the feature `opentelemetry`.
    ///
    /// Where a header is absent, the entry of that name in the request's `extensions` will do, which is how an
    /// operation on a WebSocket names its trace. If middleware has already continued that trace, its span stays the
    /// parent. A caller can decide whether its trace is sampled, so use this only if you trust your callers with that.
    pub fn propagator(self, propagator: impl TextMapPropagator + Send + Sync + 'static) -> Self {
        self.monitor(Propagation(Box::new(propagator)))
    }
}

struct Propagation(Box<dyn TextMapPropagator + Send + Sync>);

impl Monitor for Propagation {
    fn headers(&self) -> Vec<String> {
        self.0.fields().map(str::to_ascii_lowercase).collect()
    }

    fn watch(&self, request: &Request, _: &Limits) -> Option<Box<dyn Watcher>> {
        let local = Span::current().context();
        let remote = self.0.extract_with_context(&local, &Carrier(request));
        let trace = |context: &Context| context.span().span_context().trace_id();
        let is_continued = local.has_active_span() && trace(&local) == trace(&remote);
        Some(Box::new(Parent(
            (!is_continued && remote.has_active_span()).then_some(remote),
        )))
    }
}

struct Parent(Option<Context>);

impl Watcher for Parent {
    fn opened(&mut self, span: &Span) {
        if let Some(remote) = self.0.take() {
            // It fails only if the span is disabled or goes to no OpenTelemetry layer.
            _ = span.set_parent(remote);
        }
    }
}

struct Carrier<'r>(&'r Request);

impl Extractor for Carrier<'_> {
    fn get(&self, key: &str) -> Option<&str> {
        (self.0.header(key)).or_else(|| self.0.extensions().get(key)?.as_str())
    }

    fn keys(&self) -> Vec<&str> {
        self.0.headers.iter().map(|(name, _)| &**name).collect()
    }
}
