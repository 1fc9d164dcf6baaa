//! Directives that clients write in their queries.

use gql_core::{Directive, Object, Outcome, Request, Schema, Value, hooks};
use serde_json::json;

use crate::support::{data, faults, run};

#[derive(Directive)]
#[gql(on(field))]
struct Upper;

#[hooks]
impl Upper {
    fn after(&self, outcome: &mut Outcome<'_>) {
        if let Some(Value::String(text)) = outcome.value() {
            outcome.replace(text.to_uppercase());
        }
    }
}

#[derive(Directive)]
#[gql(on(field), repeatable)]
struct Append {
    text: String,
    #[gql(default = 1)]
    times: u8,
}

#[hooks]
impl Append {
    fn after(&self, outcome: &mut Outcome<'_>) {
        if let Some(Value::String(text)) = outcome.value() {
            outcome.replace(text + &self.text.repeat(self.times.into()));
        }
    }
}

#[derive(Object)]
struct Query {
    name: Option<&'static str>,
}

fn schema() -> Schema {
    Schema::builder(Query { name: Some("ada") })
        .register_directive::<Upper>()
        .register_directive::<Append>()
        .build()
        .unwrap()
}

#[tokio::test]
async fn they_apply_from_left_to_right() {
    let query = r#"{ name a: name @upper @append(text: "x") b: name @append(text: "x") @append(text: "y") @upper }"#;
    assert_eq!(
        data(&schema(), query).await,
        json!({ "name": "ada", "a": "ADAx", "b": "ADAXY" })
    );
}

#[tokio::test]
async fn a_field_that_is_selected_twice_gets_its_directive_once() {
    let schema = schema();
    for (query, expected) in [
        (
            r#"{ name @append(text: "!") ... { name @append(text: "!") } }"#,
            "ada!",
        ),
        ("{ name name @upper }", "ADA"),
        ("{ name name @upper @skip(if: true) }", "ada"),
    ] {
        assert_eq!(data(&schema, query).await["name"], expected, "{query}");
    }
}

#[tokio::test]
async fn they_work_on_typename() {
    assert_eq!(
        data(&schema(), "{ __typename @upper }").await["__typename"],
        "QUERY"
    );
}

#[tokio::test]
async fn each_request_gives_them_its_own_variables() {
    let schema = schema();
    let request = || Request::new(r#"query($n: Int) { name @append(text: "!", times: $n) }"#);
    assert_eq!(
        data(&schema, request().with_variable("n", 3)).await["name"],
        "ada!!!"
    );
    assert_eq!(data(&schema, request()).await["name"], "ada!");
    let response = run(&schema, request().with_variable("n", 300)).await;
    assert_eq!(faults(&response), json!([[["name"], "BAD_USER_INPUT"]]));
}

#[tokio::test]
async fn a_wrong_use_is_refused() {
    let schema = schema();
    for query in [
        "{ name @append }",
        "{ name @append(text: 1) }",
        "{ name @upper @upper }",
        "{ ... @upper { name } }",
    ] {
        let response = run(&schema, query).await;
        assert_eq!(
            faults(&response),
            json!([[null, "GRAPHQL_VALIDATION_FAILED"]]),
            "{query}"
        );
    }
}
