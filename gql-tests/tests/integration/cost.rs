//! The optional limit on an operation's cost.

use futures_util::{Stream, stream};
use gql_core::{
    Data, Interface, Limits, Map, Object, Request, Schema, Value, resolvers, subscriptions,
};
use serde_json::json;

use crate::support::{Tally, data, faults, run, run_all};

fn per_item(arguments: &Map, below: u64) -> u64 {
    let count = arguments.get("count").and_then(Value::as_i64).unwrap();
    u64::try_from(count)
        .expect("a cost function's secret")
        .saturating_mul(below)
}

#[derive(Object)]
struct Book {
    id: i32,
    #[gql(cost = 10)]
    text: i32,
}

const BOOK: Book = Book { id: 1, text: 1 };

#[resolvers]
impl Book {
    #[gql(cost = per_item)]
    fn similar(&self, #[gql(default = 3)] _count: i32, calls: Option<&Data<Tally>>) -> [Book; 1] {
        calls.map(|calls| calls.add());
        [BOOK]
    }
}

#[derive(Object)]
struct Note {
    text: i32,
}

#[derive(Interface)]
#[gql(fields(text))]
enum Work {
    Book(Book),
    Note(Note),
}

#[derive(Object)]
struct Query {
    book: Book,
    works: [Work; 2],
}

struct Subscription;

#[subscriptions]
impl Subscription {
    #[gql(cost = 5)]
    fn books(&self) -> impl Stream<Item = Book> {
        stream::iter([BOOK])
    }
}

fn schema(limits: Limits) -> Schema {
    let works = [Work::Book(BOOK), Work::Note(Note { text: 1 })];
    let builder = Schema::builder(Query { book: BOOK, works }).subscription(Subscription);
    builder
        .limits(limits)
        .incremental_delivery(true)
        .build()
        .unwrap()
}

fn limited(cost: u64) -> Schema {
    schema(Limits::default().with_cost(cost))
}

#[tokio::test]
async fn each_operation_runs_at_its_cost_and_not_below() {
    for (query, cost) in [
        ("{ book { id __typename } }", 2),
        ("{ book { id text } }", 12),
        ("{ book { a: text b: text } }", 21),
        ("{ book { id text @skip(if: true) } }", 2),
        ("{ book { ... @defer { text } } }", 11),
        (
            "{ a: book { ...F } b: book { ...F } } fragment F on Book { text }",
            22,
        ),
        ("{ book { similar { text } } }", 31),
        (
            "{ book { similar(count: 4) { similar(count: 5) { id } } } }",
            21,
        ),
        (
            "query($n: Int = 7) { book { similar(count: $n) { id } } }",
            8,
        ),
        ("query($n: Int) { book { similar(count: $n) { id } } }", 4),
        ("{ works { text } }", 11),
        ("{ works { ... on Note { text } } }", 2),
        ("subscription { books { id } }", 6),
    ] {
        assert_eq!(
            faults(&run_all(&limited(cost), query).await[0]),
            json!([]),
            "{query}"
        );
        let refusal = &run_all(&limited(cost - 1), query).await[0];
        assert_eq!(
            faults(refusal),
            json!([[null, "LIMIT_EXCEEDED"]]),
            "{query}"
        );
        let message = refusal["errors"][0]["message"].as_str().unwrap();
        assert!(
            message.contains(&format!("costs {cost}")) && message.contains("with_cost"),
            "{message}"
        );
    }
}

#[tokio::test]
async fn a_cached_plan_does_not_dodge_it() {
    let (schema, calls) = (limited(10), Tally::default());
    let request = |count: i32, show: bool| {
        Request::new("query($n: Int!, $show: Boolean!) { book { similar(count: $n) { id } text @include(if: $show) } }")
            .with_variable("n", count)
            .with_variable("show", show)
            .with_data(calls.clone())
    };
    for _ in 0..2 {
        data(&schema, request(9, false)).await;
        for dear in [request(10, false), request(1, true)] {
            assert_eq!(
                faults(&run(&schema, dear).await),
                json!([[null, "LIMIT_EXCEEDED"]])
            );
        }
    }
    assert_eq!(calls.get(), 2);
}

#[tokio::test]
async fn a_huge_cost_does_not_wrap_around() {
    let query = format!(
        "{{ book {{ {} id {} }} }}",
        "similar(count: 65536) { ".repeat(4),
        "}".repeat(4)
    );
    assert_eq!(
        faults(&run(&limited(u64::MAX - 1), &query).await),
        json!([[null, "LIMIT_EXCEEDED"]])
    );
    data(&schema(Limits::default()), &query).await;
}

#[tokio::test]
async fn introspection_is_free() {
    data(&limited(0), "{ __schema { types { name } } }").await;
}

#[tokio::test]
async fn a_panic_in_a_cost_function_costs_one_request() {
    let schema = limited(10);
    let request = |count: i32| {
        Request::new("query($n: Int!) { book { similar(count: $n) { id } } }")
            .with_variable("n", count)
    };
    let response = run(&schema, request(-1)).await;
    assert_eq!(faults(&response), json!([[null, "INTERNAL_SERVER_ERROR"]]));
    assert!(!response.to_string().contains("secret"));
    data(&schema, request(1)).await;
}
