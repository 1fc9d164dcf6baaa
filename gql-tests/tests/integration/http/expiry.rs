//! The server ends one client's subscriptions when its credentials no longer hold.

use std::sync::Arc;
use std::time::Duration;

use gql_core::RequestData;
use gql_http::{Caller, Endpoint};
use gql_tests::transport::Probe;
use serde_json::json;
use tokio::sync::Notify;
use tokio::time::{Instant, sleep};

use super::harness::*;

const LIFETIME: Duration = Duration::from_secs(5);

/// Every token lasts five seconds, and the user `ada` can also sign out.
fn expiring() -> (Endpoint, Arc<Probe>, Arc<Notify>) {
    let (endpoint, probe) = probed();
    let sign_out = Arc::new(Notify::new());
    let signal = Arc::clone(&sign_out);
    let endpoint = endpoint.with_request_data(move |caller: Caller| {
        caller.disconnect_when(sleep(LIFETIME));
        if caller
            .init_payload()
            .is_some_and(|payload| payload.get("ada").is_some())
        {
            caller.disconnect_when(Arc::clone(&signal).notified_owned());
        }
        async { Ok(RequestData::new()) }
    });
    (endpoint, probe, sign_out)
}

#[tokio::test(start_paused = true)]
async fn signing_out_closes_one_socket_and_expiry_the_other() {
    for protocol in [MODERN, LEGACY] {
        let (endpoint, probe, sign_out) = expiring();
        let start = Instant::now();
        let mut other = Socket::ready(&endpoint, protocol).await;
        let mut ada = Socket::connect(&endpoint, protocol).await;
        ada.init(json!({"ada": true})).await;
        for socket in [&mut ada, &mut other] {
            socket.start("1", "subscription { idle }").await;
            socket.next().await;
        }
        sign_out.notify_waiters();
        // With a `complete` first, the client would not subscribe again.
        assert_eq!(ada.next().await["close"], 4403);
        assert_eq!((probe.running(), start.elapsed().as_secs()), (1, 0));
        other.assert_closed(4403, "expired").await;
        assert_eq!((probe.running(), start.elapsed()), (0, LIFETIME));
    }
}

#[tokio::test(start_paused = true)]
async fn what_was_running_is_answered_and_nothing_new_starts() {
    let (endpoint, probe, _) = expiring();
    let mut socket = Socket::ready(&endpoint, MODERN).await;
    socket.start("1", "{ item(id: 1) { gated } }").await;
    sleep(LIFETIME * 3 / 2).await;
    socket.start("2", "mutation { count }").await;
    settle().await;
    probe.release();
    let answer = socket.rest().await;
    assert_eq!(answer[0]["payload"]["data"]["item"]["gated"], 1);
    socket.assert_closed(4403, "expired").await;
    assert_eq!(
        query("mutation { count }").to(&endpoint).await.data()["count"],
        1
    );
}

#[tokio::test(start_paused = true)]
async fn a_socket_that_is_not_read_loses_its_subscriptions_in_time() {
    let (endpoint, probe, _) = expiring();
    let mut socket = Socket::ready(&endpoint, MODERN).await;
    socket.start("1", "subscription { flood }").await;
    sleep(LIFETIME / 2).await;
    assert_eq!(probe.running(), 1);
    sleep(LIFETIME).await;
    assert_eq!(probe.running(), 0);
}

#[tokio::test(start_paused = true)]
async fn a_subscription_over_http_ends_too() {
    for accept in [SSE, APOLLO] {
        let (endpoint, probe, _) = expiring();
        let reply = query("subscription { idle }")
            .accept(accept)
            .to(&endpoint)
            .await;
        assert_error(
            &reply.payloads()[1]["errors"][0],
            "UNAUTHENTICATED",
            "expired",
        );
        assert!(!reply.text.contains("event: complete") && probe.running() == 0);
    }
}

#[tokio::test(start_paused = true)]
async fn an_event_that_panics_closes_the_socket() {
    let endpoint = endpoint().with_request_data(async |caller: Caller| {
        caller.disconnect_when(async { panic!("the session store is on fire") });
        Ok(RequestData::new())
    });
    let mut socket = Socket::ready(&endpoint, MODERN).await;
    socket.assert_closed(4403, "expired").await;
}
