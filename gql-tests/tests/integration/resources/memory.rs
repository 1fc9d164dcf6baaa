//! Work past the memory budget starts later, and does not fail a small answer.

use std::collections::HashMap;
use std::hint::black_box;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use futures_util::{Stream, StreamExt, stream};
use gql_core::{
    Batch, Context, Data, Limits, Loader, Object, Request, RequestData, Result, Schema, codes,
    resolvers,
};
use serde_json::json;
use tokio::sync::Semaphore;

use super::{Mutation, Subscription, in_time, merged, wait, with_timeout};

const FUTURE_BYTES: usize = 4096;
const CONNECTIONS: usize = 16;

/// Counts the large futures that are alive.
#[derive(Default)]
struct Census {
    live: AtomicUsize,
    peak: AtomicUsize,
}

impl Census {
    async fn count<T>(&self, work: impl Future<Output = T>) -> T {
        self.peak
            .fetch_max(self.live.fetch_add(1, SeqCst) + 1, SeqCst);
        let buffer = [1_u8; FUTURE_BYTES];
        let output = work.await;
        black_box(&buffer);
        self.live.fetch_sub(1, SeqCst);
        output
    }
}

struct Ones;

impl Batch for Ones {
    type Key = usize;
    type Value = i32;

    async fn load(&self, keys: &[usize], _: &RequestData) -> Result<HashMap<usize, Result<i32>>> {
        Ok(keys.iter().map(|key| (*key, Ok(1))).collect())
    }
}

async fn admit_slowly(_: &Context<'_>) -> Result<()> {
    wait(1).await;
    Ok(())
}

#[derive(Object)]
struct Item {
    id: usize,
}

#[resolvers]
impl Item {
    async fn yielding(&self, census: &Data<Arc<Census>>) -> i32 {
        census.count(tokio::task::yield_now()).await;
        1
    }

    async fn loaded(&self, census: &Data<Arc<Census>>, ones: Loader<Ones>) -> Result<Option<i32>> {
        census.count(ones.load(self.id)).await
    }

    #[gql(guard = admit_slowly)]
    async fn guarded(&self, census: &Data<Arc<Census>>) -> i32 {
        census.count(wait(1)).await;
        1
    }

    async fn text(&self, census: &Data<Arc<Census>>) -> String {
        census.count(wait(1)).await;
        "x".repeat(FUTURE_BYTES)
    }

    async fn pooled(&self, pool: &Data<Semaphore>) -> i32 {
        let _connection = pool.acquire().await;
        wait(1).await;
        1
    }

    async fn refill(&self, pool: &Data<Semaphore>) -> bool {
        wait(5000).await;
        pool.add_permits(CONNECTIONS);
        true
    }

    fn list(&self, count: usize) -> Vec<Item> {
        (0..count).map(|id| Item { id }).collect()
    }

    /// It holds all the pool's connections until its end.
    async fn greedy_cursor<'a>(
        &self,
        count: usize,
        pool: &'a Data<Semaphore>,
    ) -> impl Stream<Item = Item> + use<'a> {
        let connections = pool.acquire_many(CONNECTIONS as u32).await;
        stream::iter(self.list(count)).inspect(move |_| _ = &connections)
    }

    fn cursor(&self, count: usize) -> impl Stream<Item = Item> {
        stream::iter(self.list(count))
    }
}

#[derive(Object)]
struct Query {
    item: Item,
}

fn schema(limits: Limits) -> Schema {
    Schema::builder(Query {
        item: Item { id: 0 },
    })
    .mutation(Mutation(|| Item { id: 0 }))
    .subscription(Subscription(|| Item { id: 0 }))
    .loader(Ones)
    .incremental_delivery(true)
    .limits(limits)
    .build()
    .unwrap()
}

fn counted(query: &str) -> (Request, Arc<Census>) {
    let census = Arc::new(Census::default());
    (Request::new(query).with_data(census.clone()), census)
}

async fn assert_fits(schema: &Schema, query: &str, count: usize) {
    let (request, census) = counted(query);
    let data = merged(schema, request).await;
    assert!(
        data == json!({"item": {"all": vec![json!({"v": 1}); count]}}),
        "{query}"
    );
    let peak = census.peak.load(SeqCst);
    let most = schema.limits().response_bytes() / FUTURE_BYTES;
    assert!((2..=most).contains(&peak), "{peak} at once in {query}");
}

#[tokio::test(start_paused = true)]
async fn a_long_list_of_large_futures_fits_the_default_limit() {
    let query = "{ item { all: list(count: 20000) { v: yielding } } }";
    assert_fits(&schema(Limits::default()), query, 20_000).await;
}

#[tokio::test(start_paused = true)]
async fn large_futures_start_later_on_every_route() {
    let schema = schema(Limits::default().with_response_bytes(1 << 20));
    for field in ["yielding", "loaded", "guarded"] {
        for template in [
            "{ item { all: list(count: 500) { v: FIELD } } }",
            "{ item { all: cursor(count: 500) { v: FIELD } } }",
            "{ item { all: cursor(count: 500) @stream { v: FIELD } } }",
            "{ item { ... @defer { all: list(count: 500) { v: FIELD } } } }",
            "{ item { all: list(count: 500) { ... @defer { v: FIELD } } } }",
            "mutation { item { all: list(count: 500) { v: FIELD } } }",
            "subscription { item { all: list(count: 500) { v: FIELD } } }",
        ] {
            assert_fits(&schema, &template.replace("FIELD", field), 500).await;
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_large_answer_still_fails() {
    let schema = schema(Limits::default().with_response_bytes(1 << 20));
    let (request, _) = counted("{ item { list(count: 500) { text } } }");
    let response = in_time(schema.execute(request)).await;
    assert_eq!(response.errors()[0].code(), Some(codes::LIMIT_EXCEEDED));
}

#[tokio::test(start_paused = true)]
async fn a_stream_waits_for_the_deferred_fields_of_its_items() {
    // The records of this many fragments do not fit at once.
    const COUNT: usize = 40_000;
    let list = format!("cursor(count: {COUNT}) @stream {{ ... @defer {{ pooled }} }}");
    // Others have the whole pool at first.
    let query = format!("{{ item {{ {list} ... @defer {{ refill }} }} }}");
    let request = Request::new(query).with_data(Semaphore::new(0));
    let data = merged(&schema(Limits::default()), request).await;
    let rows = vec![json!({"pooled": 1}); COUNT];
    assert!(data == json!({"item": {"cursor": rows, "refill": true}}));
}

#[tokio::test(start_paused = true)]
async fn a_stream_soon_reads_on_if_those_fields_need_its_connection() {
    // The records of this many fragments fit, but only with the room that is spared for other parts.
    const COUNT: usize = 25_000;
    let list = format!("all: greedyCursor(count: {COUNT}) @stream");
    let query = format!("{{ item {{ {list} {{ ... @defer {{ pooled }} }} }} }}");
    let request = with_timeout(&query, 10_000).with_data(Semaphore::new(CONNECTIONS));
    let data = merged(&schema(Limits::default()), request).await;
    assert!(data == json!({"item": {"all": vec![json!({"pooled": 1}); COUNT]}}));
}
