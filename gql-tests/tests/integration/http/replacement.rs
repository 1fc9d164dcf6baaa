//! An endpoint takes a new schema while it serves.

use std::time::Duration;

use futures_util::{StreamExt, stream};
use gql_core::dynamic::Resolver;
use gql_core::{Limits, Schema};
use gql_http::{Endpoint, TrustedDocuments};
use serde_json::json;
use tokio::time::sleep;

use super::harness::*;
use crate::support::Tally;

/// The next message that is no keep-alive.
async fn next(socket: &mut Socket) -> serde_json::Value {
    loop {
        let message = socket.next().await;
        if message.get("id").is_some() {
            return message;
        }
    }
}

/// Every field answers with `version`, and `freed` counts the schema when it is dropped.
fn schema(version: usize, freed: &Tally) -> Schema {
    let slow = Resolver::future(move |(), _| {
        Box::pin(async move {
            sleep(Duration::from_secs(5)).await;
            Ok(version)
        })
    });
    let ticks =
        Resolver::stream(move |(), _| {
            Box::pin(async move {
                Ok(stream::repeat(version)
                    .then(async |it| (sleep(Duration::from_secs(5)).await, it).1))
            })
        });
    Schema::dynamic()
        .define_sdl(format!("type Query {{ version: Int  slow: Int  only{version}: Int }} type Subscription {{ ticks: Int }}"))
        .resolver("Query.version", Resolver::sync(move |(), _| Ok(version)))
        .resolver("Query.slow", slow)
        .resolver("Subscription.ticks", ticks)
        .limits(Limits::default().with_depth(version))
        .state(freed.on_drop())
        .build()
        .unwrap()
}

#[tokio::test(start_paused = true)]
async fn a_running_request_finishes_on_the_old_schema_which_is_then_freed() {
    let freed = Tally::default();
    let endpoint = Endpoint::new(schema(1, &freed));
    let (mounted, handle) = (
        endpoint.clone().with_keep_alive(Duration::ZERO),
        endpoint.schema(),
    );
    let old_limits = handle.limits();
    let running = tokio::spawn(async move { query("{ slow version }").to(&mounted).await.data() });
    sleep(Duration::from_secs(1)).await;

    endpoint.replace_schema(schema(2, &freed));
    assert_eq!(
        query("{ version only2 }").to(&endpoint).await.data(),
        json!({ "version": 2, "only2": null })
    );
    assert_eq!(
        query("{ only1 }").to(&endpoint).await.json()["errors"][0]["extensions"]["code"],
        "GRAPHQL_VALIDATION_FAILED"
    );
    assert!(handle.sdl().contains("only2"));
    assert_eq!(
        (old_limits.depth(), handle.limits().depth()),
        (Some(1), Some(2))
    );
    assert_eq!(freed.get(), 0);
    assert_eq!(running.await.unwrap(), json!({ "slow": 1, "version": 1 }));
    assert_eq!(freed.get(), 1);
}

#[tokio::test(start_paused = true)]
async fn an_open_socket_keeps_its_subscriptions_and_starts_new_operations_on_the_new_schema() {
    for protocol in [MODERN, LEGACY] {
        let freed = Tally::default();
        let endpoint = Endpoint::new(schema(1, &freed));
        let mut socket = Socket::ready(&endpoint, protocol).await;
        socket.start("old", "subscription { ticks }").await;
        assert_eq!(next(&mut socket).await["payload"]["data"]["ticks"], 1);

        endpoint.replace_schema(schema(2, &freed));
        socket.start("new", "{ version }").await;
        assert_eq!(next(&mut socket).await["payload"]["data"]["version"], 2);
        assert_eq!(next(&mut socket).await["type"], "complete");
        assert_eq!(next(&mut socket).await["payload"]["data"]["ticks"], 1);
        assert_eq!(freed.get(), 0);
        socket.stop("old").await;
        settle().await;
        assert_eq!(freed.get(), 1);
    }
}

#[tokio::test(start_paused = true)]
async fn stored_documents_stay_and_are_validated_anew() {
    let freed = Tally::default();
    let documents = TrustedDocuments::new()
        .with_named_document("both", "{ version }")
        .with_named_document("old", "{ only1 }");
    let trusting = Endpoint::new(schema(1, &freed)).with_trusted_documents(documents);
    let document = async |id| send(json!({ "documentId": id })).to(&trusting).await.json();
    assert_eq!(document("old").await, json!({ "data": { "only1": null } }));
    trusting.replace_schema(schema(2, &freed));
    assert_eq!(document("both").await, json!({ "data": { "version": 2 } }));
    assert_eq!(
        document("old").await["errors"][0]["extensions"]["code"],
        "GRAPHQL_VALIDATION_FAILED"
    );

    let endpoint = Endpoint::new(schema(1, &freed));
    let extensions = json!({ "persistedQuery": { "version": 1, "sha256Hash": "afccb3e68f5c60b2fbf1f2f66bdf31b3db7deaa905d5ce456fc8cccaa69fee4d" } });
    assert_eq!(
        send(json!({ "query": "{version}", "extensions": extensions }))
            .to(&endpoint)
            .await
            .data()["version"],
        1
    );
    endpoint.replace_schema(schema(2, &freed));
    assert_eq!(
        send(json!({ "extensions": extensions }))
            .to(&endpoint)
            .await
            .data()["version"],
        2
    );
    assert_eq!(freed.get(), 2);
}

#[tokio::test]
async fn endpoints_that_began_with_one_schema_are_replaced_apart() {
    let first = schema(1, &Tally::default());
    let one = Endpoint::new(first.clone());
    let other = Endpoint::new(one.schema().clone());
    one.replace_schema(schema(2, &Tally::default()));
    one.replace_schema(one.schema().clone());
    let versions = [one.schema(), other.schema(), &first].map(|schema| schema.limits().depth());
    assert_eq!(versions, [2, 1, 1].map(Some));
}
