//! Priming, loaders from the context and inside a batch, and the bound on batches in flight.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use futures_util::StreamExt;
use gql_core::{Batch, Context, Loader, Object, Request, RequestData, Result, Schema, resolvers};
use serde_json::json;
use tokio::sync::Semaphore;
use tokio::time::sleep;

use crate::support::{Tally, data, faults, run};

#[derive(Clone, Default)]
struct Calls(Arc<Mutex<Vec<Vec<i32>>>>);

impl Calls {
    async fn query(&self, keys: &[i32]) {
        self.0.lock().unwrap().push(keys.to_vec());
        sleep(Duration::from_millis(50)).await;
    }

    fn take(&self) -> Vec<Vec<i32>> {
        std::mem::take(&mut self.0.lock().unwrap())
    }
}

struct Doubles(Calls);

impl Batch for Doubles {
    type Key = i32;
    type Value = i32;

    async fn load(&self, keys: &[i32], _: &RequestData) -> Result<HashMap<i32, Result<i32>>> {
        self.0.query(keys).await;
        Ok(keys.iter().map(|key| (*key, Ok(2 * key))).collect())
    }
}

/// The sum of the doubles up to a key. It asks another loader, and itself.
struct Sums;

impl Batch for Sums {
    type Key = i32;
    type Value = i32;

    async fn load(&self, keys: &[i32], request: &RequestData) -> Result<HashMap<i32, Result<i32>>> {
        let below = keys.iter().map(|key| key - 1).filter(|key| *key > 0);
        let (sums, doubles) = (request.loader::<Sums>()?, request.loader::<Doubles>()?);
        let below: Vec<_> = below.collect();
        let found = sums.load_many(below.clone()).await;
        let found: HashMap<_, _> = below.into_iter().zip(found).collect();
        let doubles = doubles.load_many(keys.to_vec()).await;
        let sum = |key: i32, double: Result<Option<i32>>| {
            let rest = found.get(&(key - 1)).cloned().transpose()?.flatten();
            Ok(double?.unwrap() + rest.unwrap_or(0))
        };
        let all = keys.iter().zip(doubles);
        Ok(all.map(|(key, double)| (*key, sum(*key, double))).collect())
    }
}

struct Unknown;

impl Batch for Unknown {
    type Key = i32;
    type Value = i32;

    async fn load(&self, _: &[i32], _: &RequestData) -> Result<HashMap<i32, Result<i32>>> {
        unreachable!()
    }
}

#[derive(Object)]
struct Item {
    id: i32,
}

#[resolvers]
impl Item {
    async fn double(&self, context: &Context<'_>) -> Result<Option<i32>> {
        context.loader::<Doubles>()?.load(self.id).await
    }

    async fn unknown(&self, context: &Context<'_>) -> Result<Option<i32>> {
        context.loader::<Unknown>()?.load(self.id).await
    }

    async fn sum(&self, sums: Loader<Sums>) -> Result<Option<i32>> {
        sums.load(self.id).await
    }

    async fn after_query(&self, context: &Context<'_>) -> Result<Option<i32>> {
        let connection = context.state::<Semaphore>().unwrap().acquire().await;
        sleep(Duration::from_millis(1)).await;
        drop(connection);
        self.double(context).await
    }
}

#[derive(Object)]
struct Query;

#[resolvers]
impl Query {
    fn items(&self, count: i32, primed: Option<i32>, doubles: Loader<Doubles>) -> Vec<Item> {
        primed.into_iter().for_each(|key| doubles.prime(key, -1));
        (1..=count).map(|id| Item { id }).collect()
    }
}

fn setup() -> (Schema, Calls) {
    let calls = Calls::default();
    let builder = Schema::builder(Query).state(Semaphore::new(1));
    let builder = builder.loader(Doubles(calls.clone())).loader(Sums);
    (builder.incremental_delivery(true).build().unwrap(), calls)
}

#[tokio::test(start_paused = true)]
async fn a_primed_key_is_not_fetched() {
    let (schema, calls) = setup();
    assert_eq!(
        data(&schema, "{ items(count: 3, primed: 2) { double } }").await["items"],
        json!([{"double": 2}, {"double": -1}, {"double": 6}])
    );
    assert_eq!(calls.take(), [[1, 3]]);
}

#[tokio::test]
async fn a_loader_that_was_never_registered_is_an_internal_error() {
    assert_eq!(
        faults(&run(&setup().0, "{ items(count: 1) { unknown } }").await),
        json!([[["items", 0, "unknown"], "INTERNAL_SERVER_ERROR"]])
    );
    assert!(RequestData::new().loader::<Doubles>().is_err());
}

#[tokio::test(start_paused = true)]
async fn a_batch_can_use_other_loaders_and_its_own() {
    let (schema, calls) = setup();
    let found = data(&schema, "{ items(count: 5) { double sum } }").await;
    assert_eq!(found["items"][4], json!({"double": 10, "sum": 30}));
    assert_eq!(calls.take()[0], [1, 2, 3, 4, 5]);
}

#[tokio::test(start_paused = true)]
async fn nested_loaders_free_the_requests_data() {
    let (schema, freed) = (setup().0, Tally::default());
    let request = Request::new("{ items(count: 3) { sum } }").with_data(freed.on_drop());
    data(&schema, request).await;
    assert_eq!(freed.get(), 1);
}

#[tokio::test(start_paused = true)]
async fn keys_that_come_one_by_one_gather_while_batches_are_in_flight() {
    let (schema, calls) = setup();
    for field in ["afterQuery", "... @defer { afterQuery }"] {
        let query = format!("{{ items(count: 100) {{ id {field} }} }}");
        schema.subscribe(query).count().await;
        let batches = calls.take();
        assert_eq!(batches.concat(), Vec::from_iter(1..=100));
        assert!(batches.len() <= 6, "{batches:?}");
    }
}
