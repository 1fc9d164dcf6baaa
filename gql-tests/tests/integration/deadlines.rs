//! What a deadline does to streams and to mutations that are under way.

use std::time::Duration;

use futures_util::{Stream, StreamExt, stream};
use gql_core::{Object, Request, Result, Schema, resolvers, subscriptions};
use serde_json::{Value, json};

use crate::support::{Tally, faults, run, run_all};

const LIMIT: Duration = Duration::from_secs(5);

#[derive(Object)]
struct Root {
    ok: bool,
    #[gql(skip)]
    drops: Tally,
}

#[resolvers]
impl Root {
    fn rows(&self, ready: i32) -> impl Stream<Item = Result<i32>> {
        let guard = self.drops.on_drop();
        let stalled = stream::pending().inspect(move |_| _ = &guard);
        stream::iter(0..ready).map(Ok).chain(stalled)
    }

    fn strict_rows(&self) -> Option<impl Stream<Item = i32>> {
        Some(stream::iter([0]).chain(stream::pending()))
    }

    fn endless(&self) -> impl Stream<Item = Option<i32>> {
        stream::repeat(Some(1))
    }

    async fn charge(&self) -> Option<i32> {
        std::future::pending().await
    }

    fn receipt(&self) -> i32 {
        1
    }

    fn note(&self) -> Option<i32> {
        Some(1)
    }
}

#[derive(Object)]
struct Mutation(#[gql(flatten)] Root);

async fn time_out(query: &str, limit: Duration) -> (Value, usize) {
    let drops = Tally::default();
    let root = || Root {
        ok: true,
        drops: drops.clone(),
    };
    let schema = Schema::builder(root())
        .mutation(Mutation(root()))
        .build()
        .unwrap();
    (
        run(&schema, Request::new(query).with_timeout(limit)).await,
        drops.get(),
    )
}

#[tokio::test(start_paused = true)]
async fn a_stream_keeps_its_items_and_fails_at_the_next() {
    let (response, drops) = time_out(
        "{ ok rows(ready: 2) none: rows(ready: 0) strictRows }",
        LIMIT,
    )
    .await;
    assert_eq!(
        response["data"],
        json!({"ok": true, "rows": [0, 1, null], "none": [null], "strictRows": null})
    );
    assert_eq!(
        faults(&response),
        json!([
            [["rows", 2], "TIMEOUT"],
            [["none", 0], "TIMEOUT"],
            [["strictRows", 1], "TIMEOUT"]
        ])
    );
    assert_eq!(drops, 2);
}

#[tokio::test(start_paused = true)]
async fn a_stream_that_never_waits_is_stopped_too() {
    let (response, _) = time_out("{ endless }", Duration::ZERO).await;
    let last = response["data"]["endless"].as_array().unwrap().len() - 1;
    assert_eq!(faults(&response), json!([[["endless", last], "TIMEOUT"]]));
}

#[tokio::test(start_paused = true)]
async fn a_mutation_that_was_cut_short_is_reported_before_those_that_never_started() {
    let (response, _) = time_out("mutation { charge receipt }", LIMIT).await;
    assert_eq!(
        faults(&response),
        json!([[["charge"], "TIMEOUT"], [["receipt"], "TIMEOUT"]])
    );

    let (response, _) = time_out("mutation { rows(ready: 1) note }", LIMIT).await;
    assert_eq!(response["data"], json!({"rows": [0, null], "note": null}));
    assert_eq!(
        faults(&response),
        json!([[["rows", 1], "TIMEOUT"], [["note"], "TIMEOUT"]])
    );
}

#[derive(Object)]
struct Event {
    ok: bool,
}

#[resolvers]
impl Event {
    fn note(&self) -> Option<i32> {
        Some(1)
    }
}

struct Subscription;

#[subscriptions]
impl Subscription {
    fn events(&self) -> impl Stream<Item = Event> {
        stream::iter([true, false].map(|ok| Event { ok }))
    }
}

#[tokio::test(start_paused = true)]
async fn only_an_event_that_calls_resolvers_can_be_late() {
    let root = Root {
        ok: true,
        drops: Tally::default(),
    };
    let schema = Schema::builder(root).subscription(Subscription);
    let schema = schema.build().unwrap();
    for (field, code) in [("note", json!("TIMEOUT")), ("ok", Value::Null)] {
        let fields: String = (0..40).map(|alias| format!("a{alias}: {field} ")).collect();
        let request = Request::new(format!("subscription {{ events {{ {fields} }} }}"));
        let events = run_all(&schema, request.with_timeout(Duration::ZERO)).await;
        let codes: Vec<_> = events.iter().map(|it| faults(it)[0][1].clone()).collect();
        assert_eq!(codes, [code.clone(), code]);
    }
}
