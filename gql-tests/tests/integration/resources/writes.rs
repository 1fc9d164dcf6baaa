//! In a mutation, a resolver that has started runs to its end.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use futures_util::{FutureExt, Stream, StreamExt, stream};
use gql_core::{
    Batch, Context, Error, ErrorMode, Loader, Object, Request, RequestData, RequestHook, Response,
    Result, Schema, State, resolvers,
};
use serde_json::{Value, json};

use super::{in_time, wait, with_timeout};
use crate::support::{faults, json, run, run_all};

#[derive(Clone, Default)]
struct Ledger(Arc<Mutex<Vec<String>>>);

impl Ledger {
    fn write(&self, entry: impl Into<String>) {
        self.0.lock().unwrap().push(entry.into());
    }

    fn entries(&self) -> Vec<String> {
        self.0.lock().unwrap().clone()
    }
}

impl RequestHook for Ledger {
    async fn after(&self, _: &Request, response: &mut Response) {
        wait(5).await;
        self.write(format!("after {}", faults(&json(response))));
    }
}

struct Rates;

impl Batch for Rates {
    type Key = i32;
    type Value = i32;

    async fn load(&self, keys: &[i32], _: &RequestData) -> Result<HashMap<i32, Result<i32>>> {
        wait(50).await;
        Ok(keys.iter().map(|key| (*key, Ok(*key))).collect())
    }
}

async fn refuse_slowly(_: &Context<'_>) -> Result<()> {
    wait(10).await;
    Err(Error::new("Not for you."))
}

#[derive(Object)]
struct Account;

#[resolvers]
impl Account {
    async fn transfer(&self, ledger: &State<Ledger>) -> bool {
        ledger.write("debit");
        wait(50).await;
        ledger.write("credit");
        true
    }

    async fn exchange(&self, ledger: &State<Ledger>, rates: Loader<Rates>) -> Result<Option<i32>> {
        ledger.write("debit");
        let rate = rates.load(1).await;
        ledger.write("credit");
        rate
    }

    async fn rename(&self) -> Result<bool> {
        Err(Error::new("The name is taken.").with_code("TAKEN"))
    }

    async fn crash(&self) -> bool {
        wait(10).await;
        panic!("the resolver crashed")
    }

    #[gql(guard = refuse_slowly)]
    fn freeze(&self) -> bool {
        true
    }

    async fn balance(&self) -> i32 {
        wait(50).await;
        0
    }

    fn members(&self) -> impl Stream<Item = Account> {
        stream::iter([Account, Account])
    }

    async fn partner(&self) -> Account {
        wait(20).await;
        Account
    }
}

#[derive(Object)]
struct Mutation {
    borrowed: Option<Account>,
}

#[resolvers]
impl Mutation {
    fn account(&self) -> Option<Account> {
        Some(Account)
    }

    fn accounts(&self) -> Vec<Account> {
        vec![Account]
    }

    fn audit(&self, ledger: &State<Ledger>) -> Option<bool> {
        ledger.write("audit");
        Some(true)
    }
}

#[derive(Object)]
struct Query {
    account: Option<Account>,
}

fn bank(has_hook: bool) -> (Schema, Ledger) {
    let ledger = Ledger::default();
    let mut builder = Schema::builder(Query {
        account: Some(Account),
    })
    .mutation(Mutation {
        borrowed: Some(Account),
    })
    .state(ledger.clone())
    .loader(Rates)
    .incremental_delivery(true);
    if has_hook {
        builder = builder.request_hook(ledger.clone());
    }
    (builder.build().unwrap(), ledger)
}

#[tokio::test(start_paused = true)]
async fn a_write_finishes_beside_a_null_and_before_the_next_root_field() {
    for parent in ["account", "borrowed"] {
        for write in ["transfer", "exchange"] {
            for failure in ["rename", "crash", "freeze"] {
                let (schema, ledger) = bank(false);
                let query = format!("mutation {{ a: {parent} {{ {write} {failure} }} audit }}");
                let response = in_time(run(&schema, &*query)).await;
                assert_eq!(
                    response["data"],
                    json!({"a": null, "audit": true}),
                    "{query}"
                );
                assert_eq!(ledger.entries(), ["debit", "credit", "audit"], "{query}");
            }
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_write_finishes_when_all_the_data_is_null() {
    for request in [
        Request::new("mutation { accounts { transfer rename } audit }"),
        Request::new("mutation { account { transfer rename } audit }")
            .with_error_mode(ErrorMode::Halt),
    ] {
        let (schema, ledger) = bank(false);
        assert_eq!(run(&schema, request).await["data"], json!(null));
        assert_eq!(ledger.entries(), ["debit", "credit"]);
    }
}

#[tokio::test(start_paused = true)]
async fn a_write_finishes_in_a_later_payload_that_fails() {
    for query in [
        "mutation { account { ... @defer { transfer rename } } }",
        "mutation { account { ... @defer { transfer crash } ... @defer { crash } } }",
    ] {
        let (schema, ledger) = bank(false);
        in_time(run_all(&schema, query)).await;
        assert_eq!(ledger.entries(), ["debit", "credit"], "{query}");
    }
}

#[tokio::test(start_paused = true)]
async fn no_write_starts_under_a_null() {
    let (schema, ledger) = bank(false);
    run(
        &schema,
        "mutation { account { partner { transfer } crash } audit }",
    )
    .await;
    assert_eq!(ledger.entries(), ["audit"]);
}

#[tokio::test(start_paused = true)]
async fn a_query_drops_the_same_work() {
    let (schema, ledger) = bank(false);
    run(&schema, "{ account { transfer rename } }").await;
    wait(100).await;
    assert_eq!(ledger.entries(), ["debit"]);
}

#[tokio::test(start_paused = true)]
async fn a_timeout_names_the_write_that_it_cut_under_a_null() {
    let (schema, ledger) = bank(false);
    let request = with_timeout("mutation { account { transfer rename } }", 20);
    assert_eq!(
        faults(&run(&schema, request).await),
        json!([
            [["account", "transfer"], "TIMEOUT"],
            [["account", "rename"], "TAKEN"]
        ])
    );
    assert_eq!(ledger.entries(), ["debit"]);
}

#[tokio::test(start_paused = true)]
async fn a_timeout_names_the_write_that_it_cut_in_a_part_that_is_never_sent() {
    for (query, debits, path) in [
        (
            "mutation { account { members @stream(initialCount: 1) { transfer } balance } }",
            2,
            r#"["account","members",1,"transfer"]"#,
        ),
        (
            "mutation { account { ... @defer { balance transfer } ... @defer { balance } } }",
            1,
            r#"["account","transfer"]"#,
        ),
    ] {
        let (schema, ledger) = bank(false);
        let text = Value::from(run_all(&schema, with_timeout(query, 20)).await).to_string();
        assert_eq!(ledger.entries(), vec!["debit"; debits], "{query}");
        assert!(text.contains(path), "{query}: {text}");
    }
}

#[tokio::test(start_paused = true)]
async fn closing_finishes_the_write_and_the_hooks_but_starts_no_root_field() {
    let (schema, ledger) = bank(true);
    let mut responses = schema.subscribe("mutation { account { transfer } audit }");
    assert!(responses.next().now_or_never().is_none());
    in_time(responses.close()).await;
    assert_eq!(
        ledger.entries(),
        ["debit", "credit", r#"after [[["audit"],"CANCELLED"]]"#]
    );
}

#[tokio::test(start_paused = true)]
async fn closing_a_mutation_that_was_never_polled_starts_nothing() {
    let (schema, ledger) = bank(false);
    in_time(schema.subscribe("mutation { audit }").close()).await;
    assert!(ledger.entries().is_empty());
}

#[tokio::test(start_paused = true)]
async fn dropping_the_future_cancels_a_write() {
    let (schema, ledger) = bank(true);
    let execution = schema.execute("mutation { account { transfer } audit }");
    assert!(execution.now_or_never().is_none());
    wait(100).await;
    assert_eq!(ledger.entries(), ["debit"]);
}
