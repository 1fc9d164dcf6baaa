//! The transaction of docs/databases.md, on a pool of one connection. The `postgres` suite runs it on a real one.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use futures_util::StreamExt;
use futures_util::future::join_all;
use gql_core::{
    Data, Ending, Error, FieldError, Object, Operation, OperationKind, Request, RequestHook,
    Response, Result, Schema, resolvers,
};
use gql_http::Endpoint;
use serde_json::json;
use tokio::sync::{Mutex, OwnedMutexGuard};
use tokio::time::{sleep, timeout};

use crate::support::{data, faults, run, run_all};

const SECOND: Duration = Duration::from_secs(1);
const UNCOMMITTABLE: i32 = 13;

/// The committed rows. Its lock is the only connection.
type Pool = Arc<Mutex<Vec<i32>>>;

struct Open {
    connection: OwnedMutexGuard<Vec<i32>>,
    written: Vec<i32>,
}

impl Open {
    async fn commit(mut self) -> std::io::Result<()> {
        sleep(SECOND).await;
        if self.written.contains(&UNCOMMITTABLE) {
            return Err(std::io::Error::other("a secret constraint"));
        }
        self.connection.extend(self.written);
        Ok(())
    }
}

type Transaction = Mutex<Option<Open>>;

struct Transactions(Pool);

impl RequestHook for Transactions {
    async fn before_operation(&self, operation: &mut Operation<'_>) -> Result<()> {
        if operation.kind() == OperationKind::Mutation {
            let (connection, written) = (self.0.clone().lock_owned().await, Vec::new());
            let open = Open {
                connection,
                written,
            };
            operation.data_mut().insert(Transaction::new(Some(open)));
        }
        Ok(())
    }

    async fn after(&self, request: &Request, response: &mut Response) {
        if let Some(ending) = response.ending()
            && let Some(open) = request.data().get::<Transaction>()
            && let Some(transaction) = open.lock().await.take()
        {
            if ending != Ending::Succeeded {
                response.fail(Error::new("Nothing was saved.").with_code("ROLLED_BACK"));
            } else if let Err(error) = transaction.commit().await {
                response.fail(error);
            }
        }
    }
}

/// Takes a second, and holds the transaction meanwhile.
async fn statement<T>(transaction: &Transaction, run: impl FnOnce(&mut Vec<i32>) -> T) -> T {
    let mut open = transaction.lock().await;
    sleep(SECOND).await;
    run(&mut open.as_mut().unwrap().written)
}

#[derive(Object)]
struct Row {
    id: i32,
}

#[resolvers]
impl Row {
    #[gql(batch = |row| row.id)]
    async fn is_written(ids: &[i32], transaction: &Data<Transaction>) -> HashMap<i32, bool> {
        let read = |rows: &mut Vec<i32>| ids.iter().map(|id| (*id, rows.contains(id))).collect();
        statement(transaction, read).await
    }

    fn broken(&self) -> Result<Option<bool>> {
        Err(Error::new("It broke.").with_code("BROKEN"))
    }
}

#[derive(Debug, thiserror::Error, FieldError)]
#[error("An id is positive.")]
#[gql(data)]
struct Negative;

#[derive(Object)]
struct Mutation;

#[resolvers]
impl Mutation {
    async fn insert(id: i32, transaction: &Data<Transaction>) -> Option<Row> {
        statement(transaction, |rows| rows.push(id)).await;
        Some(Row { id })
    }

    #[gql(union)]
    fn check(id: i32) -> Result<Row, Negative> {
        (id > 0).then_some(Row { id }).ok_or(Negative)
    }
}

#[derive(Object)]
struct Query;

#[resolvers]
impl Query {
    async fn rows(#[gql(state)] pool: &Pool) -> Vec<i32> {
        pool.lock().await.clone()
    }
}

fn schema() -> Schema {
    let pool = Pool::default();
    Schema::builder(Query)
        .mutation(Mutation)
        .request_hook(Transactions(pool.clone()))
        .state(pool)
        .incremental_delivery(true)
        .build()
        .unwrap()
}

/// This also shows that the connection is back in the pool.
async fn assert_saved(schema: &Schema, rows: &[i32]) {
    let request = Request::new("{ rows }").with_timeout(60 * SECOND);
    assert_eq!(data(schema, request).await, json!({"rows": rows}));
}

const TWO: &str = "mutation { a: insert(id: 1) { id } b: insert(id: 2) { id } }";

#[tokio::test(start_paused = true)]
async fn mutations_take_turns_and_read_their_own_writes() {
    let schema = schema();
    let insert = |id| {
        data(
            &schema,
            format!("mutation {{ insert(id: {id}) {{ isWritten }} }}"),
        )
    };
    for answer in join_all([1, 2, 3].map(insert)).await {
        assert_eq!(answer, json!({"insert": {"isWritten": true}}));
    }
    assert_saved(&schema, &[1, 2, 3]).await;
}

#[tokio::test(start_paused = true)]
async fn an_error_rolls_back_but_data_does_not() {
    let schema = schema();
    let response = run(&schema, "mutation { insert(id: 1) { broken } }").await;
    assert_eq!(response["data"], json!(null));
    assert_eq!(
        faults(&response),
        json!([[["insert", "broken"], "BROKEN"], [null, "ROLLED_BACK"]])
    );
    data(
        &schema,
        "mutation { insert(id: 2) { id } check(id: -1) { __typename } }",
    )
    .await;
    assert_saved(&schema, &[2]).await;
}

#[tokio::test(start_paused = true)]
async fn a_failed_commit_reaches_the_client() {
    let schema = schema();
    let response = run(&schema, "mutation { insert(id: 13) { id } }").await;
    assert_eq!(response["data"], json!(null));
    assert_eq!(faults(&response), json!([[null, "INTERNAL_SERVER_ERROR"]]));
    assert!(!response.to_string().contains("secret"));
    assert_saved(&schema, &[]).await;
}

#[tokio::test(start_paused = true)]
async fn a_timeout_rolls_back() {
    let schema = schema();
    let response = run(&schema, Request::new(TWO).with_timeout(SECOND * 3 / 2)).await;
    assert_eq!(response["data"], json!(null));
    assert_eq!(
        faults(&response),
        json!([[["b"], "TIMEOUT"], [null, "ROLLED_BACK"]])
    );
    assert_saved(&schema, &[]).await;
}

#[tokio::test(start_paused = true)]
async fn a_client_that_goes_away_saves_all_or_nothing() {
    // It leaves in the first field, in the last, and in the commit.
    for (halves, rows) in [(1, &[][..]), (3, &[1, 2]), (5, &[1, 2])] {
        let schema = schema();
        let endpoint = Endpoint::new(schema.clone());
        let answer = timeout(SECOND * halves / 2, endpoint.execute(Request::new(TWO))).await;
        assert!(answer.is_err());
        assert_saved(&schema, rows).await;
    }
}

#[tokio::test(start_paused = true)]
async fn a_dropped_execution_rolls_back() {
    let schema = schema();
    assert!(timeout(SECOND * 3 / 2, schema.execute(TWO)).await.is_err());
    assert_saved(&schema, &[]).await;
}

#[tokio::test(start_paused = true)]
async fn deferred_fields_run_in_the_transaction() {
    let schema = schema();
    let deferred =
        |id, field| format!("mutation {{ insert(id: {id}) {{ id ... @defer {{ {field} }} }} }}");
    let saved = run_all(&schema, deferred(1, "isWritten")).await;
    assert_eq!(
        saved[1]["incremental"][0]["data"],
        json!({"isWritten": true})
    );

    for (id, field, code) in [
        (2, "broken", "ROLLED_BACK"),
        (13, "isWritten", "INTERNAL_SERVER_ERROR"),
    ] {
        let payloads = run_all(&schema, deferred(id, field)).await;
        let last = payloads.last().unwrap();
        assert_eq!(last["hasNext"], false);
        assert_eq!(
            faults(last).as_array().unwrap().last(),
            Some(&json!([null, code]))
        );
    }
    assert_saved(&schema, &[1]).await;
}

#[tokio::test(start_paused = true)]
async fn a_rollback_keeps_the_error_of_a_deferred_field() {
    use gql_core::IncrementalFormat::{Compatible, Draft2022, Draft2026};

    for format in [Draft2026, Compatible, Draft2022] {
        let request = Request::new("mutation { insert(id: 2) { id ... @defer { broken } } }");
        let payloads = run_all(&schema(), request.with_incremental_format(format)).await;
        assert_eq!(
            faults(payloads.last().unwrap()),
            json!([[["insert", "broken"], "BROKEN"], [null, "ROLLED_BACK"]]),
            "{format:?}"
        );
    }
}

#[tokio::test(start_paused = true)]
async fn a_reader_that_stops_before_the_last_payload_gives_the_connection_back() {
    let schema = schema();
    let mut payloads =
        schema.subscribe("mutation { insert(id: 1) { id ... @defer { isWritten } } }");
    assert_eq!(payloads.next().await.unwrap().has_next(), Some(true));
    drop(payloads);
    assert_saved(&schema, &[]).await;
}
