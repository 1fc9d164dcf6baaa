//! The callback that admits or refuses a client.

use axum::body::Body;
use gql_core::RequestData;
use gql_http::{Caller, Refusal};
use gql_tests::transport::User;
use http::header::WWW_AUTHENTICATE;
use serde_json::json;

use super::harness::*;

#[tokio::test]
async fn headers_and_init_payloads_become_request_data() {
    let signed_in = json!({"data": {"user": "ada"}});
    for accept in ["*/*", SSE] {
        let reply = query("{user}")
            .accept(accept)
            .header("user", "ada")
            .to(&endpoint())
            .await;
        assert_eq!(reply.payloads()[0], signed_in);
    }
    for protocol in [MODERN, LEGACY] {
        let mut socket = Socket::connect(&endpoint(), protocol).await;
        socket.init(json!({"user": "ada"})).await;
        socket.start("1", "{user}").await;
        assert_eq!(socket.next().await["payload"], signed_in);
    }
}

#[tokio::test(start_paused = true)]
async fn a_refusal_a_panic_and_a_hang_each_cost_one_client() {
    let endpoint = endpoint();
    for (user, status, code, cause, close) in [
        ("banned", 403, "FORBIDDEN", "You are banned.", 4403),
        (
            "panics",
            500,
            "INTERNAL_SERVER_ERROR",
            "Internal server error",
            4500,
        ),
        ("hangs", 504, "TIMEOUT", "took too long", 4408),
    ] {
        query("{user}")
            .header("user", user)
            .to(&endpoint)
            .await
            .assert_refused(status, code, cause);
        for protocol in [MODERN, LEGACY] {
            let mut socket = Socket::connect(&endpoint, protocol).await;
            socket
                .send(json!({"type": "connection_init", "payload": {"user": user}}))
                .await;
            if protocol == LEGACY {
                assert_error(&socket.next().await["payload"], code, cause);
            }
            socket.assert_closed(close, cause).await;
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_refusal_keeps_its_headers_and_comes_before_the_body() {
    let endpoint = endpoint().with_request_data(|_| async {
        Err(Refusal::unauthenticated("Sign in.")
            .with_header(http::header::WWW_AUTHENTICATE, "Bearer".parse().unwrap()))
    });
    let silent = Body::from_stream(futures_util::stream::pending::<std::io::Result<Vec<u8>>>());
    let reply = form_with(silent).to(&endpoint).await;
    reply.assert_refused(401, "UNAUTHENTICATED", "Sign in.");
    assert_eq!(reply.header("www-authenticate"), "Bearer");
}

#[tokio::test]
async fn split_cookies_are_joined() {
    let endpoint = endpoint().with_request_data(async |caller: Caller| {
        assert_eq!(caller.headers().get_all("cookie").iter().count(), 1);
        let mut data = RequestData::new();
        data.insert(User(caller.header("cookie").unwrap().to_owned()));
        Ok(data)
    });
    let mut call = query("{ user }").header("cookie", "a=1; b=2");
    call.0
        .headers_mut()
        .append("cookie", "c=3".parse().unwrap());
    assert_eq!(call.to(&endpoint).await.data()["user"], "a=1; b=2; c=3");
}

#[tokio::test]
async fn a_401_has_one_challenge() {
    let plain = Refusal::unauthenticated("Sign in.");
    let basic = plain
        .clone()
        .with_header(WWW_AUTHENTICATE, "Basic realm=a".parse().unwrap());
    for (refusal, expected) in [
        (plain, &["Bearer"][..]),
        (basic, &["Basic realm=a"]),
        (Refusal::forbidden("No."), &[]),
    ] {
        let endpoint =
            endpoint().with_request_data(move |_| std::future::ready(Err(refusal.clone())));
        let reply = query("{ user }").to(&endpoint).await;
        let challenges: Vec<_> = reply.headers.get_all(WWW_AUTHENTICATE).iter().collect();
        assert_eq!(challenges, expected);
    }
}
