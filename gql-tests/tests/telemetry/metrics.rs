use std::time::Duration;

use futures_util::StreamExt;
use gql_core::Request;
use serde_json::json;

use crate::harness::Meters;
use crate::{builder, post, run};

#[tokio::test(start_paused = true)]
async fn duration_is_by_operation_and_counts_a_client_that_left() {
    let meters = Meters::new();
    let schema = builder().metrics(meters.metrics()).build().unwrap();
    for query in [
        "query Slow { slow(seconds: 2) }",
        "query Slow { plain ... @defer { slow(seconds: 3) } }",
        "mutation { touch }",
        r#"query Bad { fail(code: "GONE") }"#,
        "query Invalid { none }",
        "subscription { ticks }",
    ] {
        run(&schema, query).await;
    }
    let abandoned = schema.execute("query Slow { slow(seconds: 9) }");
    assert!(
        tokio::time::timeout(Duration::from_secs(4), abandoned)
            .await
            .is_err()
    );
    assert_eq!(
        meters.read("request.duration"),
        [
            "1x 0 error.type=GONE operation.name=Bad operation.type=query",
            "1x 0 error.type=GRAPHQL_VALIDATION_FAILED",
            "1x 0 operation.type=mutation",
            "1x 4 error.type=CANCELLED operation.name=Slow operation.type=query",
            "2x 5 operation.name=Slow operation.type=query",
        ]
    );
}

#[tokio::test]
async fn errors_count_by_the_code_that_the_client_reads() {
    let meters = Meters::new();
    let schema = builder().metrics(meters.metrics()).on_error(|error, _| {
        if error.code() == Some("OLD") {
            error.extensions_mut().insert("code", "GONE");
        }
    });
    let schema = schema.build().unwrap();
    run(
        &schema,
        r#"{ a: fail(code: "OLD") b: fail ... @defer { fail(code: "GONE") } }"#,
    )
    .await;
    run(&schema, "subscription { ticks }").await;
    post(&schema, json!({"query": 1}), &[]).await;
    assert_eq!(
        meters.read("errors"),
        [
            "1 error.type=BAD_REQUEST",
            "1 error.type=GAP",
            "1 error.type=_OTHER",
            "2 error.type=GONE"
        ]
    );
}

#[tokio::test]
async fn a_subscription_counts_until_it_ends_in_any_way() {
    let meters = Meters::new();
    let schema = builder().metrics(meters.metrics()).build().unwrap();
    let live = |count: i32| [format!("{count} operation.type=subscription")];
    let mut streams = Vec::new();
    for then in ["end", "fail", "wait", "wait"] {
        let mut events = schema.subscribe(format!(r#"subscription {{ ticks(then: "{then}") }}"#));
        events.next().await.unwrap();
        streams.push(events);
    }
    assert_eq!(meters.read("subscriptions.active"), live(4));
    streams.pop().unwrap().close().await;
    streams.pop();
    assert_eq!(meters.read("subscriptions.active"), live(2));
    for events in &mut streams {
        events.count().await;
    }
    assert_eq!(meters.read("subscriptions.active"), live(0));
}

#[tokio::test]
async fn a_request_is_one_lookup_even_if_its_transport_looks_first() {
    let meters = Meters::new();
    let schema = builder().metrics(meters.metrics()).build().unwrap();
    for query in ["{ plain }", "{ plain }", "{ plain }", "{ none }"] {
        post(
            &schema,
            json!({"query": query}),
            &[("accept", "multipart/mixed, application/json")],
        )
        .await;
    }
    assert_eq!(
        meters.read("plan_cache.lookups"),
        ["2 plan.cached=false", "2 plan.cached=true"]
    );
}

#[tokio::test]
async fn a_client_cannot_make_labels_grow() {
    let meters = Meters::new();
    let schema = builder().metrics(meters.metrics()).build().unwrap();
    run(&schema, format!("query {} {{ plain }}", "a".repeat(129))).await;
    for index in 0..500 {
        run(&schema, format!("query Q{index} {{ plain }}")).await;
        run(
            &schema,
            Request::new("query($c: String) { fail(code: $c) }")
                .with_variable("c", index.to_string()),
        )
        .await;
    }
    let (durations, errors) = (meters.read("request.duration"), meters.read("errors"));
    assert_eq!((durations.len(), errors.len()), (201 + 101, 101));
    assert!(
        durations
            .iter()
            .any(|it| it.starts_with("301x") && it.contains("name=_OTHER"))
    );
    assert_eq!(errors.last().unwrap(), "400 error.type=_OTHER");
}

#[tokio::test(start_paused = true)]
async fn listed_names_are_the_only_ones() {
    let meters = Meters::new();
    let schema = builder()
        .metrics(meters.metrics().with_operation_names(["Ours"]))
        .build()
        .unwrap();
    run(&schema, "query Theirs { plain }").await;
    run(&schema, "query Ours { plain }").await;
    assert_eq!(
        meters.read("request.duration"),
        [
            "1x 0 operation.name=Ours operation.type=query",
            "1x 0 operation.name=_OTHER operation.type=query"
        ]
    );
}

#[tokio::test]
async fn both_kinds_of_batch_report_their_distinct_keys() {
    let meters = Meters::new();
    let schema = builder().metrics(meters.metrics()).build().unwrap();
    run(
        &schema,
        "{ numbers(values: [1, 2, 2, 3]) { square inverse } }",
    )
    .await;
    run(&schema, "{ numbers(values: [1, 2]) { square } }").await;
    assert_eq!(
        meters.read("batch.size"),
        [
            "1x 3 batch.name=Number.inverse",
            "2x 5 batch.name=telemetry::Squares"
        ]
    );
}
