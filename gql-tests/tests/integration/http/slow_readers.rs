//! A client that stops reading holds back new work, and never freezes work that holds a lock.

use std::sync::Arc;
use std::time::Duration;

use futures_util::SinkExt;
use gql_core::{RequestData, Result};
use gql_http::PersistedQueryStore;
use serde_json::json;
use tokio::io::AsyncWriteExt;
use tokio::time::sleep;
use tokio_tungstenite::tungstenite::Message;

use super::bank::Bank;
use super::harness::*;

const DEFERRED: &str = "{ up ... @defer { large } ... @defer { slow } }";

async fn log_in_a_second(bank: &Bank) -> String {
    sleep(Duration::from_secs(1)).await;
    bank.log()
}

#[tokio::test(start_paused = true)]
async fn a_paused_http_reader_holds_no_lock() {
    let batch = json!([{"query": "{ large }"}, {"query": "{ slow }"}]).to_string();
    for request in [
        raw_query("multipart/mixed", DEFERRED),
        raw_query(SSE, DEFERRED),
        raw("Content-Type: application/json", batch.as_bytes()),
    ] {
        let (endpoint, bank) = Bank::open();
        let mut client = dial(&endpoint);
        client.write_all(&request).await.unwrap();
        assert_eq!(log_in_a_second(&bank).await, "lock unlock");
    }
}

#[tokio::test(start_paused = true)]
async fn a_keep_alive_that_cannot_leave_freezes_nothing() {
    for accept in [SSE, APOLLO] {
        let (endpoint, bank) = Bank::open();
        let endpoint = endpoint.with_keep_alive(Duration::from_millis(10));
        let call = query("subscription { balances }").accept(accept);
        let _unread = call.open(&endpoint).await;
        assert_eq!(log_in_a_second(&bank).await, "lock unlock", "{accept}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_blocked_socket_finishes_started_work_and_loses_none_of_it() {
    for protocol in [MODERN, LEGACY] {
        for (text, data) in [
            ("{ slow }", json!({"slow": 1})),
            ("subscription { balances }", json!({"balances": 1})),
        ] {
            let (endpoint, bank) = Bank::open();
            let mut socket = Socket::ready(&endpoint, protocol).await;
            socket.start("1", text).await;
            settle().await;
            socket.start("2", "{ large }").await;
            assert_eq!(log_in_a_second(&bank).await, "lock unlock", "{text}");
            let mut message = socket.next().await;
            while message["id"] != "1" {
                message = socket.next().await;
            }
            assert_eq!(message["payload"]["data"], data);
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_socket_that_is_blocked_by_an_increment_holds_no_lock() {
    let (endpoint, bank) = Bank::open();
    let mut socket = Socket::ready(&endpoint, MODERN).await;
    socket.start("1", DEFERRED).await;
    assert_eq!(log_in_a_second(&bank).await, "lock unlock");
}

#[tokio::test(start_paused = true)]
async fn a_blocked_socket_finishes_a_look_up_and_starts_its_query_later() {
    struct Store(Arc<Bank>);
    impl PersistedQueryStore for Store {
        async fn get(&self, _: &str) -> Result<Option<String>> {
            self.0.read().await;
            Ok(Some("{ slow }".into()))
        }

        async fn insert(&self, _: &str, _: &str) -> Result<()> {
            Ok(())
        }
    }
    let (endpoint, bank) = Bank::open();
    let endpoint = endpoint.with_persisted_queries(Store(Arc::clone(&bank)));
    let mut socket = Socket::ready(&endpoint, MODERN).await;
    let hash = json!({"persistedQuery": {"version": 1, "sha256Hash": "0".repeat(64)}});
    socket.start_with("1", json!({"extensions": hash})).await;
    settle().await;
    socket.start("2", "{ large }").await;
    assert_eq!(log_in_a_second(&bank).await, "lock unlock");
    socket.rest().await;
    assert_eq!(socket.rest().await[0]["payload"]["data"]["slow"], 1);
}

#[tokio::test(start_paused = true)]
async fn unread_pongs_do_not_freeze_the_request_data_callback() {
    let padding = json!({"type": "ping", "payload": {"padding": " ".repeat(100_000)}});
    for pings in [
        vec![Message::text(padding.to_string())],
        vec![Message::Ping(vec![0; 125].into()); 150],
    ] {
        let (endpoint, bank) = Bank::open();
        let users = Arc::clone(&bank);
        let endpoint = endpoint.with_request_data(move |_| {
            let users = Arc::clone(&users);
            async move {
                users.read().await;
                Ok(RequestData::new())
            }
        });
        let mut socket = Socket::connect(&endpoint, MODERN).await;
        socket.send(json!({"type": "connection_init"})).await;
        for ping in pings {
            socket.stream.send(ping).await.unwrap();
        }
        assert_eq!(log_in_a_second(&bank).await, "lock unlock");
    }
}
