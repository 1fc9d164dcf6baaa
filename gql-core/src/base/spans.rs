//! The `tracing` spans of a request. Log filters name their targets, so those do not follow this module's path.

use std::fmt::Display;

use tracing::field::{Empty, display};
use tracing::{Span, info_span};

use super::response::Response;
use super::text::excerpt;

/// OpenTelemetry's value for something that has no name, or too many to tell apart.
pub(crate) const OTHER: &str = "_OTHER";

/// Which of the optional spans and fields a schema has.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tracing {
    pub resolvers: bool,
    pub preparation: bool,
    pub batches: bool,
    pub events: bool,
    pub documents: bool,
}

/// `kind` is absent if the request was refused before its operation was known.
#[inline]
pub(crate) fn operation(kind: Option<&dyn Display>, name: Option<&str>) -> Span {
    let span = info_span!(
        target: "gql_core::schema::pipeline",
        "graphql",
        "graphql.operation.type" = kind.map(display),
        graphql.operation.name = name.map(excerpt).as_deref(),
        graphql.document = Empty,
        otel.name = Empty,
        otel.kind = Empty,
        otel.status_code = Empty,
        "error.type" = Empty,
    );
    // With tracing's `log` feature, even a disabled span does work on every poll.
    if span.is_disabled() {
        return Span::none();
    }
    span.record("otel.kind", "server");
    span.record("otel.name", display(kind.unwrap_or(&"GraphQL Operation")));
    span
}

pub(crate) fn preparation(parent: &Span) -> Span {
    info_span!(
        target: "gql_core::schema::pipeline",
        parent: parent,
        "graphql.prepare",
        otel.status_code = Empty,
        "error.type" = Empty,
    )
}

pub(crate) fn event(field: &str) -> Span {
    info_span!(
        target: "gql_core::execution::subscription",
        "graphql.event",
        graphql.field.name = field,
        otel.status_code = Empty,
        "error.type" = Empty,
    )
}

pub(crate) fn batch(name: &str, size: usize) -> Span {
    info_span!(
        target: "gql_core::loader",
        "graphql.batch",
        graphql.batch.name = name,
        graphql.batch.size = size as i64,
        otel.status_code = Empty,
        "error.type" = Empty,
    )
}

/// Records the code and never the message, which may quote a variable.
pub(crate) fn fail(span: &Span, code: Option<&str>) {
    span.record("otel.status_code", "error");
    span.record("error.type", code.unwrap_or(OTHER));
}

/// Fails the span if the operation has had an error, and tells whether it did.
#[inline]
pub(crate) fn record_errors(span: &Span, response: &Response) -> bool {
    let has_failed = !span.is_none() && response.has_errors_so_far();
    if has_failed {
        fail(span, response.first_code().as_deref());
    }
    has_failed
}
