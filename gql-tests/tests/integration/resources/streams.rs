//! `@stream` and `@defer` do not make an operation hang whose cursors share a pool.

use std::collections::HashMap;
use std::sync::Arc;

use futures_util::{Stream, StreamExt, stream};
use gql_core::{
    Batch, Loader, Object, Request, RequestData, RequestHook, Response, Result, Schema,
    SchemaBuilder, State, resolvers,
};
use serde_json::json;
use tokio::sync::Semaphore;

use super::{in_time, merged, wait, with_timeout};
use crate::support::data;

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
async fn streamed_cursors_give_the_plain_answer() {
    let queries = [
        "{ shelves { rows(count: 3) @stream(initialCount: 1) { id } } }",
        "{ rows(count: 3) @stream(initialCount: 1) { id } fetched }",
        // These are longer than a source may run ahead of its reader.
        "{ rows(count: 100) @stream { fetched } }",
        "{ rows(count: 100) @stream(initialCount: 1) { loaded } }",
        "{ rows(count: 100) @stream { rows(count: 2) @stream(initialCount: 1) { id } } }",
        "{ shelves { ... @defer { rows(count: 50) @stream(initialCount: 1) { id } fetched } } }",
        "{ shelves @stream { rows(count: 50) @stream(initialCount: 1) { ... @defer { loaded } } } }",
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
