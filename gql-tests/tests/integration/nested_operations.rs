//! Resolvers that read the responses of another operation, as a gateway's do.

use std::future::poll_fn;

use futures_util::{Stream, StreamExt, stream};
use gql_core::{
    IncrementalFormat, Object, ResponseStream, Schema, State, resolvers, subscriptions,
};
use gql_tests::increments;
use serde_json::{Value, json};
use tokio::task::yield_now;

use crate::support::run_all;

#[derive(Object)]
struct Query {
    first: i32,
}

/// The schema that the gateway reads. It has none itself.
struct Upstream(Option<Schema>);

impl Upstream {
    fn ticks(&self) -> ResponseStream {
        self.0.as_ref().unwrap().subscribe("subscription { ticks }")
    }
}

#[resolvers]
impl Query {
    async fn soon(&self) -> i32 {
        yield_now().await;
        2
    }

    /// It stays awake, so it also polls the other operation just after its own has sent a payload.
    async fn relayed(&self, upstream: &State<Upstream>) -> Vec<String> {
        let (mut events, mut texts) = (upstream.ticks(), Vec::new());
        let mut next = poll_fn(|cx| {
            cx.waker().wake_by_ref();
            events.poll_next_unpin(cx)
        });
        while let Some(event) = (&mut next).await {
            texts.push(event.to_string());
        }
        texts
    }
}

struct Subscription;

#[subscriptions]
impl Subscription {
    fn ticks(&self) -> impl Stream<Item = i32> {
        stream::iter(1..=3).then(|tick| async move {
            for _ in 0..20 {
                yield_now().await;
            }
            tick
        })
    }

    fn echoes(&self, upstream: &State<Upstream>) -> impl Stream<Item = String> {
        upstream.ticks().map(|event| event.to_string())
    }
}

fn schema(upstream: Option<Schema>) -> Schema {
    let builder = Schema::builder(Query { first: 1 })
        .subscription(Subscription)
        .state(Upstream(upstream))
        .incremental_delivery(true);
    builder.build().unwrap()
}

fn ticks() -> [Value; 3] {
    [1, 2, 3].map(|tick| json!({ "data": { "ticks": tick } }).to_string().into())
}

#[tokio::test]
async fn a_subscription_can_relay_another() {
    let events = run_all(&schema(Some(schema(None))), "subscription { echoes }").await;
    let echoes = ticks().map(|tick| json!({ "data": { "echoes": tick } }));
    assert_eq!(events, echoes);
}

#[tokio::test]
async fn a_payload_never_reaches_the_reader_of_another_operation() {
    let query = "{ first ... @defer { soon } ... @defer { relayed } }";
    let payloads = run_all(&schema(Some(schema(None))), query).await;
    assert_eq!(payloads.len(), 3, "{payloads:?}");
    let merged = increments::merge(&payloads, IncrementalFormat::default()).unwrap();
    let data = json!({ "first": 1, "soon": 2, "relayed": ticks() });
    assert_eq!(merged, data);
}
