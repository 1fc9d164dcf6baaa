//! A traced response is never stored.

use gql_core::{Data, Object, Schema, resolvers};
use gql_http::{Endpoint, ResponseHeaders};
use http::HeaderValue;
use http::header::CACHE_CONTROL;
use serde_json::json;

use super::harness::{get, send};

#[derive(Object)]
struct Query {
    #[gql(cache(max_age = 60))]
    hinted: i32,
}

#[resolvers]
impl Query {
    fn by_hand(&self, headers: &Data<ResponseHeaders>) -> i32 {
        headers.insert(
            CACHE_CONTROL,
            HeaderValue::from_static("max-age=60, public"),
        );
        1
    }
}

#[tokio::test]
async fn a_trace_takes_the_place_of_any_cache_control() {
    let endpoint = Endpoint::new(
        Schema::builder(Query { hinted: 1 })
            .subgraph()
            .build()
            .unwrap(),
    );
    let batch = || send(json!([{"query": "{ byHand }"}, {"query": "{ hinted }"}]));
    for (plain, traced, traces) in [
        (get("query={hinted}"), get("query={hinted}"), 1),
        (get("query={byHand}"), get("query={byHand}"), 1),
        (batch(), batch(), 2),
    ] {
        let reply = plain.to(&endpoint).await;
        assert_eq!(
            (reply.header("cache-control"), reply.text.contains("ftv1")),
            ("max-age=60, public", false)
        );
        let reply = traced
            .header("apollo-federation-include-trace", "ftv1")
            .to(&endpoint)
            .await;
        assert_eq!(
            (
                reply.header("cache-control"),
                reply.text.matches(r#""ftv1":"#).count()
            ),
            ("no-store", traces)
        );
    }
}
