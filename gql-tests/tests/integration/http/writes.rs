//! A mutation's started resolvers run to their end, however its client goes away.

use std::time::Duration;

use axum::Router;
use axum::extract::State;
use axum::routing::any;
use futures_util::SinkExt;
use gql_http::{Endpoint, GraphQLRequest, GraphQLResponse, TransportLimits};
use serde_json::json;
use tokio::io::{AsyncWriteExt, DuplexStream};
use tokio::time::sleep;
use tokio_tungstenite::tungstenite::Message;

use super::bank::{Bank, STORED_TRANSFER};
use super::harness::*;

const TRANSFER: &str = "mutation { transfer fee }";
const DEFERRED: &str = "mutation { account { id ... @defer { transfer } } }";
const ACCEPTS: [&str; 5] = ["*/*", NEW_JSON, "multipart/mixed", SSE, APOLLO];

/// Sends a request, hangs up after the debit, and gives all that then happens.
async fn abandon(mut client: DuplexStream, request: &[u8], bank: &Bank) -> String {
    client.write_all(request).await.unwrap();
    settle().await;
    assert!(bank.log().ends_with("debit"), "{}", bank.log());
    drop(client);
    finish(bank).await
}

async fn finish(bank: &Bank) -> String {
    settle().await;
    bank.release();
    settle().await;
    assert_eq!(tasks(), 0);
    bank.log()
}

#[tokio::test(start_paused = true)]
async fn a_write_outlives_its_http_client() {
    for accept in ACCEPTS {
        let (endpoint, bank) = Bank::open();
        let log = abandon(dial(&endpoint), &raw_query(accept, TRANSFER), &bank).await;
        assert_eq!(log, "debit credit after", "{accept}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_deferred_write_outlives_its_stream() {
    for accept in ["multipart/mixed", SSE] {
        let (endpoint, bank) = Bank::open();
        let log = abandon(dial(&endpoint), &raw_query(accept, DEFERRED), &bank).await;
        assert!(log.starts_with("after debit credit"), "{accept}: {log}");
    }
}

#[tokio::test(start_paused = true)]
async fn the_rest_of_an_abandoned_batch_does_not_start() {
    let (endpoint, bank) = Bank::open();
    let batch = json!([{"query": TRANSFER}, {"query": "mutation { fee }"}]).to_string();
    let request = raw("Content-Type: application/json", batch.as_bytes());
    let log = abandon(dial(&endpoint), &request, &bank).await;
    assert_eq!(log, "debit credit after");
}

#[tokio::test(start_paused = true)]
async fn an_abandoned_write_keeps_its_files() {
    let directory = tempfile::tempdir().unwrap();
    let (endpoint, bank) = Bank::open();
    let endpoint = endpoint.with_upload_directory(directory.path());
    let request = raw_upload("mutation($f: Upload!) { import(file: $f) fee }");
    let log = abandon(dial(&endpoint), &request, &bank).await;
    assert_eq!(log, "debit credit file after");
    assert_eq!(directory.path().read_dir().unwrap().count(), 0);
}

#[tokio::test(start_paused = true)]
async fn a_write_outlives_an_axum_handler() {
    async fn plain(request: GraphQLRequest) -> GraphQLResponse {
        request.execute().await
    }
    async fn own(State(endpoint): State<Endpoint>, request: GraphQLRequest) -> GraphQLResponse {
        request.execute_with(|one| endpoint.execute(one)).await
    }
    for handler in [any(plain), any(own)] {
        let (endpoint, bank) = Bank::open();
        let app = Router::new()
            .route("/graphql", handler)
            .with_state(endpoint);
        let log = abandon(dial_service(app), &raw_query("*/*", TRANSFER), &bank).await;
        assert_eq!(log, "debit credit after");
    }
}

#[tokio::test(start_paused = true)]
async fn a_write_outlives_its_socket() {
    let endings = ["stops it", "closes", "vanishes", "stalls", "errs", "floods"];
    for protocol in [MODERN, LEGACY] {
        for ending in endings {
            let (endpoint, bank) = Bank::open();
            let limits = TransportLimits::default()
                .with_stall_timeout(Duration::from_secs(1))
                .with_body_bytes(1000);
            let mut socket = Socket::ready(&endpoint.with_limits(limits), protocol).await;
            socket.start("1", TRANSFER).await;
            settle().await;
            match ending {
                "stops it" => socket.stop("1").await,
                "closes" => socket.stream.close(None).await.unwrap(),
                "stalls" => socket.start("2", "{ large }").await,
                "errs" => socket.send(json!({"type": "connection_init"})).await,
                "floods" => {
                    let message = Message::text(" ".repeat(1001));
                    socket.stream.send(message).await.unwrap();
                }
                _ => socket.stream.get_mut().shutdown().await.unwrap(),
            }
            sleep(Duration::from_secs(5)).await;
            bank.release();
            settle().await;
            assert_eq!(bank.log(), "debit credit after", "{protocol} {ending}");
            drop(socket);
            settle().await;
            assert_eq!(tasks(), 0);
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_stopped_write_is_silent_and_counts_until_it_ends() {
    let (endpoint, bank) = Bank::open();
    let endpoint = endpoint.with_limits(TransportLimits::default().with_socket_operations(1));
    let mut socket = Socket::ready(&endpoint, MODERN).await;
    socket.start("1", TRANSFER).await;
    settle().await;
    socket.stop("1").await;
    socket.start("2", TRANSFER).await;
    let refusal = &socket.rest().await[0]["payload"][0];
    assert_error(refusal, "LIMIT_EXCEEDED", "with_socket_operations");
    bank.release();
    settle().await;
    socket.start("1", "{ up }").await;
    assert_eq!(
        socket.rest().await[0]["payload"]["data"],
        json!({"up": true})
    );
}

#[tokio::test(start_paused = true)]
async fn shutdown_waits_for_a_write_whenever_its_client_leaves() {
    for leaves_first in [true, false] {
        let (endpoint, bank) = Bank::open();
        let mut client = dial(&endpoint);
        client.write_all(&raw_query("*/*", TRANSFER)).await.unwrap();
        settle().await;
        let client = Some(client).filter(|_| !leaves_first);
        settle().await;
        let shutdown = tokio::spawn(async move { endpoint.shutdown().await });
        settle().await;
        drop(client);
        settle().await;
        assert!(!shutdown.is_finished());
        assert_eq!(finish(&bank).await, "debit credit after");
        assert!(shutdown.is_finished());
    }
}

#[tokio::test(start_paused = true)]
async fn later_traffic_does_not_hold_up_shutdown_unless_its_client_leaves() {
    let (endpoint, bank) = Bank::open();
    endpoint.shutdown().await;
    let mut client = dial(&endpoint);
    client.write_all(&raw_query("*/*", TRANSFER)).await.unwrap();
    settle().await;
    endpoint.shutdown().await;
    assert_eq!(bank.log(), "debit");
    drop(client);
    settle().await;
    bank.release();
    endpoint.shutdown().await;
    assert_eq!(bank.log(), "debit credit after");
}

#[tokio::test(start_paused = true)]
async fn the_timeout_ends_an_abandoned_write() {
    let (endpoint, bank) = Bank::open();
    let mut client = dial(&endpoint);
    client.write_all(&raw_query("*/*", TRANSFER)).await.unwrap();
    settle().await;
    drop(client);
    endpoint.shutdown().await;
    assert_eq!(bank.log(), "debit after");
}

#[tokio::test(start_paused = true)]
async fn a_mutation_that_a_hook_supplies_is_answered_at_shutdown() {
    let (endpoint, bank) = Bank::open();
    let mut socket = Socket::ready(&endpoint, MODERN).await;
    socket.start("1", STORED_TRANSFER).await;
    let call = query(STORED_TRANSFER).accept("application/json, text/event-stream");
    let stop = async {
        settle().await;
        assert_eq!(bank.log(), "debit debit");
        let finish = async {
            settle().await;
            bank.release();
            bank.release();
        };
        tokio::join!(endpoint.shutdown(), finish);
    };
    let (reply, messages, ()) = tokio::join!(call.to(&endpoint), socket.rest(), stop);
    assert_eq!(reply.data(), json!({"transfer": true}));
    assert_eq!(messages[0]["payload"]["data"], json!({"transfer": true}));
}
