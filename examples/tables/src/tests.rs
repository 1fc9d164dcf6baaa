use std::time::Duration;

use gql_core::{Request, Schema};
use gql_http::Endpoint;
use rusqlite::Connection;
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::database::Database;
use crate::{follow, load};

struct File {
    writer: Connection,
    database: Database,
    _folder: TempDir,
}

fn file(sql: &str) -> File {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a file?.db");
    let writer = Connection::open(&path).unwrap();
    writer
        .execute_batch(&format!("PRAGMA foreign_keys = OFF; {sql}"))
        .unwrap();
    File {
        writer,
        database: Database::new(&path),
        _folder: folder,
    }
}

async fn run(schema: &Schema, query: &str) -> Value {
    serde_json::from_slice(schema.execute(query).await.as_bytes()).unwrap()
}

async fn ask(sql: &str, query: &str) -> Value {
    let file = file(sql);
    run(&load(&file.database).await.unwrap().0, query).await
}

#[tokio::test]
async fn follows_a_foreign_key_both_ways() {
    let query = r#"{
        artists(where: {still_touring_: true}) { name record_albums(first: 1, offset: 1) { _2nd_title price } }
        record_albums(offset: 2) { artist { name } }
        unpriced: record_albums(where: {price: null}) { id }
    }"#;
    let expected = json!({ "data": {
        "artists": [{ "name": "The Lanterns", "record_albums": [{ "_2nd_title": "Live at the Pier", "price": 12.0 }] }],
        "record_albums": [{ "artist": { "name": "Mira Vale" } }, { "artist": null }],
        "unpriced": [{ "id": 4 }],
    }});
    assert_eq!(ask(include_str!("sample.sql"), query).await, expected);
}

#[tokio::test]
async fn odd_names_work_and_stay_text() {
    let sql = r#"
        CREATE TABLE "x""; DROP TABLE Query; --" ("a b" TEXT, a_b TEXT, "" TEXT, "__typename" TEXT, "名" TEXT, "?" TEXT, "select" TEXT);
        INSERT INTO "x""; DROP TABLE Query; --" VALUES ('1', '2', '3', '4', '5', '6', 'it''s');
        CREATE TABLE Query ("""" INT);
        INSERT INTO Query VALUES (9007199254740993);
    "#;
    let query = r#"{
        odd: x___DROP_TABLE_Query____(where: {select: "it's"}) { a_b_2 a_b _ _typename u540d _2 }
        none: x___DROP_TABLE_Query____(where: {select: "' OR 1 --"}) { a_b }
        Query_2 { _ }
    }"#;
    let expected = json!({ "data": {
        "odd": [{ "a_b_2": "1", "a_b": "2", "_": "3", "_typename": "4", "u540d": "5", "_2": "6" }],
        "none": [],
        "Query_2": [{ "_": 9_007_199_254_740_993_i64 }],
    }});
    assert_eq!(ask(sql, query).await, expected);
}

#[tokio::test]
async fn reads_views_and_keys_of_every_form() {
    let sql = "
        CREATE TABLE seats (row TEXT, number INT, PRIMARY KEY (number, row)) WITHOUT ROWID;
        CREATE TABLE people (
            id INTEGER PRIMARY KEY, boss INT REFERENCES PEOPLE (ID), mentor_id INT REFERENCES people,
            n INT, r TEXT, lost INT REFERENCES nowhere, twice INT AS (id * 2), FOREIGN KEY (n, r) REFERENCES seats
        );
        CREATE VIEW bosses AS SELECT id FROM people WHERE boss IS NULL;
        CREATE VIEW broken AS SELECT * FROM nowhere;
        INSERT INTO seats VALUES ('A', 1);
        INSERT INTO people VALUES (1, NULL, NULL, 1, 'A', 5), (2, 1, 9, NULL, 'A', 5);
    ";
    let query = "{ bosses { id } people { twice boss_row { id } mentor { id } people_by_boss_row { id } seats { row } } }";
    let expected = json!({ "data": { "bosses": [{ "id": 1 }], "people": [
        { "twice": 2, "boss_row": null, "mentor": null, "people_by_boss_row": [{ "id": 2 }], "seats": { "row": "A" } },
        { "twice": 4, "boss_row": { "id": 1 }, "mentor": null, "people_by_boss_row": [], "seats": null },
    ]}});
    assert_eq!(ask(sql, query).await, expected);
}

#[tokio::test]
async fn a_value_that_does_not_fit_its_column_fails_alone() {
    let sql = "
        CREATE TABLE t (n INT, text TEXT, bytes BLOB, loose);
        INSERT INTO t VALUES ('many', CAST(x'ff' AS TEXT), x'00ff', 1.5), (2, 'fine', NULL, 'word');
    ";
    let response = ask(
        sql,
        r#"{ t { n text bytes loose } one: t(where: {bytes: "00FF"}) { loose } }"#,
    )
    .await;
    let paths: Value = response["errors"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| it["path"].clone())
        .collect();
    assert_eq!(paths, json!([["t", 0, "n"], ["t", 0, "text"]]));
    let rows = json!([
        { "n": null, "text": null, "bytes": "00ff", "loose": 1.5 },
        { "n": 2, "text": "fine", "bytes": null, "loose": "word" },
    ]);
    assert_eq!(
        response["data"],
        json!({ "t": rows, "one": [{ "loose": 1.5 }] })
    );
}

#[tokio::test]
async fn bounds_the_rows_of_a_request() {
    let code = async |query| {
        ask(include_str!("sample.sql"), query).await["errors"][0]["extensions"]["code"].clone()
    };
    assert_eq!(
        code("{ artists(first: -1) { id } }").await,
        "BAD_USER_INPUT"
    );
    let fan_out = "{ artists(first: 1000) { record_albums(first: 1000) { artist { record_albums { id } } } } }";
    assert_eq!(code(fan_out).await, "LIMIT_EXCEEDED");
}

/// The runtime waits for its blocking threads, so this test would not end if the view kept running.
#[tokio::test]
async fn an_endless_view_stops_with_its_request() {
    let file = file(
        "CREATE VIEW v AS WITH RECURSIVE c(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM c) SELECT count(*) AS n FROM c",
    );
    let (schema, _) = load(&file.database).await.unwrap();
    let response = schema
        .execute(Request::new("{ v { n } }").with_timeout(Duration::from_millis(50)))
        .await;
    assert_eq!(response.errors()[0].code(), Some("TIMEOUT"));
}

#[tokio::test]
async fn the_endpoint_follows_a_change_of_the_tables() {
    let file = file("CREATE TABLE t (a INT); INSERT INTO t VALUES (1)");
    let (schema, mut tables) = load(&file.database).await.unwrap();
    let endpoint = Endpoint::new(schema);
    file.writer
        .execute_batch("ALTER TABLE t RENAME a TO b")
        .unwrap();
    let stale = run(endpoint.schema(), "{ t { a } }").await;
    assert_eq!(stale["errors"][0]["message"], "Internal server error");
    follow(&file.database, &mut tables, &endpoint)
        .await
        .unwrap();
    assert_eq!(
        run(endpoint.schema(), "{ t { b } }").await,
        json!({ "data": { "t": [{ "b": 1 }] } })
    );
}

#[tokio::test]
async fn says_why_a_file_cannot_be_served() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("input");
    let reason = async || load(&Database::new(&path)).await.err().unwrap().to_string();
    assert!(reason().await.contains("unable to open"));
    assert!(!path.exists());
    std::fs::write(&path, "").unwrap();
    assert!(reason().await.ends_with("has no tables"));
    std::fs::write(&path, "id,name\n1,Ada\n".repeat(20)).unwrap();
    assert!(reason().await.ends_with("file is not a database"));
}
