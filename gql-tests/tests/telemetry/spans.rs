use gql_core::{Error, Operation, Request, RequestHook, Response, Result};
use opentelemetry::propagation::TextMapPropagator;
use opentelemetry::trace::SpanKind;
use opentelemetry_sdk::propagation::TraceContextPropagator;
use serde_json::json;
use tracing::{Instrument, info_span};
use tracing_opentelemetry::OpenTelemetrySpanExt;

use crate::harness::Spans;
use crate::{builder, post, run};

const TRACE: &str = "0af7651916cd43dd8448eb211c80319c";
const CALLER: &str = "b7ad6b7169203331";

#[tokio::test(start_paused = true)]
async fn an_operation_has_the_conventions_name_kind_and_status() {
    let spans = Spans::capture();
    let watched = builder().propagator(TraceContextPropagator::new());
    for schema in [builder().build().unwrap(), watched.build().unwrap()] {
        for (query, expected) in [
            (
                "query Mine { plain }",
                "query operation.name=Mine operation.type=query",
            ),
            ("{ slow(seconds: 1) }", "query operation.type=query"),
            ("mutation { touch }", "mutation operation.type=mutation"),
            (
                r#"{ fail(code: "GONE") a: fail }"#,
                "query FAILED error.type=GONE operation.type=query",
            ),
            (
                "{ slow(seconds: 1) fail }",
                "query FAILED error.type=_OTHER operation.type=query",
            ),
            (
                "{ fail ... @defer { plain } }",
                "query FAILED error.type=_OTHER operation.type=query",
            ),
            (
                "{ plain ... @defer { fail } }",
                "query FAILED error.type=_OTHER operation.type=query",
            ),
            (
                "query($n: Int!) { slow(seconds: $n) }",
                "query FAILED error.type=BAD_USER_INPUT operation.type=query",
            ),
            (
                "{ plain",
                "GraphQL Operation FAILED error.type=GRAPHQL_PARSE_FAILED",
            ),
        ] {
            _ = schema.execute(query).await;
            run(&schema, query).await;
            assert_eq!(spans.outline(), [expected; 2], "{query}");
        }
        run(&schema, "{ plain }").await;
        assert_eq!(spans.take()[0].span_kind, SpanKind::Server);
    }
}

#[tokio::test]
async fn a_subscription_fails_only_by_the_error_that_ends_it_and_events_can_have_spans() {
    let spans = Spans::capture();
    run(&builder().build().unwrap(), "subscription { ticks }").await;
    assert_eq!(
        spans.outline(),
        ["subscription operation.type=subscription"]
    );

    let schema = builder().trace_events(true).build().unwrap();
    run(&schema, r#"subscription { ticks(then: "fail") }"#).await;
    assert_eq!(
        spans.outline(),
        [
            "subscription > graphql.event field.name=ticks",
            "subscription > graphql.event FAILED error.type=GAP field.name=ticks",
            "subscription > graphql.event FAILED error.type=LOST field.name=ticks",
            "subscription FAILED error.type=LOST operation.type=subscription",
        ]
    );
}

#[tokio::test]
async fn preparing_and_the_document_are_opt_in() {
    let spans = Spans::capture();
    let schema = builder()
        .trace_preparation(true)
        .trace_documents(true)
        .build()
        .unwrap();
    for query in ["{plain}", "{plain}", "{none}", "{"] {
        _ = schema.execute(query).await;
    }
    assert_eq!(
        spans.outline(),
        [
            "query > graphql.prepare",
            "query document={plain} operation.type=query",
            "query document={plain} operation.type=query",
            "query > graphql.prepare FAILED error.type=GRAPHQL_VALIDATION_FAILED",
            "query FAILED document={none} error.type=GRAPHQL_VALIDATION_FAILED operation.type=query",
            "GraphQL Operation > graphql.prepare FAILED error.type=GRAPHQL_PARSE_FAILED",
            "GraphQL Operation FAILED document={ error.type=GRAPHQL_PARSE_FAILED",
        ]
    );
}

#[tokio::test]
async fn a_hooks_work_and_its_verdict_belong_to_the_operation() {
    struct Commit;

    impl RequestHook for Commit {
        async fn before(&self, request: &mut Request) -> Result<()> {
            match request.query() {
                "" => Err(Error::new("No.").with_code("EMPTY")),
                _ => Ok(()),
            }
        }

        async fn before_operation(&self, _: &mut Operation<'_>) -> Result<()> {
            drop(info_span!("begin"));
            Ok(())
        }

        async fn after(&self, _: &Request, response: &mut Response) {
            drop(info_span!("commit"));
            response.fail(Error::new("No.").with_code("CONFLICT"));
        }
    }

    let (spans, schema) = (
        Spans::capture(),
        builder().request_hook(Commit).build().unwrap(),
    );
    run(&schema, "mutation { touch }").await;
    run(&schema, "").await;
    assert_eq!(
        spans.outline(),
        [
            "mutation > begin",
            "mutation > commit",
            "mutation FAILED error.type=CONFLICT operation.type=mutation",
            "GraphQL Operation FAILED error.type=EMPTY",
        ]
    );
}

#[tokio::test(start_paused = true)]
async fn it_continues_the_callers_trace_on_every_http_route() {
    let spans = Spans::capture();
    let schema = builder()
        .propagator(TraceContextPropagator::new())
        .trace_resolvers(true)
        .build()
        .unwrap();
    let parent = format!("00-{TRACE}-{CALLER}-01");
    let slow = json!({"query": "{ slow(seconds: 1) }"});
    for (body, accept, operations) in [
        (slow.clone(), "application/json", 1),
        (json!([slow, slow]), "application/json", 2),
        (
            json!({"query": "{ plain ... @defer { slow(seconds: 1) } }"}),
            "multipart/mixed",
            1,
        ),
        (
            json!({"query": "subscription { ticks }"}),
            "text/event-stream",
            1,
        ),
    ] {
        post(
            &schema,
            body,
            &[
                ("accept", accept),
                ("traceparent", &parent),
                ("tracestate", "a=1"),
                ("tracestate", "b=2"),
            ],
        )
        .await;
        let found = spans.take();
        let children = found
            .iter()
            .filter(|span| span.parent_span_id.to_string() == CALLER);
        assert_eq!(children.count(), operations, "{accept}");
        for span in &found {
            assert_eq!(
                span.span_context.trace_id().to_string(),
                TRACE,
                "{}",
                span.name
            );
            assert_eq!(span.span_context.trace_state().header(), "a=1,b=2");
        }
    }

    post(
        &schema,
        json!({"query": "{ plain }", "extensions": {"traceparent": parent}}),
        &[],
    )
    .await;
    assert_eq!(spans.take()[0].parent_span_id.to_string(), CALLER);
    for (schema, header) in [
        (&schema, "nonsense"),
        (&builder().build().unwrap(), &parent),
    ] {
        post(
            schema,
            json!({"query": "{ plain }"}),
            &[("traceparent", header)],
        )
        .await;
        assert_ne!(spans.take()[0].span_context.trace_id().to_string(), TRACE);
    }
}

#[tokio::test]
async fn middleware_stays_the_parent_if_it_is_in_the_callers_trace_or_there_is_none() {
    let spans = Spans::capture();
    let schema = builder()
        .propagator(TraceContextPropagator::new())
        .build()
        .unwrap();
    let parent = format!("00-{TRACE}-{CALLER}-01");
    let nested = "http > query operation.type=query";
    for (header, is_continued, expected) in [
        (parent.as_str(), true, nested),
        ("", false, nested),
        (parent.as_str(), false, "query operation.type=query"),
    ] {
        let http = info_span!("http");
        if is_continued {
            let carrier =
                std::collections::HashMap::from([("traceparent".to_owned(), parent.clone())]);
            http.set_parent(TraceContextPropagator::new().extract(&carrier))
                .unwrap();
        }
        post(
            &schema,
            json!({"query": "{ plain }"}),
            &[("traceparent", header)],
        )
        .instrument(http)
        .await;
        assert_eq!(spans.outline(), [expected, "http"]);
    }
}

#[tokio::test]
async fn both_kinds_of_batch_can_have_spans_around_their_work() {
    let (spans, schema) = (
        Spans::capture(),
        builder().trace_batches(true).build().unwrap(),
    );
    for (field, name) in [
        ("square", "telemetry::Squares"),
        ("inverse", "Number.inverse"),
    ] {
        let query = |values| format!("{{ numbers(values: {values}) {{ {field} }} }}");
        run(&builder().build().unwrap(), query("[1]")).await;
        assert_eq!(
            spans.outline(),
            ["query > select", "query operation.type=query"]
        );

        run(&schema, query("[1, 2, 2]")).await;
        let batch = format!("query > graphql.batch batch.name={name} batch.size=2");
        assert_eq!(
            spans.outline(),
            [
                "graphql.batch > select",
                &batch,
                "query operation.type=query"
            ]
        );

        run(&schema, query("[0]")).await;
        let batch =
            format!("query > graphql.batch FAILED batch.name={name} batch.size=1 error.type=ZERO");
        assert_eq!(spans.outline()[1], batch);
    }
}
