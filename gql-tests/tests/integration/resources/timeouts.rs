//! One deadline covers resumed resolvers, later payloads and entities.

use std::collections::HashMap;
use std::time::Duration;

use futures_util::FutureExt;
use gql_core::federation::{Key, Keys};
use gql_core::{Batch, ID, Loader, Object, Request, RequestData, Result, Schema, State, resolvers};
use serde_json::{Value, json};
use tokio::sync::watch;

use super::{Mutation, Subscription, in_time, wait, with_timeout};
use crate::support::{Tally, faults, run, run_all};

const ITEMS: usize = 2000;

struct Ids;

impl Batch for Ids {
    type Key = usize;
    type Value = usize;

    async fn load(&self, keys: &[usize], _: &RequestData) -> Result<HashMap<usize, Result<usize>>> {
        wait(5).await;
        Ok(keys.iter().map(|key| (*key, Ok(*key))).collect())
    }
}

/// Stands for a millisecond of work that does not yield.
fn block(calls: &Tally) {
    calls.add();
    tokio::time::advance(Duration::from_millis(1)).now_or_never();
}

#[derive(Object)]
#[gql(directive = Key::new("id"))]
struct Item {
    id: usize,
}

#[resolvers]
impl Item {
    async fn loaded(&self, ids: Loader<Ids>, calls: &State<Tally>) -> Result<Option<usize>> {
        let id = ids.load(self.id).await;
        block(calls);
        id
    }

    async fn slept(&self, calls: &State<Tally>) -> Option<usize> {
        wait(5).await;
        block(calls);
        Some(self.id)
    }

    fn computed(&self, calls: &State<Tally>) -> Option<usize> {
        block(calls);
        Some(self.id)
    }

    fn items(&self) -> Vec<Item> {
        (0..ITEMS).map(|id| Item { id }).collect()
    }
}

#[derive(Object)]
#[gql(directive = Key::new("id"))]
struct Archive {
    id: ID,
}

#[derive(Object)]
struct Root {
    item: Item,
}

#[derive(Object)]
struct Entities;

#[resolvers]
impl Entities {
    async fn items(&self, ids: Keys<usize>) -> Vec<Item> {
        wait(1).await;
        ids.into_iter().map(|id| Item { id }).collect()
    }

    async fn archives(&self, ids: Keys<ID>) -> Vec<Archive> {
        wait(1000).await;
        ids.into_iter().map(|id| Archive { id }).collect()
    }
}

fn schema(calls: &Tally) -> Schema {
    Schema::builder(Root {
        item: Item { id: 0 },
    })
    .query(Entities)
    .mutation(Mutation(|| Item { id: 0 }))
    .subscription(Subscription(|| Item { id: 0 }))
    .loader(Ids)
    .state(calls.clone())
    .incremental_delivery(true)
    .subgraph()
    .build()
    .unwrap()
}

/// Operations in which all the items resume together.
const RESUMING: [&str; 7] = [
    "{ item { items { loaded } } }",
    "{ item { items { slept } } }",
    "{ item { ... @defer { items { loaded } } } }",
    "{ item { items { ... @defer { loaded } } } }",
    "mutation { item { items { loaded } } }",
    "subscription { item { items { loaded } } }",
    r#"{ _entities(representations: [{__typename: "Item", id: 0}]) { ... on Item { items { loaded } } } }"#,
];

#[tokio::test(start_paused = true)]
async fn a_timeout_stops_a_long_run_of_blocking_work() {
    let later = [
        "{ item { items { ... @defer { computed } } } }",
        "{ item { items @stream { computed } } }",
    ];
    for query in RESUMING.into_iter().chain(later) {
        let calls = Tally::default();
        let responses = in_time(run_all(&schema(&calls), with_timeout(query, 200))).await;
        assert!(
            (150..250).contains(&calls.get()),
            "{} calls in {query}",
            calls.get()
        );
        let text = Value::from(responses).to_string();
        assert!(text.contains("TIMEOUT"), "{query}");
        let kept = ["loaded", "slept", "computed"].map(|name| {
            let count = |end| text.matches(&format!("\"{name}\":{end}")).count();
            count("") - count("null")
        });
        assert_eq!(kept.iter().sum::<usize>(), calls.get(), "{query}");
    }
}

#[tokio::test(start_paused = true)]
async fn other_tasks_get_their_turn_in_a_long_run_of_resumed_work() {
    for query in RESUMING {
        let calls = Tally::default();
        let schema = schema(&calls);
        let (running, watcher) = watch::channel(());
        let other = tokio::spawn(longest_run(calls.clone(), watcher));
        in_time(run_all(&schema, query)).await;
        drop(running);
        let longest = other.await.unwrap();
        assert_eq!(calls.get(), ITEMS);
        assert!(longest < 180, "{longest} calls in a row in {query}");
    }
}

/// The most calls between two turns of this task, until the sender is dropped.
async fn longest_run(calls: Tally, running: watch::Receiver<()>) -> usize {
    let (mut seen, mut longest) = (0, 0);
    while running.has_changed().is_ok() {
        wait(1).await;
        longest = longest.max(calls.get() - seen);
        seen = calls.get();
    }
    longest
}

fn entities(selection: &str) -> Request {
    let query = format!(
        r#"{{ _entities(representations: [
            {{__typename: "Item", id: 1}}, {{__typename: "Archive", id: "2"}}, {{__typename: "Item", id: 3}}
        ]) {{ ... on Item {{ {selection} }} ... on Archive {{ name: id }} }} }}"#
    );
    with_timeout(&query, 100)
}

#[tokio::test(start_paused = true)]
async fn a_timeout_keeps_the_entities_that_were_finished() {
    let schema = schema(&Tally::default());
    for selection in ["id", "id: slept", "id: loaded"] {
        let response = run(&schema, entities(selection)).await;
        assert_eq!(
            response["data"],
            json!({"_entities": [{"id": 1}, null, {"id": 3}]}),
            "{selection}"
        );
        assert_eq!(faults(&response), json!([[["_entities", 1], "TIMEOUT"]]));
    }
}
