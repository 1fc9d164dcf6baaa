//! The extractor and response types in axum handlers.

use axum::Router;
use axum::extract::State;
use axum::routing::any;
use gql_http::{Endpoint, GraphQLRequest, GraphQLResponse};
use gql_tests::transport::User;
use serde_json::json;
use tower_service::Service;

use super::harness::*;

async fn call(app: &Router, call: Call) -> Reply {
    Reply::read(app.clone().call(call.0).await.unwrap()).await
}

#[tokio::test]
async fn a_handler_adds_data_and_keeps_every_http_transport() {
    async fn handler(request: GraphQLRequest) -> GraphQLResponse {
        let count = request.requests().count();
        request
            .with_data(User(format!("one of {count}")))
            .execute()
            .await
    }
    let app = Router::new()
        .route("/graphql", any(handler))
        .with_state(endpoint());
    assert_eq!(
        call(&app, query("{user}")).await.data(),
        json!({"user": "one of 1"})
    );
    let batch = call(
        &app,
        send(json!([{"query": "{user}"}, {"query": "{user}"}])),
    )
    .await;
    assert_eq!(batch.json()[1]["data"]["user"], "one of 2");
    let events = call(
        &app,
        query("subscription { restocked(ids: [1, 2]) { id } }").accept(SSE),
    )
    .await;
    assert_eq!(events.payloads().len(), 2);
    call(&app, get("query=mutation{count}"))
        .await
        .assert_refused(405, "MUTATION_NOT_ALLOWED", "");
    call(&app, query("{user}").header("user", "banned"))
        .await
        .assert_refused(403, "FORBIDDEN", "banned");
}

#[tokio::test]
async fn a_handler_can_do_the_executing() {
    async fn handler(State(endpoint): State<Endpoint>, request: GraphQLRequest) -> GraphQLResponse {
        request
            .execute_with(|request| endpoint.schema().execute(request.with_query("{news}")))
            .await
    }
    let app = Router::new()
        .route("/graphql", any(handler))
        .with_state(endpoint());
    let reply = call(&app, query("{user}")).await;
    assert_eq!(
        (reply.data(), reply.header("cache-control")),
        (json!({"news": true}), "max-age=60, public")
    );
}

#[tokio::test]
async fn a_response_converts() {
    let response = GraphQLResponse::from(endpoint().schema().execute("{user}").await);
    let reply = Reply::read(axum::response::IntoResponse::into_response(response)).await;
    assert_eq!(reply.data(), json!({"user": null}));
}
