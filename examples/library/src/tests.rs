use std::sync::Mutex;
use std::time::Duration;

use futures_util::StreamExt;
use gql_core::{Request, Response, Schema};
use rusqlite::trace::{TraceEvent, TraceEventCodes};
use serde_json::{Value, json};

use crate::database::{self, Database};

fn schema() -> Schema {
    crate::schema(Database::new(database::create().unwrap())).unwrap()
}

fn json(response: &Response) -> Value {
    serde_json::from_slice(response.as_bytes()).unwrap()
}

async fn data(schema: &Schema, request: impl Into<Request>) -> Value {
    let response = schema.execute(request).await;
    assert!(!response.has_errors(), "{response}");
    json(&response)["data"].take()
}

const ADD_SANDITON: &str =
    r#"mutation { addBooks(books: { title: "Sanditon", year: 1817, authorId: 1 }) { id } }"#;

#[tokio::test(flavor = "multi_thread")]
async fn each_level_of_a_query_is_one_statement() {
    static STATEMENTS: Mutex<Vec<String>> = Mutex::new(Vec::new());
    fn record(event: TraceEvent<'_>) {
        if let TraceEvent::Stmt(_, sql) = event {
            STATEMENTS.lock().unwrap().push(sql.to_owned());
        }
    }
    let mut connection = database::create().unwrap();
    connection
        .trace_v2(TraceEventCodes::SQLITE_TRACE_STMT, Some(record))
        .unwrap();
    let schema = crate::schema(Database::new(connection)).unwrap();

    for (query, expected) in [
        ("{ authors { nodes { name } } }", 1),
        ("{ authors { nodes { books { title } } } }", 2),
        ("{ authors { nodes { books { author { name } } } } }", 3),
        (
            "{ books { edges { node { author { books { title } } } } } }",
            3,
        ),
        (
            "{ a: author(id: 1) { books { title } } b: author(id: 2) { books { title } } }",
            2,
        ),
        // The deeper levels find their keys in the loaders' caches.
        (
            "{ books { nodes { author { books { author { books { title } } } } } } }",
            3,
        ),
        ("{ books { totalCount } }", 2),
        ("{ books { nodes { id } totalCount @skip(if: true) } }", 1),
        ("{ statistics { bookCount } }", 1),
        ("{ statistics { earliestYear } }", 0),
    ] {
        data(&schema, query).await;
        let statements = std::mem::take(&mut *STATEMENTS.lock().unwrap());
        assert_eq!(statements.len(), expected, "{query}: {statements:#?}");
    }
}

#[tokio::test]
async fn loaded_records_reach_the_right_parents() {
    let query = "{ authors(last: 3) { totalCount nodes { books { year author { id } } } } }";
    let book = |year, author| json!({ "year": year, "author": { "id": author } });
    assert_eq!(
        data(&schema(), query).await["authors"],
        json!({ "totalCount": 4, "nodes": [
            { "books": [book(1818, "2"), book(1826, "2")] },
            { "books": [book(1864, "3"), book(1872, "3")] },
            { "books": [] },
        ] })
    );
}

#[tokio::test]
async fn paging_visits_each_book_once_in_both_directions() {
    let schema = schema();
    for (arguments, info, expected) in [
        (
            "first: 3, after: $at",
            "more: hasNextPage at: endCursor",
            ["123", "456", "7"],
        ),
        (
            "last: 3, before: $at",
            "more: hasPreviousPage at: startCursor",
            ["567", "234", "1"],
        ),
    ] {
        let query = format!(
            "query($at: String) {{ books({arguments}) {{ nodes {{ id }} pageInfo {{ {info} }} }} }}"
        );
        let mut at = Value::Null;
        for (index, ids) in expected.into_iter().enumerate() {
            let page = data(&schema, Request::new(&query).with_variable("at", at)).await;
            let nodes: Value = ids.chars().map(|id| json!({ "id": id })).collect();
            assert_eq!(page["books"]["nodes"], nodes);
            assert_eq!(page["books"]["pageInfo"]["more"], index < 2);
            at = page["books"]["pageInfo"]["at"].clone();
        }
    }
}

#[tokio::test]
async fn a_bulk_mutation_keeps_what_succeeded_and_masks_the_database() {
    let schema = schema();
    let mutation = r#"mutation { addBooks(books: [
        { title: "Emma", year: 1815, authorId: 1 }
        { title: "Mathilda", year: 1959, authorId: 2 }
        { title: "Ulysses", year: 1922, authorId: 99 }
        { title: "Too Early", year: 1000, authorId: 1 }
    ]) { author { name } } }"#;
    let response = schema.execute(mutation).await;
    assert_eq!(
        json(&response)["data"]["addBooks"],
        json!([null, { "author": { "name": "Mary Shelley" } }, null, null])
    );
    let faults: Value = response
        .errors()
        .iter()
        .map(|error| json!([error.path(), error.code()]))
        .collect();
    assert_eq!(
        faults,
        json!([
            [["addBooks", 0], "DUPLICATE"],
            [["addBooks", 2], "NOT_FOUND"],
            [["addBooks", 3], "INTERNAL_SERVER_ERROR"],
        ])
    );
    assert!(!response.to_string().contains("CHECK"), "{response}");
    assert_eq!(
        data(&schema, "{ books { totalCount } }").await["books"]["totalCount"],
        8
    );
}

#[tokio::test(start_paused = true)]
async fn statistics_are_reused_for_a_minute() {
    let schema = schema();
    let count = async || {
        data(&schema, "{ statistics { bookCount } }").await["statistics"]["bookCount"].take()
    };
    assert_eq!(count().await, 7);
    data(&schema, ADD_SANDITON).await;
    tokio::time::advance(Duration::from_secs(59)).await;
    assert_eq!(count().await, 7);
    tokio::time::advance(Duration::from_secs(2)).await;
    assert_eq!(count().await, 8);
}

#[tokio::test]
async fn a_subscriber_catches_up_and_then_hears_of_new_books() {
    let schema = schema();
    let events =
        schema.subscribe("subscription { bookAdded(after: 6, limit: 2) { year author { id } } }");
    let mut events = events.map(|event| json(&event)["data"]["bookAdded"].take());
    assert_eq!(
        events.next().await,
        Some(json!({ "year": 1872, "author": { "id": "3" } }))
    );
    let (event, _) = tokio::join!(events.next(), data(&schema, ADD_SANDITON));
    assert_eq!(
        event,
        Some(json!({ "year": 1817, "author": { "id": "1" } }))
    );
    assert_eq!(events.next().await, None);
}

#[tokio::test]
async fn a_deferred_fragment_comes_later() {
    let request = Request::new("{ author(id: 2) { name ... @defer { books { title } } } }");
    let payloads = schema().subscribe(request);
    let payloads: Vec<_> = payloads.map(|payload| payload.to_string()).collect().await;
    assert!(!payloads[0].contains("Frankenstein"), "{payloads:?}");
    assert!(payloads[1].contains("Frankenstein"), "{payloads:?}");
}
