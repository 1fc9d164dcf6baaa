//! Apollo iOS (1.25 and 2.4) and Apollo Kotlin (5.1), which are not run here. These tests send the
//! headers that they send, and assert what their source requires of the answer.

use http::header::AUTHORIZATION;
use serde_json::{Value, json};

use super::harness::*;

struct Client {
    queries: &'static str,
    subscriptions: &'static str,
}

const IOS: Client = Client {
    queries: "multipart/mixed;deferSpec=20220824,application/graphql-response+json,application/json",
    subscriptions: "multipart/mixed;subscriptionSpec=1.0,application/graphql-response+json,application/json",
};
const KOTLIN: Client = Client {
    queries: "multipart/mixed;deferSpec=20220824, application/graphql-response+json, application/json",
    subscriptions: "multipart/mixed;subscriptionSpec=1.0, application/graphql-response+json, application/json",
};

/// The JSON of each part. iOS picks its parser by the exact text of the one parameter with `Spec=`,
/// and allows a part no header but its type.
#[track_caller]
fn parts(reply: &Reply, spec: &str) -> Vec<Value> {
    assert_eq!(reply.status, 200);
    let parameters: Vec<_> = reply
        .header("content-type")
        .split(';')
        .map(str::trim)
        .collect();
    let ["multipart/mixed", boundary, named] = parameters[..] else {
        panic!("{parameters:?}")
    };
    assert_eq!(named, spec);
    let boundary = boundary
        .strip_prefix("boundary=")
        .unwrap()
        .trim_matches('"');
    let delimiter = format!("\r\n--{boundary}");
    let pieces: Vec<_> = reply.text.split(&delimiter).collect();
    let ["", parts @ .., "--\r\n"] = &pieces[..] else {
        panic!("{pieces:?}")
    };
    let json = |part: &&str| {
        let (head, body) = part.split_once("\r\n\r\n").unwrap();
        assert_eq!(head, "\r\nContent-Type: application/json; charset=utf-8");
        serde_json::from_str(body).unwrap()
    };
    parts.iter().map(json).collect()
}

#[tokio::test]
async fn a_query_without_defer_is_plain_json() {
    for client in [IOS, KOTLIN] {
        let call = query("{ items(ids: [1, 3]) { id } }").accept(client.queries);
        let reply = call.to(&endpoint()).await;
        assert!(reply.status == 200 && reply.header("content-type").starts_with(NEW_JSON));
        assert_eq!(reply.json()["data"], json!({"items": [{"id": 1}, null]}));
        assert_eq!(reply.json()["errors"][0]["path"], json!(["items", 1]));
    }
}

#[tokio::test]
async fn a_subscription_has_both_kinds_of_error() {
    for client in [IOS, KOTLIN] {
        let call = query("subscription { restocked(ids: [1, 3, 9]) { id } }");
        let reply = call.accept(client.subscriptions).to(&endpoint()).await;
        let [event, transient, terminal] = &parts(&reply, "subscriptionSpec=1.0")[..] else {
            panic!("{reply:?}")
        };
        assert_eq!(
            *event,
            json!({"payload": {"data": {"restocked": {"id": 1}}}})
        );
        // Errors beside the payload end the subscription.
        assert_eq!(transient.get("errors"), None);
        assert_error(&transient["payload"]["errors"][0], "NOT_FOUND", "");
        assert_error(&terminal["errors"][0], "CLOSED", "");
    }
}

/// iOS decodes each entry alone, as the fragment of its label and path, and refuses a later part without
/// `incremental`. Kotlin marks a fragment as present by the same two, and replaces any list that it had.
#[tokio::test]
async fn each_deferred_fragment_comes_whole() {
    let text = r#"{
        items(ids: [1, 2]) { id }
        ... @defer(label: "shelf") { items(ids: [1, 2]) { __typename id } }
        item(id: 4) { __typename id ... @defer(label: "known") { id } }
    }"#;
    let item = |id| json!({"id": id, "__typename": "Item"});
    for client in [IOS, KOTLIN] {
        let reply = query(text).accept(client.queries).to(&endpoint()).await;
        let parts = parts(&reply, "deferSpec=20220824");
        assert!(parts[0]["data"].is_object() && parts[0].get("incremental").is_none());
        assert!(parts.iter().all(|part| part["hasNext"].is_boolean()));
        let later = parts[1..]
            .iter()
            .flat_map(|part| part["incremental"].as_array().unwrap());
        let mut entries: Vec<_> = later.collect();
        entries.sort_by_key(|entry| entry["label"].as_str());
        assert_eq!(
            entries,
            [
                &json!({"path": ["item"], "label": "known", "data": {"id": 4}}),
                &json!({"path": [], "label": "shelf", "data": {"items": [item(1), item(2)]}}),
            ]
        );
    }
}

/// iOS reads no body unless the status is 2xx, and both look for these messages.
#[tokio::test]
async fn a_persisted_query_miss_can_be_read() {
    let hash = json!({"persistedQuery": {"version": 1, "sha256Hash": "0".repeat(64)}});
    let drafted = endpoint().with_status_policy(gql_http::StatusPolicy::Draft2026);
    for (endpoint, message) in [
        (endpoint(), "PersistedQueryNotFound"),
        (drafted, "PersistedQueryNotFound"),
        (
            endpoint().without_persisted_queries(),
            "PersistedQueryNotSupported",
        ),
    ] {
        for accept in [
            IOS.queries,
            IOS.subscriptions,
            KOTLIN.queries,
            KOTLIN.subscriptions,
        ] {
            for call in [
                get(&format!("extensions={hash}")),
                send(json!({"extensions": hash})),
            ] {
                let reply = call.accept(accept).to(&endpoint).await;
                assert_eq!(
                    (reply.status, reply.header("cache-control")),
                    (200, "no-store")
                );
                assert_eq!(reply.json()["errors"][0]["message"], message);
            }
        }
    }
}

#[tokio::test]
async fn uploads_pass_the_preflight_check() {
    let bearer = endpoint().with_preflight_header(AUTHORIZATION);
    for (endpoint, name, value) in [
        // Kotlin, iOS 1.x, and then iOS 2, which adds no header of its own.
        (endpoint(), "apollo-require-preflight", "true"),
        (endpoint(), "x-apollo-operation-name", "Hold"),
        (bearer, "authorization", "Bearer token"),
    ] {
        let call = upload(b"abc").without("graphql-require-preflight");
        let reply = call.header(name, value).to(&endpoint).await;
        assert_eq!(reply.data(), json!({"hold": {"id": 3}}));
    }
}

#[tokio::test]
async fn ios_1_opens_a_socket_with_its_own_address_as_the_origin() {
    for protocol in [MODERN, LEGACY] {
        for origin in ["ws://localhost:8000", "wss://behind-a-proxy.example"] {
            let headers = [("sec-websocket-protocol", protocol), ("origin", origin)];
            let mut socket = Socket::over(dial(&endpoint()), &headers).await.unwrap();
            socket.init(json!({})).await;
            socket.start("1", "subscription { idle }").await;
            assert_eq!(socket.next().await["payload"]["data"], json!({"idle": 1}));
        }
    }
}
