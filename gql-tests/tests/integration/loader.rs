//! The data loader.

use std::collections::HashMap;
use std::future::pending;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use futures_util::{Stream, StreamExt, stream};
use gql_core::{
    Batch, Data, Error, Loader, Object, Request, RequestData, Result, Schema, resolvers,
    subscriptions,
};
use serde_json::json;
use tokio::sync::{Notify, mpsc};
use tokio::time::{Instant, sleep};

use crate::support::{Tally, data, faults, json, run, run_all};

const MISSING: i32 = -1;
const BROKEN: i32 = -2;
const FAILS_BATCH: i32 = -3;
const PANICS: i32 = -4;
/// Its first batch never ends.
const STALLS: i32 = -5;

/// Gives each key back as a node, and keeps the batches.
#[derive(Clone, Default)]
struct Nodes<const MAX: usize = { usize::MAX }> {
    batches: Arc<Mutex<Vec<Vec<i32>>>>,
    stalled: Arc<Notify>,
    cancelled: Tally,
}

struct Offset(i32);

impl<const MAX: usize> Batch for Nodes<MAX> {
    type Key = i32;
    type Value = Node;
    const MAX_KEYS: usize = MAX;

    async fn load(
        &self,
        keys: &[i32],
        request: &RequestData,
    ) -> Result<HashMap<i32, Result<Node>>> {
        self.batches.lock().unwrap().push(keys.to_vec());
        tokio::task::yield_now().await;
        assert!(!keys.contains(&PANICS), "a batch's secret");
        if keys.contains(&FAILS_BATCH) {
            return Err(Error::new("It is down.").with_code("DOWN"));
        }
        if keys.contains(&STALLS) && self.cancelled.get() == 0 {
            let _cancelled = self.cancelled.on_drop();
            self.stalled.notify_one();
            pending::<()>().await;
        }
        let offset = request.get().map_or(0, |Offset(offset)| *offset);
        let load = |key| match key {
            BROKEN => Err(Error::new("It is broken.").with_code("BROKEN")),
            _ => Ok(Node { id: key + offset }),
        };
        let found = keys.iter().filter(|key| **key != MISSING);
        Ok(found.map(|key| (*key, load(*key))).collect())
    }
}

impl<const MAX: usize> Nodes<MAX> {
    fn take(&self) -> Vec<Vec<i32>> {
        let mut batches = std::mem::take(&mut *self.batches.lock().unwrap());
        batches.iter_mut().for_each(|keys| keys.sort_unstable());
        batches
    }
}

type Loaded = Result<Option<Node>>;

#[derive(Clone, Debug, Object)]
struct Node {
    id: i32,
}

#[resolvers]
impl Node {
    async fn next(&self, #[gql(default)] yields: u8, nodes: Loader<Nodes>) -> Loaded {
        for _ in 0..i32::from(yields) * self.id {
            tokio::task::yield_now().await;
        }
        nodes.load(self.id + 10).await
    }

    async fn spawned(&self, nodes: Loader<Nodes>) -> Loaded {
        let key = self.id + 10;
        tokio::spawn(async move { nodes.load(key).await })
            .await
            .unwrap()
    }
}

#[derive(Object)]
struct Query;

#[resolvers]
impl Query {
    async fn node(&self, id: i32, nodes: Loader<Nodes>) -> Loaded {
        nodes.load(id).await
    }

    async fn many(&self, ids: Vec<i32>, nodes: Loader<Nodes>) -> Vec<Loaded> {
        nodes.load_many(ids).await
    }

    async fn in_pairs(&self, ids: Vec<i32>, nodes: Loader<Nodes<2>>) -> Vec<Loaded> {
        nodes.load_many(ids).await
    }

    fn plain(&self, count: i32) -> Vec<Node> {
        (0..count).map(|id| Node { id }).collect()
    }

    async fn sleep(&self) -> bool {
        sleep(Duration::from_secs(60)).await;
        true
    }

    /// Leaves a task behind, which sends what it loaded.
    async fn background(&self, nodes: Loader<Nodes>, sender: &Data<mpsc::Sender<Loaded>>) -> bool {
        let sender = mpsc::Sender::clone(sender);
        tokio::spawn(async move { sender.send(nodes.load(STALLS).await).await });
        pending().await
    }

    /// Never lets the request fall idle until its key is there.
    async fn spinning(&self, nodes: Loader<Nodes>) -> Loaded {
        let spin = gql_tests::conformance::stall(i32::MAX);
        tokio::select! { loaded = nodes.load(1) => loaded, () = spin => unreachable!() }
    }
}

#[derive(Object)]
struct Mutation;

#[resolvers]
impl Mutation {
    async fn touch(&self, forget: bool, nodes: Loader<Nodes>) -> Loaded {
        nodes.load(1).await?;
        if forget {
            nodes.forget(&1);
        }
        nodes.load(1).await
    }
}

struct Subscription;

#[subscriptions]
impl Subscription {
    fn pairs(&self) -> impl Stream<Item = [Node; 2]> {
        stream::repeat([Node { id: 1 }, Node { id: 2 }]).take(2)
    }

    fn loaded(&self, ids: Vec<i32>, nodes: Loader<Nodes>) -> impl Stream<Item = Loaded> {
        stream::iter(ids).then(move |id| {
            let nodes = nodes.clone();
            async move { nodes.load(id).await }
        })
    }
}

fn setup() -> (Schema, Nodes) {
    let nodes = Nodes::default();
    let pairs = Nodes::<2> {
        batches: nodes.batches.clone(),
        ..Nodes::default()
    };
    let builder = Schema::builder(Query)
        .mutation(Mutation)
        .subscription(Subscription);
    let builder = builder
        .loader(nodes.clone())
        .loader(pairs)
        .incremental_delivery(true);
    (builder.build().unwrap(), nodes)
}

#[tokio::test(start_paused = true)]
async fn each_level_is_one_batch_and_no_time_passes() {
    let ((schema, nodes), start) = (setup(), Instant::now());
    let query = "{ a: node(id: 1) { next { next { id } } } many(ids: [2, 1, 2]) { next { id } } }";
    let found = data(&schema, query).await;
    assert_eq!(found["a"]["next"]["next"]["id"], 21);
    assert_eq!(
        found["many"],
        json!([{ "next": { "id": 12 } }, { "next": { "id": 11 } }, { "next": { "id": 12 } }])
    );
    assert_eq!(nodes.take(), [vec![1, 2], vec![11, 12], vec![21]]);
    assert_eq!(start.elapsed(), Duration::ZERO);
}

#[tokio::test(start_paused = true)]
async fn a_slow_sibling_holds_no_batch_back() {
    let (schema, _) = setup();
    let request = Request::new("{ node(id: 1) { next { id } } ... @defer { sleep } }");
    let start = Instant::now();
    let first = schema.subscribe(request).next().await.unwrap();
    assert_eq!(json(&first)["data"]["node"]["next"]["id"], 11);
    assert_eq!(start.elapsed(), Duration::ZERO);
}

#[tokio::test]
async fn the_cache_lasts_one_request() {
    let (schema, nodes) = setup();
    let query = "{ a: node(id: 11) { id } b: node(id: 1) { next { id } } }";
    data(&schema, query).await;
    assert_eq!(nodes.take(), [[1, 11]]);
    assert_eq!(
        data(&schema, Request::new(query).with_data(Offset(100))).await["a"]["id"],
        111
    );
}

#[tokio::test]
async fn resolvers_that_yield_share_a_batch() {
    let (schema, nodes) = setup();
    data(&schema, "{ plain(count: 3) { next(yields: 2) { id } } }").await;
    assert_eq!(nodes.take(), [[10, 11, 12]]);
}

#[tokio::test]
async fn a_request_that_never_idles_still_dispatches() {
    assert_eq!(
        data(&setup().0, "{ spinning { id } }").await["spinning"]["id"],
        1
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn thousands_of_keys_are_one_batch() {
    let (schema, nodes) = setup();
    let request = async move { data(&schema, "{ plain(count: 10000) { next { id } } }").await };
    assert_eq!(
        tokio::spawn(request).await.unwrap()["plain"][9999]["next"]["id"],
        10009
    );
    assert_eq!(nodes.take(), [Vec::from_iter(10..10010)]);
}

#[tokio::test]
async fn a_large_batch_is_split_at_its_maximum() {
    let (schema, nodes) = setup();
    assert_eq!(
        data(&schema, "{ inPairs(ids: [1, 2, 3, 4, 5]) { id } }").await["inPairs"][4]["id"],
        5
    );
    assert_eq!(nodes.take(), [vec![1, 2], vec![3, 4], vec![5]]);
}

#[tokio::test]
async fn spawned_tasks_on_one_thread_share_a_batch() {
    let (schema, nodes) = setup();
    data(&schema, "{ plain(count: 500) { spawned { id } } }").await;
    assert_eq!(nodes.take(), [Vec::from_iter(10..510)]);
}

#[tokio::test(flavor = "multi_thread", worker_threads = 4)]
async fn spawned_tasks_on_many_threads_get_each_key_once() {
    let (schema, nodes) = setup();
    for _ in 0..100 {
        let found = data(
            &schema,
            "{ plain(count: 20) { spawned { spawned { id } } } }",
        )
        .await;
        assert_eq!(found["plain"][19]["spawned"]["spawned"]["id"], 39);
        let mut keys = nodes.take().concat();
        keys.sort_unstable();
        assert_eq!(keys, Vec::from_iter(10..40));
    }
}

#[tokio::test]
async fn one_keys_error_fails_only_those_who_asked_for_it() {
    let query =
        format!("{{ many(ids: [1, {BROKEN}, {MISSING}]) {{ id }} node(id: {BROKEN}) {{ id }} }}");
    let response = run(&setup().0, query).await;
    assert_eq!(
        response["data"],
        json!({ "many": [{ "id": 1 }, null, null], "node": null })
    );
    assert_eq!(
        faults(&response),
        json!([[["many", 1], "BROKEN"], [["node"], "BROKEN"]])
    );
}

#[tokio::test]
async fn a_batch_that_fails_or_panics_costs_only_its_keys() {
    let (schema, _) = setup();
    for (key, code) in [(FAILS_BATCH, "DOWN"), (PANICS, "INTERNAL_SERVER_ERROR")] {
        let query =
            format!("{{ many(ids: [1, {key}]) {{ id }} inPairs(ids: 1) {{ next {{ id }} }} }}");
        let response = run(&schema, query).await;
        assert_eq!(
            response["data"],
            json!({ "many": [null, null], "inPairs": [{ "next": { "id": 11 } }] })
        );
        assert_eq!(
            faults(&response),
            json!([[["many", 0], code], [["many", 1], code]])
        );
        assert!(!response.to_string().contains("secret"));
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_task_that_outlives_its_request_still_gets_its_value() {
    let (schema, nodes) = setup();
    let (sender, mut receiver) = mpsc::channel::<Loaded>(1);
    tokio::select! {
        response = schema.execute(Request::new("{ background }").with_data(sender)) => panic!("{response}"),
        () = nodes.stalled.notified() => {}
    }
    assert_eq!(receiver.recv().await.unwrap().unwrap().unwrap().id, STALLS);
    assert_eq!(nodes.cancelled.get(), 1);
}

#[tokio::test(start_paused = true)]
async fn a_deadline_cancels_a_batch() {
    let (schema, nodes) = setup();
    let request = Request::new(format!("{{ node(id: {STALLS}) {{ id }} }}"));
    let response = run(&schema, request.with_timeout(Duration::from_secs(1))).await;
    assert_eq!(faults(&response), json!([[["node"], "TIMEOUT"]]));
    assert_eq!(nodes.cancelled.get(), 1);
}

#[tokio::test]
async fn in_a_subscription_the_cache_lasts_one_event() {
    let (schema, nodes) = setup();
    run_all(
        &schema,
        "subscription { pairs { a: next { id } b: next { id } } }",
    )
    .await;
    assert_eq!(nodes.take(), [[11, 12], [11, 12]]);

    let events = run_all(
        &schema,
        format!("subscription {{ loaded(ids: [1, {PANICS}, 1]) {{ id }} }}"),
    )
    .await;
    assert_eq!(events[2]["data"]["loaded"]["id"], 1);
    assert_eq!(nodes.take(), [[1], [PANICS], [1]]);
}

#[tokio::test]
async fn in_a_mutation_the_cache_lasts_one_root_field() {
    let (schema, nodes) = setup();
    data(
        &schema,
        "mutation { a: touch(forget: false) { id } b: touch(forget: false) { id } }",
    )
    .await;
    assert_eq!(nodes.take(), [[1], [1]]);
}

#[tokio::test]
async fn a_key_that_is_forgotten_is_fetched_again() {
    let (schema, nodes) = setup();
    data(&schema, "mutation { touch(forget: true) { id } }").await;
    assert_eq!(nodes.take(), [[1], [1]]);
}

#[tokio::test]
async fn a_resolver_can_be_called_directly() {
    let nodes = Loader::detached(Nodes::default(), RequestData::new());
    assert_eq!(Query.node(3, nodes).await.unwrap().unwrap().id, 3);
}

#[test]
fn a_loader_that_nobody_provided_fails_the_build() {
    let fault = Schema::builder(Query).build().unwrap_err().to_string();
    assert!(fault.contains("needs the loader"), "{fault}");
}

#[test]
fn a_source_that_is_given_as_state_is_not_a_loader() {
    let builder = Schema::builder(Node { id: 1 }).state(<Nodes>::default());
    assert!(
        builder
            .build()
            .unwrap_err()
            .to_string()
            .contains("needs the loader")
    );
}
