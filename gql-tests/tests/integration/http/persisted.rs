//! Automatic persisted queries and trusted documents.

use gql_core::Error;
use gql_http::{MemoryQueryStore, PersistedQueryStore, TrustedDocuments};
use serde_json::{Value, json};

use super::harness::*;

const QUERY: &str = "{__typename}";
const HASH: &str = "ecf4edb46db40b5132295c0291d62fb65d6759a9eedfa4d5d612dd5ec54a6b38";

fn hashed(hash: &str, query: Option<&str>) -> Value {
    json!({"query": query, "extensions": {"persistedQuery": {"version": 1, "sha256Hash": hash}}})
}

#[tokio::test]
async fn a_query_is_stored_once_for_all_transports() {
    let (endpoint, answer) = (endpoint(), json!({"__typename": "Query"}));
    let miss = send(hashed(HASH, None)).to(&endpoint).await;
    miss.assert_refused(200, "PERSISTED_QUERY_NOT_FOUND", "PersistedQueryNotFound");
    assert_eq!(miss.header("cache-control"), "no-store");
    assert_eq!(
        send(hashed(HASH, Some(QUERY))).to(&endpoint).await.data(),
        answer
    );

    let extensions = &hashed(&HASH.to_uppercase(), None)["extensions"];
    assert_eq!(
        get(&format!("extensions={extensions}"))
            .to(&endpoint)
            .await
            .data(),
        answer
    );
    assert_eq!(
        send(json!([hashed(HASH, None)])).to(&endpoint).await.json()[0]["data"],
        answer
    );
    let mut socket = Socket::ready(&endpoint, MODERN).await;
    socket.start_with("1", hashed(HASH, None)).await;
    assert_eq!(socket.next().await["payload"]["data"], answer);
}

#[tokio::test]
async fn a_wrong_hash_or_version_stores_nothing() {
    let endpoint = endpoint();
    send(hashed(HASH, Some("{user}")))
        .to(&endpoint)
        .await
        .assert_refused(400, "BAD_REQUEST", "SHA-256");
    let mut request = hashed(HASH, Some(QUERY));
    request["extensions"]["persistedQuery"]["version"] = json!(2);
    send(request)
        .to(&endpoint)
        .await
        .assert_refused(400, "BAD_REQUEST", "version");
    send(hashed(HASH, None)).to(&endpoint).await.assert_refused(
        200,
        "PERSISTED_QUERY_NOT_FOUND",
        "",
    );
}

#[tokio::test]
async fn turned_off_they_tell_the_client_so() {
    let endpoint = endpoint().without_persisted_queries();
    assert_eq!(
        send(hashed(HASH, Some(QUERY))).to(&endpoint).await.data()["__typename"],
        "Query"
    );
    let reply = send(hashed(HASH, None)).to(&endpoint).await;
    reply.assert_refused(
        200,
        "PERSISTED_QUERY_NOT_SUPPORTED",
        "PersistedQueryNotSupported",
    );
}

#[tokio::test]
async fn a_failing_store_is_a_miss() {
    struct Broken;
    impl PersistedQueryStore for Broken {
        async fn get(&self, _: &str) -> Result<Option<String>, Error> {
            panic!("no connection")
        }

        async fn insert(&self, _: &str, _: &str) -> Result<(), Error> {
            Err(Error::new("no connection"))
        }
    }
    let endpoint = endpoint().with_persisted_queries(Broken);
    assert_eq!(
        send(hashed(HASH, Some(QUERY))).to(&endpoint).await.data()["__typename"],
        "Query"
    );
    send(hashed(HASH, None)).to(&endpoint).await.assert_refused(
        200,
        "PERSISTED_QUERY_NOT_FOUND",
        "",
    );
}

#[tokio::test]
async fn the_memory_store_is_bounded() {
    let store = MemoryQueryStore::new(100_000);
    let mut kept = 0;
    for number in 0..1000 {
        store
            .insert(&number.to_string(), &"x".repeat(1000))
            .await
            .unwrap();
    }
    for number in 0..1000 {
        kept += store
            .get(&number.to_string())
            .await
            .unwrap()
            .map_or(0, |query| query.len());
    }
    assert!((50_000..=100_000).contains(&kept), "{kept}");
}

fn documents() -> TrustedDocuments {
    let manifest = r#"{"operations": [{"id": "count", "body": "mutation{count}"}]}"#;
    TrustedDocuments::from_manifest(manifest)
        .unwrap()
        .with_document(QUERY)
}

#[test]
fn trusted_documents_are_listed_once_each() {
    let documents = documents().with_named_document("again", "mutation{count}");
    let mut listed: Vec<_> = documents.iter().collect();
    listed.sort_by_key(|document| *document == QUERY);
    assert_eq!(listed, ["mutation{count}", QUERY]);
}

#[tokio::test]
async fn trusted_documents_run_by_id() {
    for documents in [documents(), documents().exclusive()] {
        let endpoint = endpoint().with_trusted_documents(documents);
        for call in [
            get(&format!("documentId=sha256:{HASH}")),
            send(hashed(HASH, None)),
            query(QUERY),
        ] {
            assert_eq!(call.to(&endpoint).await.data()["__typename"], "Query");
        }
        get("documentId=count")
            .to(&endpoint)
            .await
            .assert_refused(405, "MUTATION_NOT_ALLOWED", "");
        assert_eq!(
            send(json!({"documentId": "count"}))
                .to(&endpoint)
                .await
                .data()["count"],
            1
        );
        assert_eq!(
            send(hashed("count", None)).to(&endpoint).await.data()["count"],
            2
        );
        get("documentId=other")
            .accept(NEW_JSON)
            .to(&endpoint)
            .await
            .assert_refused(400, "DOCUMENT_NOT_FOUND", "`other`");
        get("documentId=count&query={user}")
            .to(&endpoint)
            .await
            .assert_refused(400, "BAD_REQUEST", "both");
    }
}

#[tokio::test]
async fn the_exclusive_mode_refuses_all_else_on_every_transport() {
    let open = endpoint();
    send(hashed(HASH, Some(QUERY))).to(&open).await.data();
    let endpoint = open.with_trusted_documents(TrustedDocuments::new().exclusive());
    send(hashed(HASH, None)).to(&endpoint).await.assert_refused(
        200,
        "PERSISTED_QUERY_NOT_FOUND",
        "",
    );

    let upload = form(&[("operations", br#"{"query": "{user}"}"#), ("map", b"{}")]);
    let document = post(QUERY).header("content-type", "application/graphql");
    for call in [
        query(QUERY),
        get("query={user}"),
        send(hashed(HASH, Some(QUERY))),
        upload,
        document,
    ] {
        call.to(&endpoint)
            .await
            .assert_refused(403, "DOCUMENT_NOT_TRUSTED", "trusted");
    }
    let batch = send(json!([{"query": QUERY}])).to(&endpoint).await;
    assert_error(&batch.json()[0]["errors"][0], "DOCUMENT_NOT_TRUSTED", "");
    let sse = query("subscription { idle }")
        .accept(SSE)
        .to(&endpoint)
        .await;
    assert_error(&sse.payloads()[0]["errors"][0], "DOCUMENT_NOT_TRUSTED", "");
    let mut socket = Socket::ready(&endpoint, MODERN).await;
    socket.start("1", QUERY).await;
    assert_error(
        &socket.next().await["payload"][0],
        "DOCUMENT_NOT_TRUSTED",
        "",
    );
}

#[test]
fn a_bad_manifest_is_refused() {
    for manifest in [
        "[]",
        r#"{"a": 1}"#,
        r#"{"operations": [{"id": "a", "body": "{a}"}, {"id": "a", "body": "{b}"}]}"#,
    ] {
        assert!(
            TrustedDocuments::from_manifest(manifest)
                .unwrap_err()
                .message()
                .contains("manifest")
        );
    }
}

#[tokio::test]
async fn relay_names_a_document_with_doc_id() {
    let documents = TrustedDocuments::new().with_named_document("a1", QUERY);
    let (endpoint, answer) = (
        endpoint().with_trusted_documents(documents),
        json!({"__typename": "Query"}),
    );
    for call in [
        send(json!({"doc_id": "a1", "query": null, "variables": {}})),
        get("doc_id=a1"),
        send(json!({"doc_id": "unknown", "query": QUERY})),
    ] {
        assert_eq!(call.to(&endpoint).await.data(), answer);
    }
    let mut socket = Socket::ready(&endpoint, MODERN).await;
    socket
        .start_with("1", json!({"doc_id": "a1", "query": ""}))
        .await;
    assert_eq!(socket.next().await["payload"]["data"], answer);
    let unknown = send(json!({"doc_id": "b2"})).to(&endpoint).await;
    unknown.assert_refused(200, "DOCUMENT_NOT_FOUND", "b2");
    let misshapen = send(json!({"doc_id": []})).to(&endpoint).await;
    misshapen.assert_refused(400, "BAD_REQUEST", "`doc_id` must be a string");
}
