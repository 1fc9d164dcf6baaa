use std::time::Duration;

use futures_util::SinkExt;
use serde_json::{Value, json};
use tokio_tungstenite::WebSocketStream;
use tokio_tungstenite::tungstenite::protocol::{Role, WebSocketConfig};
use tokio_tungstenite::tungstenite::{Error, Message};

use super::harness::*;

const EVENTS: &str = "subscription { restocked(ids: [1, 3, 2, 9, 4]) { id } }";

fn types(messages: &[Value]) -> Vec<&str> {
    messages
        .iter()
        .map(|message| message["type"].as_str().unwrap())
        .collect()
}

#[tokio::test(start_paused = true)]
async fn a_terminal_error_ends_its_operation_alone() {
    for (protocol, result) in [(MODERN, "next"), (LEGACY, "data")] {
        let (endpoint, probe) = probed();
        let mut socket = Socket::ready(&endpoint, protocol).await;
        socket.start("other", "subscription { idle }").await;
        assert_eq!(socket.next().await["id"], "other");

        socket.start("\"é\"", EVENTS).await;
        let messages = socket.rest().await;
        assert_eq!(types(&messages), [result, result, result, "error"]);
        assert!(messages.iter().all(|message| message["id"] == "\"é\""));
        assert_eq!(
            messages[1]["payload"]["errors"][0]["path"],
            json!(["restocked"])
        );
        let error = if protocol == MODERN {
            &messages[3]["payload"][0]
        } else {
            &messages[3]["payload"]
        };
        assert_error(error, "CLOSED", "the shelf is closed");
        assert_eq!(error["path"], json!(["restocked"]));

        // No `complete` follows, and the id is free again.
        socket.start("\"é\"", "mutation { count }").await;
        assert_eq!(types(&socket.rest().await), [result, "complete"]);
        assert_eq!(probe.running(), 1);
    }
}

#[tokio::test(start_paused = true)]
async fn a_refused_operation_leaves_the_socket_open() {
    let mut modern = Socket::ready(&endpoint(), MODERN).await;
    let mut legacy = Socket::ready(&endpoint(), LEGACY).await;
    for (request, code) in [
        (json!({"query": "{"}), "GRAPHQL_PARSE_FAILED"),
        (json!({"query": "{ a b }"}), "GRAPHQL_VALIDATION_FAILED"),
        (json!({"query": "{ user }", "variables": 1}), "BAD_REQUEST"),
        (json!({"query": "subscription { refused }"}), "NOT_FOUND"),
    ] {
        modern.start_with("1", request.clone()).await;
        let messages = modern.rest().await;
        assert_eq!(types(&messages), ["error"]);
        assert_error(&messages[0]["payload"][0], code, "");

        legacy.start_with("1", request).await;
        let results = legacy.rest().await;
        assert_eq!(types(&results), ["data", "complete"]);
        assert_eq!(results[0]["payload"]["errors"], messages[0]["payload"]);
    }
}

#[tokio::test(start_paused = true)]
async fn breaking_the_protocol_closes_with_its_code() {
    let init = json!({"type": "connection_init"});
    let slow_init = json!({"type": "connection_init", "payload": {"user": "slow"}});
    let idle =
        json!({"type": "subscribe", "id": "1", "payload": {"query": "subscription { idle }"}});
    let long_id = json!({"type": "complete", "id": "x".repeat(1025)});
    for (messages, code) in [
        (vec![], 4408),
        (vec![idle.clone()], 4401),
        (vec![slow_init.clone(), idle.clone()], 4401),
        (vec![init.clone(), init.clone()], 4429),
        (vec![slow_init, init.clone()], 4429),
        (vec![init.clone(), idle.clone(), idle], 4409),
        (vec![json!([])], 4400),
        (vec![json!({"type": "é".repeat(500)})], 4400),
        (vec![json!({"type": "connection_init", "payload": 1})], 4400),
        (
            vec![
                init.clone(),
                json!({"type": "subscribe", "id": "", "payload": {}}),
            ],
            4400,
        ),
        (
            vec![init.clone(), json!({"type": "subscribe", "id": "1"})],
            4400,
        ),
        (
            vec![
                init.clone(),
                json!({"type": "start", "id": "1", "payload": {}}),
            ],
            4400,
        ),
        (vec![init, long_id], 4400),
    ] {
        let mut socket = Socket::connect(&endpoint(), MODERN).await;
        for message in &messages {
            socket.send(message.clone()).await;
        }
        let mut last = socket.next().await;
        while last["type"] == "connection_ack" || last["type"] == "next" {
            last = socket.next().await;
        }
        assert_eq!(last["close"], code, "{messages:?}");
    }
    Socket::over(dial(&endpoint()), &[])
        .await
        .unwrap()
        .assert_closed(4406, "subprotocol")
        .await;
}

#[tokio::test(start_paused = true)]
async fn the_modern_protocol_is_preferred_and_answers_pings() {
    let mut socket = Socket::connect(&endpoint(), "graphql-ws, graphql-transport-ws").await;
    socket
        .send(json!({"type": "ping", "payload": {"n": 1}}))
        .await;
    assert_eq!(
        socket.next().await,
        json!({"type": "pong", "payload": {"n": 1}})
    );
    socket.init(Value::Null).await;
    socket.send(json!({"type": "pong"})).await;
    socket.stop("unknown").await;
    socket
        .stream
        .send(Message::binary(r#"{"type":"ping"}"#))
        .await
        .unwrap();
    assert_eq!(socket.next().await, json!({"type": "pong"}));
}

#[tokio::test(start_paused = true)]
async fn the_legacy_client_need_not_wait_for_its_ack() {
    let mut socket = Socket::connect(&endpoint(), LEGACY).await;
    socket
        .send(json!({"type": "connection_init", "payload": {"user": "slow"}}))
        .await;
    socket
        .send(json!({"type": "start", "id": 7, "payload": {"query": "{user}"}}))
        .await;
    let messages = socket.rest().await;
    assert_eq!(types(&messages), ["connection_ack", "data", "complete"]);
    assert_eq!(
        messages[1],
        json!({"id": 7, "type": "data", "payload": {"data": {"user": "slow"}}})
    );

    socket.stream.send(Message::text("{")).await.unwrap();
    assert_eq!(socket.next().await["type"], "connection_error");
    socket.send(json!({"type": "connection_terminate"})).await;
    socket.assert_closed(1000, "").await;
}

#[tokio::test(start_paused = true)]
async fn the_legacy_protocol_cannot_skip_the_context_callback() {
    let mut socket = Socket::connect(&endpoint(), LEGACY).await;
    socket.start("1", "{user}").await;
    socket.assert_closed(4401, "connection_ack").await;
}

#[tokio::test(start_paused = true)]
async fn a_client_that_answers_pings_stays_connected() {
    for (protocol, beat) in [(MODERN, "ping"), (LEGACY, "ka")] {
        let mut socket = Socket::ready(
            &endpoint().with_keep_alive(Duration::from_secs(7)),
            protocol,
        )
        .await;
        let start = tokio::time::Instant::now();
        for _ in 0..20 {
            assert_eq!(socket.next().await, json!({"type": beat}));
        }
        assert_eq!(start.elapsed().as_secs(), 140);
    }
}

#[tokio::test(start_paused = true)]
async fn a_busy_subscription_starves_nothing_and_can_be_stopped() {
    let (endpoint, probe) = probed();
    let mut socket = Socket::ready(&endpoint, MODERN).await;
    socket.start("flood", "subscription { flood }").await;
    socket.start("query", "{ user }").await;
    let messages = socket.rest().await;
    assert_eq!(messages.last().unwrap()["id"], "query");
    let events = messages
        .iter()
        .filter_map(|message| message["payload"]["data"]["flood"].as_str());
    assert!(
        events
            .zip(0..)
            .all(|(event, number)| event.trim() == number.to_string())
    );

    socket.stop("flood").await;
    socket.start("query", "{ user }").await;
    socket.rest().await;
    assert_eq!(probe.running(), 0);
}

#[tokio::test(start_paused = true)]
async fn other_origins_must_be_allowed() {
    let listed = endpoint().with_allowed_origin("https://app.example/");
    for (endpoint, origin, is_allowed) in [
        (&endpoint(), "http://LOCALHOST:8000", true),
        (&endpoint(), "http://localhost:8001", false),
        (&endpoint(), "http://localhost", false),
        (&endpoint(), "null", false),
        (&endpoint(), "https://app.example", false),
        (&listed, "https://app.example", true),
        (&listed, "http://app.example", false),
        (&listed, "https://app.example.test", false),
        (
            &endpoint().with_allowed_origin("*"),
            "https://app.example",
            true,
        ),
    ] {
        match Socket::over(
            dial(endpoint),
            &[("sec-websocket-protocol", MODERN), ("origin", origin)],
        )
        .await
        {
            Ok(_) => assert!(is_allowed, "{origin}"),
            Err(Error::Http(response)) => {
                assert!(!is_allowed && response.status() == 403, "{origin}")
            }
            Err(other) => panic!("{other}"),
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_client_that_offers_both_subprotocols_may_speak_either() {
    for (start, next, keep_alive) in [("subscribe", "next", "ping"), ("start", "data", "ka")] {
        let mut socket = Socket::ready(&endpoint(), "graphql-ws, graphql-transport-ws").await;
        tokio::time::sleep(std::time::Duration::from_secs(15)).await;
        let request = json!({"query": "subscription { idle }"});
        socket
            .send(json!({"type": start, "id": "1", "payload": request}))
            .await;
        assert_eq!(socket.next().await["type"], next);
        assert_eq!(socket.next().await["type"], keep_alive);
    }
}

#[tokio::test(start_paused = true)]
async fn a_long_message_comes_whole_in_short_frames() {
    let mut socket = Socket::ready(&endpoint(), MODERN).await;
    let short_frames = WebSocketConfig::default().max_frame_size(Some(64 * 1024));
    let io = socket.stream.into_inner();
    socket.stream = WebSocketStream::from_raw_socket(io, Role::Client, Some(short_frames)).await;
    let text = "aé😀".repeat(50_000);
    let query = "query($text: String) { echo(text: $text) }";
    let request = json!({"query": query, "variables": {"text": text}});
    socket.start_with("1", request).await;
    let messages = socket.rest().await;
    assert_eq!(types(&messages), ["next", "complete"]);
    assert!(messages[0]["payload"] == json!({"data": {"echo": text}}));
}
