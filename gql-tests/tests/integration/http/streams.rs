//! Subscriptions and incremental delivery over SSE and multipart.

use gql_core::IncrementalFormat;
use serde_json::{Value, json};

use super::harness::*;

const EVENTS: &str = "subscription { restocked(ids: [1, 3, 2, 9, 4]) { id } }";
const DEFERRED: &str = "{ item(id: 1) { id ... @defer { gated } } }";
const PART: &str = "\r\nContent-Type: application/json; charset=utf-8\r\n\r\n";

#[tokio::test]
async fn the_framing_is_exact() {
    let (text, event) = (
        "subscription { restocked(ids: [1]) { id } }",
        r#"{"data":{"restocked":{"id":1}}}"#,
    );
    let sse = get(&format!("query={text}"))
        .accept(SSE)
        .to(&endpoint())
        .await;
    assert_eq!(
        sse.text,
        format!(":\n\nevent: next\ndata: {event}\n\nevent: complete\ndata:\n\n")
    );
    let multipart = query(text)
        .accept("multipart/mixed; subscriptionSpec=\"1.0\"")
        .to(&endpoint())
        .await;
    assert_eq!(
        multipart.text,
        format!("\r\n--graphql{PART}{{\"payload\":{event}}}\r\n--graphql--\r\n")
    );
    assert_eq!(
        multipart.header("content-type"),
        "multipart/mixed;boundary=graphql;subscriptionSpec=1.0"
    );
}

#[tokio::test]
async fn sse_goes_on_after_a_transient_error_and_ends_on_a_terminal_one() {
    let reply = query(EVENTS).accept(SSE).to(&endpoint()).await;
    let [_, transient, second, terminal] = &reply.payloads()[..] else {
        panic!("{reply:?}")
    };
    assert_eq!(
        (transient.get("data"), &transient["errors"][0]["path"]),
        (Some(&Value::Null), &json!(["restocked"]))
    );
    assert_eq!(second["data"]["restocked"]["id"], 2);
    assert_eq!(
        (terminal.get("data"), &terminal["errors"][0]["path"]),
        (None, &json!(["restocked"]))
    );
    assert!(reply.text.ends_with("event: complete\ndata:\n\n"));
}

#[tokio::test]
async fn multipart_goes_on_after_a_transient_error_and_ends_on_a_terminal_one() {
    let reply = query(EVENTS).accept(APOLLO).to(&endpoint()).await;
    let [_, transient, second, terminal] = &reply.payloads()[..] else {
        panic!("{reply:?}")
    };
    assert_eq!(
        transient["payload"]["errors"][0]["path"],
        json!(["restocked"])
    );
    assert_eq!(second["payload"]["data"]["restocked"]["id"], 2);
    let closed = json!({"message": "the shelf is closed", "extensions": {"code": "CLOSED"}});
    assert_eq!(*terminal, json!({"payload": null, "errors": [closed]}));
}

#[tokio::test]
async fn refusals_reach_stream_clients() {
    for (text, code) in [
        ("subscription { nothing }", "GRAPHQL_VALIDATION_FAILED"),
        ("subscription { refused }", "NOT_FOUND"),
    ] {
        let reply = query(text).accept(SSE).to(&endpoint()).await;
        assert!(reply.status == 200 && reply.text.contains("event: complete"));
        assert_error(&reply.payloads()[0]["errors"][0], code, "");
    }
    let refused = query("subscription { refused }")
        .accept(APOLLO)
        .to(&endpoint())
        .await;
    assert_eq!(
        refused.payloads()[0]["payload"]["errors"][0]["path"],
        json!(["refused"])
    );
    for accept in ["application/json", "application/json, multipart/mixed"] {
        query(EVENTS)
            .accept(accept)
            .to(&endpoint())
            .await
            .assert_refused(400, "BAD_REQUEST", "streaming transport");
    }
}

#[tokio::test(start_paused = true)]
async fn an_idle_stream_gets_keep_alives_and_outlives_the_time_limit() {
    for (accept, beat) in [
        (SSE, ":\n\n".to_owned()),
        (APOLLO, format!("{PART}{{}}\r\n--graphql")),
    ] {
        let start = tokio::time::Instant::now();
        let mut body = query("subscription { idle }")
            .accept(accept)
            .open(&endpoint())
            .await
            .into_body();
        next_chunk(&mut body).await;
        assert!(
            next_chunk(&mut body)
                .await
                .unwrap()
                .unwrap()
                .contains(r#"{"idle":1}"#)
        );
        for _ in 0..10 {
            assert_eq!(next_chunk(&mut body).await.unwrap().unwrap(), beat);
        }
        assert_eq!(start.elapsed().as_secs(), 100);
    }
}

#[tokio::test(start_paused = true)]
async fn the_first_part_leaves_with_its_delimiter_before_the_deferred_field_ends() {
    let (endpoint, probe) = probed();
    let mut body = query(DEFERRED)
        .accept("multipart/mixed")
        .open(&endpoint)
        .await
        .into_body();
    assert_eq!(next_chunk(&mut body).await.unwrap().unwrap(), "\r\n---");
    let first = next_chunk(&mut body).await.unwrap().unwrap();
    assert!(
        first.starts_with(PART) && first.ends_with("\"hasNext\":true}\r\n---"),
        "{first}"
    );
    probe.release();
    let rest = Reply::read(http::Response::new(axum::body::Body::new(body))).await;
    assert_eq!(
        rest.payloads()[0]["incremental"][0]["data"],
        json!({"gated": 1})
    );
    assert!(rest.text.ends_with("\r\n-----\r\n"));
}

/// Tells the format of the answer to `DEFERRED`.
fn format_of(payloads: &[Value]) -> &'static str {
    if let [whole] = payloads {
        assert_eq!(*whole, json!({"data": {"item": {"id": 1, "gated": 1}}}));
        return "whole";
    }
    assert_eq!(payloads[0]["data"], json!({"item": {"id": 1}}));
    assert_eq!(payloads.last().unwrap()["hasNext"], false);
    let entry = &payloads[1]["incremental"][0];
    assert_eq!(entry["data"], json!({"gated": 1}));
    let has_path = entry["path"] == json!(["item"]);
    if has_path && entry.get("id").is_none() {
        return "2022";
    }
    assert_eq!(
        entry["id"].as_str().unwrap(),
        payloads[0]["pending"][0]["id"]
    );
    if has_path { "compatible" } else { "current" }
}

#[tokio::test(start_paused = true)]
async fn each_client_gets_the_format_that_it_asks_for() {
    let (endpoint, probe) = probed();
    let release_soon = || async {
        settle().await;
        probe.release();
    };
    for (accept, expected) in [
        (
            "multipart/mixed;incrementalSpec=v0.2,application/json;q=0.9",
            "current",
        ),
        ("application/json, multipart/mixed", "compatible"),
        (SSE, "compatible"),
        (
            "multipart/mixed;deferSpec=20220824,application/json",
            "2022",
        ),
        ("text/event-stream;deferSpec=20220824", "2022"),
        (
            "multipart/mixed;incrementalSpec=v9,application/json",
            "whole",
        ),
        (APOLLO, "whole"),
        ("*/*", "whole"),
    ] {
        let (reply, ()) =
            tokio::join!(query(DEFERRED).accept(accept).to(&endpoint), release_soon());
        assert_eq!(format_of(&reply.payloads()), expected, "{accept}");
    }
    for protocol in [MODERN, LEGACY] {
        for (extensions, expected) in [
            (json!({}), "compatible"),
            (json!({"incrementalSpec": "v0.2"}), "current"),
            (json!({"deferSpec": "20220824"}), "2022"),
        ] {
            let mut socket = Socket::ready(&endpoint, protocol).await;
            socket
                .start_with("1", json!({"query": DEFERRED, "extensions": extensions}))
                .await;
            let (mut messages, ()) = tokio::join!(socket.rest(), release_soon());
            assert_eq!(messages.pop().unwrap()["type"], "complete");
            let payloads: Vec<_> = messages
                .iter()
                .map(|message| message["payload"].clone())
                .collect();
            assert_eq!(format_of(&payloads), expected);
        }
    }
}

#[tokio::test(start_paused = true)]
async fn aiohttp_gets_one_early_keep_alive_after_an_event() {
    let start = tokio::time::Instant::now();
    let call = query("subscription { idle }").header("user-agent", "Python/3.11 aiohttp/3.14.5");
    let mut body = call.accept(APOLLO).open(&endpoint()).await.into_body();
    let mut times = Vec::new();
    for _ in ["opening", "event", "early", "usual"] {
        next_chunk(&mut body).await.unwrap().unwrap();
        times.push(start.elapsed().as_millis());
    }
    assert_eq!(times, [0, 0, 50, 10_050]);
}

#[tokio::test(start_paused = true)]
async fn a_server_sets_the_format_for_clients_that_name_none() {
    for (format, accept, expected) in [
        (IncrementalFormat::Draft2026, "multipart/mixed", "current"),
        (IncrementalFormat::Draft2022, "multipart/mixed", "2022"),
        (IncrementalFormat::Off, "multipart/mixed", "whole"),
        (
            IncrementalFormat::Off,
            "multipart/mixed;incrementalSpec=v0.2",
            "current",
        ),
    ] {
        let (endpoint, probe) = probed();
        probe.release();
        let endpoint = endpoint.with_incremental_format(format);
        let reply = query(DEFERRED).accept(accept).to(&endpoint).await;
        assert_eq!(format_of(&reply.payloads()), expected);
        assert_eq!(
            reply.header("content-type").ends_with("deferSpec=20220824"),
            expected == "2022"
        );
    }
}
