//! Started work goes on while a reader pauses or a request hook runs, and new work waits.

use std::collections::HashMap;
use std::sync::Arc;

use futures_util::{Stream, StreamExt, stream};
use gql_core::{
    Batch, Context, Error, Loader, Object, Request, RequestData, RequestHook, Response, Result,
    Schema, SchemaBuilder, State, resolvers, subscriptions,
};
use serde_json::json;
use tokio::sync::Mutex;

use super::{in_time, merged, wait};
use crate::support::{Tally, data, run_all};

#[derive(Clone, Default)]
struct Database {
    lock: Arc<Mutex<()>>,
    queries: Tally,
}

impl Database {
    async fn query(&self) {
        self.queries.add();
        let _held = self.lock.lock().await;
        wait(50).await;
    }

    fn is_free(&self) -> bool {
        self.lock.try_lock().is_ok()
    }
}

impl RequestHook for Database {
    async fn after(&self, _: &Request, _: &mut Response) {
        self.query().await;
    }
}

impl Batch for Database {
    type Key = i32;
    type Value = i32;

    async fn load(&self, keys: &[i32], _: &RequestData) -> Result<HashMap<i32, Result<i32>>> {
        self.query().await;
        Ok(keys.iter().map(|key| (*key, Ok(2))).collect())
    }
}

async fn asks_database(context: &Context<'_>) -> Result<()> {
    context.state::<Database>().unwrap().query().await;
    Ok(())
}

#[derive(Object)]
struct Row {
    id: i32,
}

#[resolvers]
impl Row {
    async fn soon(&self) -> i32 {
        wait(10).await;
        1
    }

    async fn broken(&self) -> Result<i32> {
        wait(10).await;
        Err(Error::new("It broke."))
    }

    async fn slow(&self, database: &State<Database>) -> i32 {
        database.query().await;
        2
    }

    async fn loaded(&self, loader: Loader<Database>) -> Result<Option<i32>> {
        loader.load(self.id).await
    }

    #[gql(guard = asks_database)]
    fn guarded(&self) -> i32 {
        2
    }

    fn row(&self) -> Option<Row> {
        Some(Row { id: 1 })
    }

    fn rows(&self) -> Vec<Row> {
        (0..2).map(|id| Row { id }).collect()
    }
}

#[derive(Object)]
struct Query(#[gql(flatten)] Row);

struct Subscription;

#[subscriptions]
impl Subscription {
    fn changes(&self) -> impl Stream<Item = Row> {
        stream::iter(0..2).map(|id| Row { id })
    }
}

fn builder() -> (SchemaBuilder, Database) {
    let database = Database::default();
    let builder = Schema::builder(Query(Row { id: 0 }))
        .subscription(Subscription)
        .loader(database.clone())
        .incremental_delivery(true);
    (builder, database)
}

/// Operations that hold the lock when a response is ready, with the number of responses up to that one.
const HOLDERS: [(&str, usize); 7] = [
    ("{ id ... @defer { soon } ... @defer { slow } }", 2),
    ("{ id ... @defer { soon } ... @defer { loaded } }", 2),
    ("{ id ... @defer { soon } ... @defer { guarded } }", 2),
    ("{ rows @stream { slow } }", 2),
    ("{ row { slow broken } ... @defer { id } }", 1),
    ("subscription { changes { row { slow broken } } }", 1),
    ("subscription { changes { row { loaded broken } } }", 1),
];

#[tokio::test(start_paused = true)]
async fn a_paused_reader_holds_no_lock() {
    for (query, count) in HOLDERS {
        let (builder, database) = builder();
        let schema = builder.build().unwrap();
        let mut responses = schema.subscribe(query);
        assert_eq!(responses.by_ref().take(count).count().await, count);
        assert!(database.queries.get() > 0, "{query}");
        wait(1000).await;
        assert!(database.is_free(), "{query}");
        assert_eq!(in_time(data(&schema, "{ slow }")).await, json!({"slow": 2}));
        assert_eq!(in_time(responses.count()).await, 1, "{query}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_request_hook_gets_the_lock_that_started_work_holds() {
    for (query, _) in HOLDERS {
        let (builder, database) = builder();
        let schema = builder.request_hook(database.clone()).build().unwrap();
        assert!(in_time(run_all(&schema, query)).await.len() > 1, "{query}");
        assert!(database.is_free(), "{query}");
    }
}

#[tokio::test(start_paused = true)]
async fn work_under_a_null_gives_its_lock_to_the_work_that_is_left() {
    let schema = builder().0.build().unwrap();
    for holder in ["slow", "guarded", "rows { slow }"] {
        for rest in ["slow", "... @defer { slow }"] {
            let query = format!("{{ row {{ {holder} broken }} {rest} }}");
            assert_eq!(
                merged(&schema, &*query).await,
                json!({"row": null, "slow": 2})
            );
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_paused_reader_keeps_new_work_from_starting() {
    for (query, started) in [
        ("{ id ... @defer { slow } }", 0),
        ("{ rows @stream(initialCount: 1) { slow } }", 1),
        ("subscription { changes { slow } }", 1),
    ] {
        let (builder, database) = builder();
        let mut responses = builder.build().unwrap().subscribe(query);
        responses.next().await.unwrap();
        wait(1000).await;
        assert_eq!(database.queries.get(), started, "{query}");
        in_time(responses.count()).await;
        assert_eq!(database.queries.get(), started + 1, "{query}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_paused_reader_that_leaves_frees_the_lock_at_once() {
    for closes in [false, true] {
        let (builder, database) = builder();
        let mut responses = builder.build().unwrap().subscribe(HOLDERS[0].0);
        responses.by_ref().take(2).count().await;
        wait(1).await;
        assert!(!database.is_free());
        if closes {
            responses.close().await;
        } else {
            drop(responses);
        }
        assert!(database.is_free());
    }
}
