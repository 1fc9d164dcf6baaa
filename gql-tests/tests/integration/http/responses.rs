//! Media types, statuses and headers.

use gql_http::{Endpoint, StatusPolicy};
use serde_json::json;

use super::harness::*;

const JSON: &str = "application/json";

#[tokio::test]
async fn the_media_type_follows_accept() {
    for (accept, chosen) in [
        ("*/*", JSON),
        ("application/*", JSON),
        ("text/html, *; q=.2, */*; q=.2", JSON),
        ("application/json, application/graphql-response+json", JSON),
        (
            "application/graphql-response+json;q=0.5, application/json",
            JSON,
        ),
        ("application/json, text/event-stream, multipart/mixed", JSON),
        ("multipart/mixed;deferSpec=20220824,application/json", JSON),
        (
            "application/graphql-response+json, application/json",
            NEW_JSON,
        ),
        (
            "*/*, Application/GraphQL-Response+JSON; charset=utf-8",
            NEW_JSON,
        ),
        ("application/json;q=0, */*", NEW_JSON),
        ("text/event-stream, */*", SSE),
        ("multipart/mixed", "multipart/mixed"),
    ] {
        let reply = query("{ user }").accept(accept).to(&endpoint()).await;
        assert_eq!(
            reply.header("content-type").split(';').next(),
            Some(chosen),
            "{accept}"
        );
        assert_eq!(
            reply.payloads(),
            [json!({"data": {"user": null}})],
            "{accept}"
        );
    }
    for accept in ["text/html", "application/json;q=0", "text/event-stream;q=0"] {
        query("{ user }")
            .accept(accept)
            .to(&endpoint())
            .await
            .assert_refused(406, "NOT_ACCEPTABLE", "Accept");
    }
}

#[tokio::test]
async fn statuses_follow_the_chosen_edition() {
    let draft = endpoint().with_status_policy(StatusPolicy::Draft2026);
    // By default as JSON and as the newer type, then the same under the draft.
    for (body, expected) in [
        (r#"{"query": "{user}"}"#, [200, 200, 200, 200]),
        (r#"{"query": "{item(id:3){id}}"}"#, [200, 200, 200, 294]),
        (r#"{"query": "#, [400, 400, 400, 400]),
        (r#"{"query": 1}"#, [400, 400, 422, 422]),
        (r#"{"query": "{"}"#, [200, 400, 400, 400]),
        (r#"{"query": "{nothing}"}"#, [200, 400, 422, 422]),
        (
            r#"{"query": "{user}", "operationName": "A"}"#,
            [200, 400, 422, 422],
        ),
        (
            r#"{"query": "query($i:Int!){item(id:$i){id}}"}"#,
            [200, 400, 422, 422],
        ),
    ] {
        let mut statuses = Vec::new();
        for endpoint in [&endpoint(), &draft] {
            for accept in [JSON, NEW_JSON] {
                statuses.push(post(body).accept(accept).to(endpoint).await.status);
            }
        }
        assert_eq!(statuses, expected, "{body}");
    }
    assert!(
        query("{")
            .accept(JSON)
            .to(&draft)
            .await
            .header("content-type")
            .starts_with(NEW_JSON)
    );
}

#[tokio::test]
async fn the_body_is_the_executors_bytes() {
    let (endpoint, text) = (endpoint(), "{ items(ids: [1, 3]) { id } }");
    assert_eq!(
        query(text).to(&endpoint).await.text.as_bytes(),
        endpoint.schema().execute(text).await.as_bytes()
    );
}

#[tokio::test]
async fn cache_hints_become_cache_control() {
    for (text, expected) in [
        ("{news}", "max-age=60, public"),
        ("{news inbox}", "max-age=5, private"),
        ("{cookie}", "max-age=60, private"),
        ("{news item(id:3){id}}", "no-store"),
        ("{user}", ""),
    ] {
        let reply = get(&format!("query={text}")).to(&endpoint()).await;
        assert_eq!(reply.header("cache-control"), expected, "{text}");
    }
    let batch = send(json!([{"query": "{news}"}, {"query": "{inbox}"}]))
        .to(&endpoint())
        .await;
    assert_eq!(batch.header("cache-control"), "max-age=5, private");
}

#[tokio::test]
async fn resolvers_set_headers() {
    let deferred = query("{ cookie ... @defer { user } }").accept("multipart/mixed");
    for call in [
        query("{cookie}"),
        query("{cookie}").accept(SSE),
        deferred,
        send(json!([{"query": "{cookie}"}])),
    ] {
        let reply = call.to(&endpoint()).await;
        assert_eq!(
            reply
                .headers
                .get_all("set-cookie")
                .iter()
                .collect::<Vec<_>>(),
            ["a=1", "b=2"]
        );
    }
    let mut socket = Socket::ready(&endpoint(), MODERN).await;
    socket.start("1", "{cookie}").await;
    assert_eq!(
        socket.next().await["payload"],
        json!({"data": {"cookie": true}})
    );
}

#[tokio::test]
async fn the_error_hook_sees_transport_errors_but_cannot_change_statuses() {
    let schema = gql_tests::transport::builder().0.on_error(|error, _| {
        error.set_message("redacted");
        error.extensions_mut().insert("code", "HIDDEN");
    });
    let endpoint = Endpoint::new(schema.build().unwrap());
    post("{")
        .to(&endpoint)
        .await
        .assert_refused(400, "HIDDEN", "redacted");
    get("query=mutation{count}")
        .to(&endpoint)
        .await
        .assert_refused(405, "HIDDEN", "redacted");
    let mut socket = Socket::ready(&endpoint, MODERN).await;
    socket.send(json!({"type": "nonsense"})).await;
    socket.assert_closed(4400, "redacted").await;
}
