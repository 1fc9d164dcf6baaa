//! The default limits, from both sides. Those on files are in `uploads`.

use std::io;
use std::time::Duration;

use axum::body::Body;
use futures_util::{SinkExt, StreamExt, stream};
use serde_json::json;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::time::{Instant, sleep};
use tokio_tungstenite::tungstenite::Message;

use super::harness::*;

const BODY: usize = 8 * 1024 * 1024;

fn padded(json: &str, length: usize) -> String {
    json.to_owned() + &" ".repeat(length - json.len())
}

#[tokio::test]
async fn body_size() {
    let body = |length| padded(r#"{"query": "{user}"}"#, length);
    assert_eq!(
        post(body(BODY)).to(&endpoint()).await.data(),
        json!({"user": null})
    );
    let endless = Body::from_stream(stream::repeat_with(|| io::Result::Ok(vec![b' '; 65536])));
    // Waiting for this one would give 408.
    let unread = Body::from_stream(stream::pending::<io::Result<Vec<u8>>>());
    for call in [
        post(body(BODY + 1)),
        post(endless),
        post(unread).header("content-length", &(BODY + 1).to_string()),
    ] {
        call.to(&endpoint()).await.assert_refused(
            413,
            "LIMIT_EXCEEDED",
            "8388608 bytes, set by `TransportLimits::with_body_bytes`",
        );
    }
}

#[tokio::test]
async fn a_client_can_finish_sending_before_it_reads_the_refusal() {
    let mut connection = dial(&endpoint());
    let head = format!(
        "POST / HTTP/1.1\r\nhost: localhost\r\ncontent-type: application/json\r\ncontent-length: {}\r\n\r\n",
        BODY + 1
    );
    connection
        .write_all(padded(&head, head.len() + BODY + 1).as_bytes())
        .await
        .unwrap();
    let mut status = [0; 12];
    connection.read_exact(&mut status).await.unwrap();
    assert_eq!(&status, b"HTTP/1.1 413");
}

#[tokio::test(start_paused = true)]
async fn message_size() {
    let mut socket = Socket::ready(&endpoint(), MODERN).await;
    socket
        .stream
        .send(Message::text(padded(r#"{"type": "ping"}"#, BODY)))
        .await
        .unwrap();
    assert_eq!(socket.next().await["type"], "pong");
    socket
        .stream
        .send(Message::text(padded(r#"{"type": "ping"}"#, BODY + 1)))
        .await
        .unwrap();
    socket.assert_closed(1009, "with_body_bytes").await;
}

#[tokio::test]
async fn batch_length() {
    let batch = |length| send(json!(vec![json!({"query": "{user}"}); length]));
    assert_eq!(
        batch(32).to(&endpoint()).await.json()[31],
        json!({"data": {"user": null}})
    );
    batch(33).to(&endpoint()).await.assert_refused(
        413,
        "LIMIT_EXCEEDED",
        "32, set by `TransportLimits::with_batch_length`",
    );
}

#[tokio::test]
async fn file_count() {
    let upload = |count: usize| {
        let query = "mutation($f: [Upload!]!) { upload(files: $f) { hex } }";
        let operations = json!({"query": query, "variables": {"f": vec![(); count]}}).to_string();
        let map = json!({"a": (0..count).map(|index| format!("variables.f.{index}")).collect::<Vec<_>>()}).to_string();
        form(&[
            ("operations", operations.as_bytes()),
            ("map", map.as_bytes()),
            ("a", b"1"),
        ])
    };
    assert_eq!(
        upload(32).to(&endpoint()).await.data()["upload"][31]["hex"],
        "31"
    );
    upload(33).to(&endpoint()).await.assert_refused(
        413,
        "LIMIT_EXCEEDED",
        "32, set by `TransportLimits::with_upload_files`",
    );
}

#[tokio::test(start_paused = true)]
async fn operations_per_socket() {
    for protocol in [MODERN, LEGACY] {
        let (endpoint, probe) = probed();
        let mut socket = Socket::ready(&endpoint, protocol).await;
        for id in 0..256 {
            socket.start(&id.to_string(), "subscription { idle }").await;
            assert_eq!(socket.next().await["payload"], json!({"data": {"idle": 1}}));
        }
        socket.start("more", "subscription { idle }").await;
        let payload = socket.rest().await[0]["payload"].take();
        let errors = if protocol == MODERN {
            &payload
        } else {
            &payload["errors"]
        };
        assert_error(
            &errors[0],
            "LIMIT_EXCEEDED",
            "256, set by `TransportLimits::with_socket_operations`",
        );

        socket.stop("0").await;
        socket.stop("1").await;
        socket.start("more", "subscription { idle }").await;
        settle().await;
        assert_eq!(probe.running(), 255);
    }
}

#[tokio::test(start_paused = true)]
async fn wait_for_init() {
    for protocol in [MODERN, LEGACY] {
        let mut prompt = Socket::connect(&endpoint(), protocol).await;
        let mut late = Socket::connect(&endpoint(), protocol).await;
        sleep(Duration::from_millis(9900)).await;
        prompt.init(json!({})).await;
        late.assert_closed(4408, "10s, set by `TransportLimits::with_init_timeout`")
            .await;
    }
}

#[tokio::test(start_paused = true)]
async fn execution_time() {
    const GATED: &str = "{ item(id: 1) { gated } }";
    let (endpoint, probe) = probed();
    let (in_time, ()) = tokio::join!(query(GATED).to(&endpoint), async {
        sleep(Duration::from_secs(29)).await;
        probe.release();
    });
    assert_eq!(in_time.data(), json!({"item": {"gated": 1}}));

    let start = Instant::now();
    let mut socket = Socket::ready(&endpoint, MODERN).await;
    socket.start("1", GATED).await;
    let (json, sse, deferred, messages) = tokio::join!(
        query(GATED).to(&endpoint),
        query(GATED).accept(SSE).to(&endpoint),
        query("{ item(id: 1) { ... @defer { gated } } }")
            .accept("multipart/mixed")
            .to(&endpoint),
        socket.rest(),
    );
    assert_eq!((start.elapsed().as_secs(), probe.running()), (30, 0));
    for text in [json.text, sse.text, deferred.text, messages[0].to_string()] {
        assert!(
            text.contains(r#""code":"TIMEOUT""#) && text.contains("with_timeout"),
            "{text}"
        );
    }
}

#[tokio::test(start_paused = true)]
async fn pace_of_a_body() {
    let paced = |size: usize| {
        let body = padded(r#"{"query": "{user}"}"#, 100_000).into_bytes();
        let chunks = stream::iter(body.chunks(size).map(<[u8]>::to_vec).collect::<Vec<_>>());
        post(Body::from_stream(chunks.then(|chunk| async {
            sleep(Duration::from_secs(20)).await;
            io::Result::Ok(chunk)
        })))
    };
    assert_eq!(
        paced(20_000).to(&endpoint()).await.data(),
        json!({"user": null})
    );
    paced(100)
        .to(&endpoint())
        .await
        .assert_refused(408, "TIMEOUT", "with_stall_timeout");
}

#[tokio::test(start_paused = true)]
async fn the_schemas_limits_hold_on_every_transport() {
    let endpoint = endpoint();
    let huge = json!({"query": padded("{user}", (1 << 20) + 1)});
    let deep = (0..200).fold(json!(1), |inner, _| json!([inner]));
    for request in [
        huge,
        json!({"query": "query($t: String) { echo(text: $t) }", "variables": {"t": deep}}),
    ] {
        for accept in ["*/*", SSE, APOLLO] {
            let reply = send(request.clone()).accept(accept).to(&endpoint).await;
            assert_error(
                &reply.payloads()[0]["errors"][0],
                "LIMIT_EXCEEDED",
                "Limits::with_",
            );
        }
        let mut socket = Socket::ready(&endpoint, MODERN).await;
        socket.start_with("1", request).await;
        assert_error(
            &socket.next().await["payload"][0],
            "LIMIT_EXCEEDED",
            "Limits::with_",
        );
    }
    let bottomless = "[".repeat(100_000);
    assert_eq!(post(bottomless.clone()).to(&endpoint).await.status, 400);
    let mut socket = Socket::ready(&endpoint, MODERN).await;
    socket.stream.send(Message::text(bottomless)).await.unwrap();
    socket.assert_closed(4400, "").await;
}
