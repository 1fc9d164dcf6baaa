//! Neither a directive nor the limit on bytes makes an operation hang whose cursors and results share a pool.

use std::collections::HashMap;
use std::sync::Arc;

use futures_util::{Stream, StreamExt, stream};
use gql_core::{
    Batch, Limits, Loader, Object, Request, RequestData, RequestHook, Response, Result, Schema,
    SchemaBuilder, State, resolvers,
};
use serde_json::json;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::{PATIENCE, in_time, merged, wait, with_timeout};
use crate::support::{data, run_all};

#[derive(Clone)]
struct Pool(Arc<Semaphore>);

impl Pool {
    async fn query(&self) {
        let _connection = self.0.acquire().await;
        wait(1).await;
    }
}

impl RequestHook for Pool {
    async fn after(&self, _: &Request, _: &mut Response) {
        self.query().await;
    }
}

impl Batch for Pool {
    type Key = i32;
    type Value = i32;

    async fn load(&self, keys: &[i32], _: &RequestData) -> Result<HashMap<i32, Result<i32>>> {
        self.query().await;
        Ok(keys.iter().map(|key| (*key, Ok(*key))).collect())
    }
}

#[derive(Object)]
struct Shelf {
    id: i32,
}

#[resolvers]
impl Shelf {
    /// Like a database's cursor, it holds a connection from its first poll to its end.
    fn rows(&self, count: i32, pool: &State<Pool>) -> impl Stream<Item = Shelf> + use<> {
        stream::once(pool.0.clone().acquire_owned()).flat_map(move |connection| {
            stream::iter(0..count).map(move |id| {
                _ = &connection;
                Shelf { id }
            })
        })
    }

    async fn transaction(&self, pool: &State<Pool>) -> Transaction {
        let connection = pool.0.clone().acquire_owned().await.unwrap();
        wait(10).await;
        Transaction {
            ids: [1, 2],
            _connection: connection,
        }
    }

    fn shelves(&self) -> Vec<Shelf> {
        (0..11).map(|id| Shelf { id }).collect()
    }

    async fn fetched(&self, pool: &State<Pool>) -> i32 {
        pool.query().await;
        self.id
    }

    async fn loaded(&self, loader: Loader<Pool>) -> Result<Option<i32>> {
        loader.load(self.id).await
    }
}

/// A result that holds a connection for as long as it lives.
#[derive(Object)]
struct Transaction {
    ids: [i32; 2],
    #[gql(skip)]
    _connection: OwnedSemaphorePermit,
}

#[resolvers]
impl Transaction {
    async fn total(&self) -> Option<i32> {
        wait(1).await;
        Some(3)
    }
}

#[derive(Object)]
struct Query(#[gql(flatten)] Shelf);

#[derive(Object)]
struct Mutation(#[gql(flatten)] Shelf);

fn library(connections: usize) -> (SchemaBuilder, Pool) {
    let pool = Pool(Arc::new(Semaphore::new(connections)));
    let builder = Schema::builder(Query(Shelf { id: 0 }))
        .mutation(Mutation(Shelf { id: 0 }))
        .loader(pool.clone())
        .incremental_delivery(true);
    (builder, pool)
}

#[tokio::test(start_paused = true)]
async fn later_payloads_that_hold_connections_give_the_plain_answer() {
    let queries = [
        "{ shelves { rows(count: 3) @stream(initialCount: 1) { id } } }",
        "{ rows(count: 3) @stream(initialCount: 1) { id } fetched }",
        // These are longer than a source may run ahead of its reader.
        "{ rows(count: 100) @stream { fetched } }",
        "{ rows(count: 100) @stream(initialCount: 1) { loaded } }",
        "{ rows(count: 100) @stream { rows(count: 2) @stream(initialCount: 1) { id } } }",
        "{ shelves { ... @defer { rows(count: 50) @stream(initialCount: 1) { id } fetched } } }",
        "{ shelves @stream { rows(count: 50) @stream(initialCount: 1) { ... @defer { loaded } } } }",
        "{ transaction { ... @defer { total } } fetched }",
        "{ shelves { transaction { ids @stream(initialCount: 1) } } }",
        "mutation { transaction { ... @defer { total } } fetched }",
        "mutation { shelves { rows(count: 50) @stream(initialCount: 1) { id } } fetched }",
    ];
    for (connections, has_hook) in [(1, false), (1, true), (10, false), (10, true)] {
        let (mut builder, pool) = library(connections);
        if has_hook {
            builder = builder.request_hook(pool.clone());
        }
        let schema = builder.build().unwrap();
        for query in queries {
            let plain = in_time(data(&schema, query)).await;
            let (streamed, other) = tokio::join!(merged(&schema, query), async {
                wait(2).await;
                in_time(data(&schema, "{ fetched }")).await
            });
            assert_eq!(streamed, plain, "{query}");
            assert_eq!(other, json!({"fetched": 0}));
            assert_eq!(pool.0.available_permits(), connections, "{query}");
        }
    }
}

#[tokio::test(start_paused = true)]
async fn thousands_of_deferred_fragments_come_in_a_few_payloads() {
    let schema = library(1).0.build().unwrap();
    let fragments = (0..3000).map(|index| format!("... @defer {{ a{index}: id }}"));
    let query = format!("{{ {} }}", String::from_iter(fragments));
    for is_slow in [false, true] {
        let (mut stream, mut payloads) = (schema.subscribe(query.as_str()), Vec::new());
        while let Some(payload) = in_time(stream.next()).await {
            payloads.push(crate::support::json(&payload));
            if is_slow {
                wait(1).await;
            }
        }
        assert!(payloads.len() < 30, "{} payloads", payloads.len());
        let merged = gql_tests::increments::merge(&payloads, Default::default());
        assert_eq!(merged.unwrap(), data(&schema, &query).await);
    }
}

#[tokio::test(start_paused = true)]
async fn a_cursor_waits_for_a_stalled_reader_until_the_deadline() {
    let (builder, pool) = library(1);
    let schema = builder.build().unwrap();
    let query = "{ rows(count: 1000) @stream(initialCount: 1) { id } }";
    let mut payloads = schema.subscribe(with_timeout(query, 100));
    payloads.next().await.unwrap();
    wait(99).await;
    assert_eq!(pool.0.available_permits(), 0);
    wait(2).await;
    assert_eq!(pool.0.available_permits(), 1);
    let rest: String = in_time(payloads.map(|payload| payload.to_string()).collect()).await;
    assert!(rest.contains("TIMEOUT"), "{rest}");
}

#[tokio::test(start_paused = true)]
async fn a_result_waits_for_a_stalled_reader_until_the_deadline() {
    for selection in ["... @defer { total }", "ids @stream"] {
        // With the first, the result only comes as the time runs out.
        for timeout in [10, 100] {
            let (builder, pool) = library(1);
            let query = format!("{{ transaction {{ {selection} }} }}");
            let mut payloads = builder
                .build()
                .unwrap()
                .subscribe(with_timeout(&query, timeout));
            payloads.next().await.unwrap();
            wait(timeout).await;
            assert_eq!(pool.0.available_permits(), 1, "{query} in {timeout}");
        }
    }
}

#[tokio::test(start_paused = true)]
async fn no_limit_on_bytes_makes_an_operation_hang() {
    let mut hung = Vec::new();
    for bytes in (1..=64).map(|step| step * 256) {
        for query in [
            "{ ... @defer { id } ... @defer { fetched } }",
            "{ ... @defer { id fetched } ... @defer { fetched } }",
            "{ rows(count: 500) @stream(initialCount: 1) { loaded } fetched }",
            "mutation { shelves { rows(count: 50) @stream { fetched } } fetched }",
            "{ transaction { ... @defer { total } } shelves { fetched } }",
            "{ transaction { total } shelves { fetched } }",
            "{ shelves { transaction { total } shelves { fetched } } }",
        ] {
            let (builder, pool) = library(1);
            let limits = Limits::default().with_response_bytes(bytes);
            let schema = builder.limits(limits).build().unwrap();
            let responses = run_all(&schema, query);
            if tokio::time::timeout(PATIENCE, responses).await.is_err() {
                hung.push((query, bytes));
            }
            assert_eq!(pool.0.available_permits(), 1, "{query} in {bytes} bytes");
        }
    }
    assert_eq!(hung, []);
}
