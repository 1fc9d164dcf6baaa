//! What a request hook learns of an operation, and how it fails a response.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use futures_util::{FutureExt, Stream, StreamExt, stream};
use gql_core::{
    CachePolicy, Data, Ending, Enum, Error, Input, Map, Object, Operation, OperationKind, Request,
    RequestHook, Response, Result, Schema, SchemaBuilder, Value, resolvers, subscriptions,
};
use serde_json::json;
use tokio::time::sleep;

use crate::logs::Logs;
use crate::support::{Tally, faults, run, run_all};

const SECOND: Duration = Duration::from_secs(1);

#[derive(Clone, Default)]
struct Journal(Arc<Mutex<Vec<String>>>);

impl Journal {
    fn note(&self, entry: impl Into<String>) {
        self.0.lock().unwrap().push(entry.into());
    }

    fn take(&self) -> String {
        std::mem::take(&mut *self.0.lock().unwrap()).join(" ")
    }
}

struct Transaction(Journal);

/// It takes a second to begin, and an operation named `Conflict` cannot be committed.
struct Transactions(Journal);

struct Conflict;

impl RequestHook for Transactions {
    async fn before_operation(&self, operation: &mut Operation<'_>) -> Result<()> {
        if operation.kind() == OperationKind::Mutation {
            sleep(SECOND).await;
            self.0.note("begin");
            operation.data_mut().insert(Transaction(self.0.clone()));
        }
        if operation.name() == Some("Conflict") {
            operation.data_mut().insert(Conflict);
        }
        Ok(())
    }

    async fn after(&self, request: &Request, response: &mut Response) {
        let (Some(Transaction(journal)), Some(ending)) = (request.data().get(), response.ending())
        else {
            return;
        };
        if ending != Ending::Succeeded {
            journal.note("rollback");
        } else if request.data().get::<Conflict>().is_some() {
            response.fail(Error::internal("a secret conflict"));
        } else {
            journal.note("commit");
        }
    }
}

#[derive(Object)]
struct Receipt;

#[resolvers]
impl Receipt {
    async fn write(
        &self,
        seconds: u32,
        #[gql(default = false)] fails: bool,
        transaction: &Data<Transaction>,
    ) -> Result<Option<bool>> {
        sleep(SECOND * seconds).await;
        transaction.0.note("write");
        if fails {
            Err(Error::new("No."))
        } else {
            Ok(Some(true))
        }
    }
}

#[derive(Object)]
struct Mutation {
    receipt: Receipt,
}

#[derive(Enum)]
enum Genre {
    Novel,
    #[gql(deprecated = "Use NOVEL.")]
    Story,
    Poetry,
}

#[derive(Input)]
struct Filter {
    genres: Option<Vec<Genre>>,
    #[gql(deprecated, default = 0)]
    shelf: i32,
    not: Option<Box<Filter>>,
}

#[derive(Object)]
#[gql(cache(max_age = 60))]
struct Book {
    title: i32,
    #[gql(deprecated = "Use `title`.")]
    name: i32,
}

#[derive(Object)]
struct Query;

fn per_book(arguments: &Map, each: u64) -> u64 {
    arguments.get("first").and_then(Value::as_u64).unwrap() * each
}

#[resolvers]
impl Query {
    #[gql(cost = per_book)]
    fn books(&self, #[gql(default = 1)] first: i32, filter: Option<Filter>) -> Vec<Book> {
        _ = (first, filter.map(|it| (it.genres, it.shelf, it.not)));
        vec![Book { title: 1, name: 1 }]
    }
}

struct Subscription;

#[subscriptions]
impl Subscription {
    fn ticks(&self) -> impl Stream<Item = i32> {
        stream::iter(1..=3)
    }
}

fn builder() -> SchemaBuilder {
    Schema::builder(Query)
        .mutation(Mutation { receipt: Receipt })
        .subscription(Subscription)
        .incremental_delivery(true)
}

fn transactional(journal: &Journal) -> SchemaBuilder {
    builder().request_hook(Transactions(journal.clone()))
}

/// Runs a function as `after`.
struct After(fn(&mut Response));

impl RequestHook for After {
    async fn after(&self, _: &Request, response: &mut Response) {
        self.0(response);
    }
}

#[tokio::test(start_paused = true)]
async fn a_transaction_ends_once_and_after_every_write() {
    let journal = Journal::default();
    let schema = transactional(&journal).build().unwrap();
    for (query, expected) in [
        ("{ books { title } }", ""),
        ("mutation { nothing }", ""),
        (
            "mutation { receipt { write(seconds: 1) } }",
            "begin write commit",
        ),
        (
            "mutation { receipt { write(seconds: 1, fails: true) } }",
            "begin write rollback",
        ),
        (
            "mutation { receipt { write(seconds: 20) } }",
            "begin rollback",
        ),
        (
            "mutation { receipt { ... @defer { write(seconds: 1) } } }",
            "begin write commit",
        ),
        (
            "mutation { receipt { ... @defer { write(seconds: 1, fails: true) } } }",
            "begin write rollback",
        ),
        (
            "mutation { receipt { a: write(seconds: 1, fails: true) ... @defer { write(seconds: 2) } } }",
            "begin write write rollback",
        ),
    ] {
        let request = Request::new(query).with_timeout(SECOND * 10);
        let responses: Vec<_> = schema.subscribe(request).collect().await;
        assert_eq!(journal.take(), expected, "{query}");
        let last = responses.iter().position(|it| it.ending().is_some());
        assert_eq!(last, Some(responses.len() - 1), "{query}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_transaction_ends_when_its_client_leaves() {
    let journal = Journal::default();
    let schema = transactional(&journal).build().unwrap();
    for (fields, millis, expected) in [
        ("a: receipt { write(seconds: 1) }", 500, "begin rollback"),
        (
            "a: receipt { write(seconds: 1) }",
            1500,
            "begin write commit",
        ),
        (
            "a: receipt { write(seconds: 1) } b: receipt { write(seconds: 1) }",
            1500,
            "begin write rollback",
        ),
    ] {
        let mut responses = schema.subscribe(format!("mutation {{ {fields} }}"));
        let patience = Duration::from_millis(millis);
        assert!(
            tokio::time::timeout(patience, responses.next())
                .await
                .is_err()
        );
        responses.close().await;
        assert_eq!(journal.take(), expected, "{fields} {millis}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_transaction_is_rolled_back_when_an_inner_hook_fails() {
    let journal = Journal::default();
    let panics = After(|_| panic!("in a hook"));
    let fails = After(|response| response.fail(Error::new("No.")));
    for inner in [panics, fails] {
        let schema = transactional(&journal).request_hook(inner).build().unwrap();
        let responses = run_all(&schema, "mutation { receipt { write(seconds: 1) } }").await;
        assert_eq!(faults(&responses[0]).as_array().unwrap().len(), 1);
        assert_eq!(journal.take(), "begin write rollback");

        let responses = run_all(
            &schema,
            "mutation { receipt { ... @defer { write(seconds: 1) } } }",
        )
        .await;
        assert_eq!((responses.len(), responses[0].get("data")), (1, None));
        assert!(journal.take().ends_with("rollback"));
    }
}

#[tokio::test(start_paused = true)]
async fn the_timeout_covers_the_hook() {
    let schema = transactional(&Journal::default()).build().unwrap();
    let request = Request::new("mutation { receipt {} }").with_timeout(SECOND / 2);
    assert_eq!(
        faults(&run(&schema, request).await),
        json!([[null, "TIMEOUT"]])
    );
}

#[tokio::test(start_paused = true)]
async fn a_failed_commit_reaches_the_client_like_any_error() {
    let (logs, reported) = (Logs::capture(), Tally::default());
    let tally = reported.clone();
    let schema = transactional(&Journal::default())
        .request_hook(After(|response| response.set_extension("kept", true)))
        .on_error(move |error, _| _ = error.extensions_mut().insert("number", tally.add() as i32))
        .build()
        .unwrap();
    let errors = |number| json!([{"message": "Internal server error", "extensions": {"code": "INTERNAL_SERVER_ERROR", "number": number}}]);
    assert_eq!(
        run(
            &schema,
            "mutation Conflict { receipt { write(seconds: 1) } }"
        )
        .await,
        json!({"errors": errors(1), "data": null, "extensions": {"kept": true}})
    );
    assert_eq!(logs.text().matches("a secret conflict").count(), 1);
    assert_eq!(
        run_all(
            &schema,
            "mutation Conflict { receipt { ... @defer { write(seconds: 1) } } }"
        )
        .await[1..],
        [json!({"errors": errors(2), "hasNext": false, "extensions": {"kept": true}})]
    );
}

#[tokio::test]
async fn failing_keeps_earlier_errors_and_masks_even_outside_a_hook() {
    let schema = builder().build().unwrap();
    let mut response = schema.execute("{ books { title } }").await;
    response.fail(Error::new("One."));
    response.fail(Error::internal("a secret"));
    let messages: Vec<_> = response.errors().iter().map(|it| it.message()).collect();
    assert_eq!(messages, ["One.", "Internal server error"]);
    assert_eq!(
        (
            response.data::<Option<i32>>().unwrap(),
            response.cache_policy()
        ),
        (None, None)
    );

    let mut refusal = schema.execute("{").await;
    refusal.fail(Error::new("Two."));
    assert_eq!((refusal.errors().len(), refusal.has_data()), (2, false));
}

#[tokio::test]
async fn a_failed_event_ends_its_subscription_only_if_it_is_terminal() {
    fn is_second(response: &Response) -> bool {
        response.to_string().contains('2')
    }
    let events = async |hook| {
        let schema = builder().request_hook(After(hook)).build().unwrap();
        run_all(&schema, "subscription { ticks }").await
    };
    let errors = json!([{"message": "No."}]);
    let passing = events(|it| {
        if is_second(it) {
            it.fail(Error::new("No."))
        }
    })
    .await;
    assert_eq!(
        passing[1..],
        [
            json!({"errors": errors, "data": null}),
            json!({"data": {"ticks": 3}})
        ]
    );
    let ending = events(|it| {
        if is_second(it) {
            it.fail(Error::new("No.").terminal())
        }
    })
    .await;
    assert_eq!(ending[1..], [json!({"errors": errors})]);
}

/// Refuses each operation with what the function says of it.
struct Tell(fn(&Operation<'_>) -> Result<String>);

impl RequestHook for Tell {
    async fn before_operation(&self, operation: &mut Operation<'_>) -> Result<()> {
        Err(Error::new(self.0(operation)?))
    }
}

fn told(tell: Tell, request: impl Into<Request>) -> String {
    let schema = builder().request_hook(tell).build().unwrap();
    let response = schema.execute(request).now_or_never().unwrap();
    assert!(!response.has_data());
    response.errors()[0].message().to_owned()
}

#[test]
fn the_cost_needs_no_limit() {
    let cost = |first: i32| {
        let request = Request::new("query($n: Int!) { books(first: $n) { title name } }");
        told(
            Tell(|it| Ok(it.cost()?.to_string())),
            request.with_variable("n", first),
        )
    };
    assert_eq!(
        [cost(3), cost(7), cost(-1)],
        ["6", "14", "Internal server error"]
    );
}

#[test]
fn coordinates_come_from_the_chosen_operation_and_the_variables_that_were_sent() {
    let list = Tell(|operation| {
        let show =
            |it: gql_core::Coordinate| format!("{it}{}", it.deprecation().map_or("", |_| "!"));
        Ok(operation
            .coordinates()
            .into_iter()
            .map(show)
            .collect::<Vec<_>>()
            .join(" "))
    });
    let query = "
        query Other { books(first: 1) { title } }
        query Mine($not: Filter) {
            __typename __schema { description }
            a: books(filter: { genres: POETRY, not: $not }) { ...Old @skip(if: true) ...Old }
        }
        fragment Old on Book { name }";
    let not = Value::from_json(br#"{"not": {"genres": ["STORY"]}}"#).unwrap();
    assert_eq!(
        told(
            list,
            Request::new(query)
                .with_operation_name("Mine")
                .with_variable("not", not)
        ),
        "@skip @skip(if:) Book Book.name! Filter Filter.genres Filter.not Genre Genre.POETRY Genre.STORY! \
         Query Query.books Query.books(filter:)"
    );
}

#[tokio::test]
async fn a_hook_keeps_a_response_public_unless_it_reads_the_data_or_says_otherwise() {
    struct Reads(bool);

    impl RequestHook for Reads {
        async fn before_operation(&self, operation: &mut Operation<'_>) -> Result<()> {
            if self.0 {
                operation.request().data().get::<Conflict>();
                *operation.data_mut() = Default::default();
            }
            operation.cost().map(drop)
        }
    }

    let limits = After(|response| response.limit_caching(CachePolicy::private(Duration::MAX)));
    for (builder, is_private) in [
        (builder().request_hook(Reads(false)), false),
        (builder().request_hook(Reads(true)), true),
        (builder().request_hook(limits), true),
    ] {
        let response = builder
            .build()
            .unwrap()
            .execute("{ books { title } }")
            .await;
        assert_eq!(response.cache_policy().unwrap().is_private(), is_private);
    }
}
