//! Nothing outlives a client that leaves or stops reading, or a server that stops.

use std::time::Duration;

use gql_http::{Listener, TransportLimits};
use serde_json::json;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::time::sleep;

use super::harness::*;

const STALL: Duration = Duration::from_secs(31);
const DEFERRED: &str = "{ item(id: 1) { ... @defer { gated } } }";

#[tokio::test(start_paused = true)]
async fn disconnecting_cancels_an_http_operation() {
    let (endpoint, probe) = probed();
    for (accept, query) in [
        ("*/*", DEFERRED),
        ("multipart/mixed", DEFERRED),
        (SSE, "subscription { idle }"),
        (SSE, "subscription { flood }"),
        (APOLLO, "subscription { idle }"),
    ] {
        let mut client = dial(&endpoint);
        client.write_all(&raw_query(accept, query)).await.unwrap();
        settle().await;
        assert_eq!(probe.running(), 1, "{accept}");
        drop(client);
        settle().await;
        assert_eq!((probe.running(), tasks()), (0, 0), "{accept}");
    }
}

#[tokio::test(start_paused = true)]
async fn disconnecting_cancels_all_operations_of_a_socket() {
    let (endpoint, probe) = probed();
    for protocol in [MODERN, LEGACY] {
        let mut socket = Socket::ready(&endpoint, protocol).await;
        for (id, query) in [
            ("1", "subscription { idle }"),
            ("2", DEFERRED),
            ("3", "subscription { flood }"),
        ] {
            socket.start(id, query).await;
            settle().await;
        }
        assert_eq!(probe.running(), 3);
        drop(socket);
        settle().await;
        assert_eq!((probe.running(), tasks()), (0, 0));
    }
}

#[tokio::test(start_paused = true)]
async fn a_stream_that_is_not_read_is_held_back_and_then_dropped() {
    for accept in [SSE, APOLLO] {
        let (endpoint, probe) = probed();
        let mut body = query("subscription { flood }")
            .accept(accept)
            .open(&endpoint)
            .await
            .into_body();
        for read in 0..5 {
            sleep(Duration::from_secs(20)).await;
            assert!(probe.running() == 1 && probe.produced() <= read + 2);
            next_chunk(&mut body).await.unwrap().unwrap();
        }
        sleep(STALL).await;
        assert_eq!((probe.running(), tasks()), (0, 0));
        // The client must not take the gap for a proper end.
        next_chunk(&mut body).await.unwrap().unwrap();
        assert!(next_chunk(&mut body).await.unwrap().is_err());
    }
}

#[tokio::test(start_paused = true)]
async fn a_socket_that_is_not_read_is_held_back_and_then_dropped() {
    for (protocol, query) in [
        (MODERN, "subscription { flood }"),
        (LEGACY, "subscription { flood }"),
        (MODERN, "subscription { idle }"),
    ] {
        let (endpoint, probe) = probed();
        let mut socket = Socket::ready(&endpoint, protocol).await;
        socket.start("1", query).await;
        sleep(Duration::from_secs(20)).await;
        assert!(
            probe.running() == 1 && probe.produced() < 40,
            "{}",
            probe.produced()
        );
        sleep(STALL).await;
        assert_eq!((probe.running(), tasks()), (0, 0), "{query}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_slow_socket_loses_nothing() {
    let mut socket = Socket::ready(&endpoint(), MODERN).await;
    socket.start("1", "subscription { flood }").await;
    let mut expected = 0;
    while expected < 1000 {
        sleep(Duration::from_millis(200)).await;
        if let Some(event) = socket.next().await["payload"]["data"]["flood"].as_str() {
            assert_eq!(event.trim(), expected.to_string());
            expected += 1;
        }
    }
}

#[tokio::test(start_paused = true)]
async fn no_file_outlives_its_request() {
    let directory = tempfile::tempdir().unwrap();
    let files = || directory.path().read_dir().unwrap().count();
    let (endpoint, probe) = probed();
    let endpoint = endpoint.with_upload_directory(directory.path());
    let request = raw_upload("mutation($f: Upload!) { hold(file: $f) { gated } }");
    for (sent, ending) in [
        (2000, "leaves"),
        (2000, "stalls"),
        (request.len(), "leaves"),
        (request.len(), "is answered"),
    ] {
        let mut client = dial(&endpoint);
        client.write_all(&request[..sent]).await.unwrap();
        settle().await;
        assert_eq!(files(), 1);
        match ending {
            "leaves" => {
                client.shutdown().await.unwrap();
                if sent == request.len() {
                    settle().await;
                    probe.release();
                }
            }
            "stalls" => sleep(STALL).await,
            _ => probe.release(),
        }
        settle().await;
        assert_eq!(
            (files(), probe.running()),
            (0, 0),
            "{ending} after {sent} bytes"
        );
        drop(client);
        settle().await;
        assert_eq!(tasks(), 0);
    }
}

#[tokio::test]
async fn the_listener_closes_a_connection_that_is_not_read() {
    let (endpoint, probe) = probed();
    let endpoint = endpoint
        .with_limits(TransportLimits::default().with_stall_timeout(Duration::from_millis(50)));
    let socket = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let mut client = TcpStream::connect(socket.local_addr().unwrap())
        .await
        .unwrap();
    let listener = Listener::new(socket, &endpoint);
    tokio::spawn(
        axum::serve(
            listener,
            axum::Router::new().route_service("/graphql", endpoint),
        )
        .into_future(),
    );
    client
        .write_all(&raw_query(SSE, "subscription { flood }"))
        .await
        .unwrap();
    client.read_u8().await.unwrap();
    let only_the_server_is_left = async {
        while probe.running() > 0 || tasks() > 1 {
            sleep(Duration::from_millis(10)).await;
        }
    };
    tokio::time::timeout(Duration::from_secs(60), only_the_server_is_left)
        .await
        .expect("the connection is closed");
}

#[tokio::test(start_paused = true)]
async fn shutdown_ends_subscriptions_and_waits_for_queries() {
    let (endpoint, probe) = probed();
    let spawn = |accept, text| {
        let (call, endpoint) = (query(text).accept(accept), endpoint.clone());
        tokio::spawn(async move { call.to(&endpoint).await })
    };
    let (sse, apollo) = (
        spawn(SSE, "subscription { idle }"),
        spawn(APOLLO, "subscription { idle }"),
    );
    let deferred = spawn("multipart/mixed", DEFERRED);
    let mut uninitialized = Socket::connect(&endpoint, LEGACY).await;
    let mut socket = Socket::ready(&endpoint, MODERN).await;
    socket.start("events", "subscription { idle }").await;
    socket.next().await;
    socket.start("query", "{ item(id: 1) { gated } }").await;
    settle().await;
    assert_eq!(probe.running(), 5);

    let shutdown = tokio::spawn(async move { endpoint.shutdown().await });
    uninitialized.assert_closed(1001, "shutting down").await;
    let sse = sse.await.unwrap();
    assert_error(&sse.payloads()[1]["errors"][0], "SHUTTING_DOWN", "");
    assert!(!sse.text.contains("event: complete"));
    let apollo = apollo.await.unwrap();
    assert_error(&apollo.payloads()[1]["errors"][0], "SHUTTING_DOWN", "");
    assert!(apollo.text.ends_with("--graphql--\r\n"));
    settle().await;
    assert!(probe.running() == 2 && !shutdown.is_finished());

    probe.release();
    probe.release();
    assert!(deferred.await.unwrap().text.contains(r#"{"gated":1}"#));
    assert_eq!(
        socket.rest().await[0]["payload"],
        json!({"data": {"item": {"gated": 1}}})
    );
    socket.assert_closed(1001, "shutting down").await;
    shutdown.await.unwrap();
    assert_eq!(tasks(), 0);
}
