//! What an `after` hook makes of a result that carries errors.

use gql_core::{Directive, Error, Object, Outcome, Partial, Result, Schema, Value, hooks};
use serde_json::json;

use crate::support::{faults, run};

#[derive(Directive)]
#[gql(on(object))]
struct Redact;

fn redact(value: Value, mark: &str) -> Value {
    match value {
        Value::Null => Value::Null,
        Value::List(items) => {
            Value::List(items.into_iter().map(|item| redact(item, mark)).collect())
        }
        _ => mark.into(),
    }
}

#[hooks]
impl Redact {
    fn after(&self, outcome: &mut Outcome<'_>) {
        if let Some(value) = outcome.value() {
            let mark = format!("{} errors", outcome.errors().len());
            outcome.replace(redact(value, &mark));
        }
    }
}

#[derive(Object)]
#[gql(directive = Redact)]
struct Query {
    stale: Partial<&'static str>,
    grid: Vec<Vec<Result<Partial<&'static str>>>>,
    lost: Result<Option<&'static str>>,
}

#[tokio::test]
async fn it_reads_and_replaces_the_value_and_the_errors_stay() {
    let error = |code| Error::new("No.").with_code(code);
    let stale = || Partial::new("secret").with_error(error("STALE"));
    let query = Query {
        stale: stale(),
        grid: vec![
            vec![Ok(Partial::new("secret")), Err(error("LOST"))],
            vec![Ok(stale())],
        ],
        lost: Err(error("LOST")),
    };
    let response = run(
        &Schema::builder(query).build().unwrap(),
        "{ stale grid lost }",
    )
    .await;
    assert_eq!(
        response["data"],
        json!({"stale": "1 errors", "grid": [["2 errors", null], ["2 errors"]], "lost": null})
    );
    assert_eq!(
        faults(&response),
        json!([
            [["stale"], "STALE"],
            [["grid", 0, 1], "LOST"],
            [["grid", 1, 0], "STALE"],
            [["lost"], "LOST"]
        ])
    );
}
