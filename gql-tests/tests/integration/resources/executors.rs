//! Without a timeout, operations and their loaders run under any executor.

use std::collections::HashMap;
use std::sync::mpsc;
use std::time::Duration;

use futures_executor::block_on;
use futures_util::{Stream, StreamExt, stream};
use gql_core::{
    Batch, IncrementalFormat, Loader, Object, RequestData, Result, Schema, resolvers, subscriptions,
};
use gql_tests::increments::merge;
use serde_json::json;
use tokio::runtime::Builder;
use tokio::task::coop;

use crate::support::{Tally, run_all};

/// More than Tokio lets a task resume in one turn.
const ITEMS: i32 = 300;

struct Doubles(Tally);

impl Batch for Doubles {
    type Key = i32;
    type Value = i32;

    async fn load(&self, keys: &[i32], _: &RequestData) -> Result<HashMap<i32, Result<i32>>> {
        self.0.add();
        Ok(keys.iter().map(|key| (*key, Ok(2 * key))).collect())
    }
}

#[derive(Object)]
struct Item {
    id: i32,
}

#[resolvers]
impl Item {
    async fn double(&self, doubles: Loader<Doubles>) -> Result<Option<i32>> {
        doubles.load(self.id).await
    }

    fn items(&self) -> Vec<Item> {
        (0..ITEMS).map(|id| Item { id }).collect()
    }
}

#[derive(Object)]
struct Query {
    item: Item,
}

#[derive(Object)]
struct Mutation {
    item: Item,
}

struct Subscription;

#[subscriptions]
impl Subscription {
    fn item(&self, doubles: Loader<Doubles>) -> impl Stream<Item = Result<Item>> + use<> {
        let first = stream::once(async move { doubles.load(-1).await });
        first.map(|loaded| loaded.map(|_| Item { id: 0 }))
    }
}

/// Runs each kind of operation under `block_on`, which knows nothing of Tokio.
fn run_every_route() {
    let items: Vec<_> = (0..ITEMS).map(|id| json!({"double": 2 * id})).collect();
    for query in [
        "{ item { items { double } } }",
        "{ item { ... @defer { items { double } } } }",
        "{ item { items { ... @defer { double } } } }",
        "{ item { items @stream { double } } }",
        "mutation { item { items { double } } }",
        "subscription { item { items { double } } }",
    ] {
        let batches = Tally::default();
        let schema = Schema::builder(Query {
            item: Item { id: 0 },
        })
        .mutation(Mutation {
            item: Item { id: 0 },
        })
        .subscription(Subscription)
        .loader(Doubles(batches.clone()))
        .incremental_delivery(true)
        .build()
        .unwrap();
        let payloads = block_on(run_all(&schema, query));
        let data = merge(&payloads, IncrementalFormat::default()).unwrap();
        assert!(data == json!({"item": {"items": items}}), "{query}");
        // Streamed items start a few dozen at a time.
        assert!(batches.get() < 20, "{} batches in {query}", batches.get());
    }
}

/// A blocked thread has no paused clock, so it is left behind if it hangs.
fn on_own_thread(test: impl FnOnce() + Send + 'static) {
    let (done, outcome) = mpsc::channel();
    std::thread::spawn(move || {
        test();
        done.send(())
    });
    let outcome = outcome.recv_timeout(Duration::from_secs(60));
    outcome.expect("the thread failed or hangs");
}

#[test]
fn they_run_without_tokio() {
    on_own_thread(run_every_route);
}

#[test]
fn they_run_under_another_executor_inside_a_tokio_task() {
    for mut builder in [Builder::new_current_thread(), Builder::new_multi_thread()] {
        on_own_thread(move || {
            let runtime = builder.worker_threads(1).build().unwrap();
            runtime.block_on(async { run_every_route() });
            let task = runtime.spawn(async { run_every_route() });
            runtime.block_on(task).unwrap();
        });
    }
}

#[test]
fn they_run_inside_a_tokio_task_that_has_spent_its_budget() {
    on_own_thread(|| {
        let runtime = Builder::new_current_thread().build().unwrap();
        runtime.block_on(async {
            while coop::has_budget_remaining() {
                coop::consume_budget().await;
            }
            run_every_route();
        });
    });
}
