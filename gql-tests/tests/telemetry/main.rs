//! Spans and metrics, read back through the OpenTelemetry SDK.

mod harness;
mod metrics;
mod spans;

use std::collections::HashMap;
use std::time::Duration;

use axum::body::Body;
use futures_util::{Stream, StreamExt, stream};
use gql_core::{
    Batch, Error, Loader, Object, Request, RequestData, Result, Schema, SchemaBuilder, resolvers,
    subscriptions,
};
use gql_http::Endpoint;
use tower_service::Service;

struct Squares;

impl Batch for Squares {
    type Key = i32;
    type Value = i32;

    async fn load(&self, keys: &[i32], _: &RequestData) -> Result<HashMap<i32, Result<i32>>> {
        let _query = tracing::info_span!("select");
        if keys.contains(&0) {
            return Err(Error::new("No.").with_code("ZERO"));
        }
        Ok(keys.iter().map(|key| (*key, Ok(key * key))).collect())
    }
}

#[derive(Object)]
struct Number {
    value: i32,
}

#[resolvers]
impl Number {
    async fn square(&self, squares: Loader<Squares>) -> Result<Option<i32>> {
        squares.load(self.value).await
    }

    #[gql(batch = |number| number.value)]
    async fn inverse(values: &[i32]) -> Result<HashMap<i32, Option<f64>>> {
        let _query = tracing::info_span!("select");
        if values.contains(&0) {
            return Err(Error::new("No.").with_code("ZERO"));
        }
        Ok(values
            .iter()
            .map(|value| (*value, Some(1.0 / f64::from(*value))))
            .collect())
    }
}

#[derive(Object)]
struct Query {
    plain: i32,
}

#[resolvers]
impl Query {
    async fn slow(&self, seconds: u32) -> bool {
        tokio::time::sleep(Duration::from_secs(seconds.into())).await;
        true
    }

    fn fail(&self, code: Option<String>) -> Result<Option<i32>> {
        Err(code.into_iter().fold(Error::new("No."), Error::with_code))
    }

    fn numbers(&self, values: Vec<i32>) -> Vec<Number> {
        values.into_iter().map(|value| Number { value }).collect()
    }
}

#[derive(Object)]
struct Mutation {
    touch: bool,
}

struct Subscription;

#[subscriptions]
impl Subscription {
    /// A good event and a bad one. Then it ends, fails or waits.
    fn ticks(
        &self,
        #[gql(default = "end")] then: String,
    ) -> impl Stream<Item = Result<i32>> + use<> {
        let lost = (then == "fail").then(|| Err(Error::new("No.").with_code("LOST").terminal()));
        let events = [Ok(1), Err(Error::new("No.").with_code("GAP"))]
            .into_iter()
            .chain(lost);
        stream::iter(events).chain(stream::pending().take(usize::from(then == "wait")))
    }
}

fn builder() -> SchemaBuilder {
    Schema::builder(Query { plain: 1 })
        .mutation(Mutation { touch: true })
        .subscription(Subscription)
        .incremental_delivery(true)
        .loader(Squares)
}

async fn run(schema: &Schema, request: impl Into<Request>) {
    schema.subscribe(request).count().await;
}

async fn post(schema: &Schema, body: serde_json::Value, headers: &[(&str, &str)]) {
    let head = http::Request::post("/").header("content-type", "application/json");
    let head = headers
        .iter()
        .fold(head, |head, (name, value)| head.header(*name, *value));
    let request = head.body(Body::from(body.to_string())).unwrap();
    let response = Endpoint::new(schema.clone()).call(request).await.unwrap();
    axum::body::to_bytes(Body::new(response.into_body()), usize::MAX)
        .await
        .unwrap();
}
