use futures_util::StreamExt;
use gql_core::Request;
use serde_json::{Value, json};

use crate::directives::Scopes;

async fn run(scopes: &[&str], operation: &str) -> Vec<Value> {
    let request =
        Request::new(operation).with_data(Scopes(scopes.iter().map(ToString::to_string).collect()));
    crate::schema()
        .unwrap()
        .subscribe(request)
        .map(|response| json!(response))
        .collect()
        .await
}

#[tokio::test]
async fn two_items_fail_and_three_survive() {
    let response = &run(&[], "{ myItems }").await[0];
    assert_eq!(
        response["data"]["myItems"],
        json!(["item1", "item2", null, "item4", null])
    );
    let error = |index: usize| {
        let message = format!("item{} was not found", index + 1);
        json!({"message": message, "locations": [{"line": 1, "column": 3}], "path": ["myItems", index], "extensions": {"code": "NOT_FOUND"}})
    };
    assert_eq!(response["errors"], json!([error(2), error(4)]));
}

#[tokio::test]
async fn one_friend_has_no_name() {
    let response = &run(&[], "{ hero { name @upper friends { id name @upper } } }").await[0];
    let friends = json!([{"id": "1000", "name": "LUKE SKYWALKER"}, {"id": "1002", "name": null}, {"id": "1003", "name": "LEIA ORGANA"}]);
    assert_eq!(
        response["data"]["hero"],
        json!({"name": "R2-D2", "friends": friends})
    );
    assert_eq!(
        response["errors"][0]["message"],
        "Name for character with ID 1002 could not be fetched."
    );
    assert_eq!(
        response["errors"][0]["path"],
        json!(["hero", "friends", 1, "name"])
    );
}

#[tokio::test]
async fn mass_needs_the_medical_scope() {
    let query = r#"{ human(id: "1000") { name mass } }"#;
    let refused = &run(&["fleet"], query).await[0];
    assert_eq!(
        refused["data"]["human"],
        json!({"name": "Luke Skywalker", "mass": null})
    );
    assert_eq!(refused["errors"][0]["extensions"]["code"], "FORBIDDEN");
    assert_eq!(
        run(&["fleet", "medical"], query).await,
        [json!({"data": {"human": {"name": "Luke Skywalker", "mass": 77.0}}})]
    );
}

#[tokio::test]
async fn a_search_guards_starships_and_ends_with_an_error() {
    let search = r#"subscription { search(text: "falcon") { ... on Starship { name } } }"#;
    assert_eq!(
        run(&[], search).await[0]["errors"][0]["extensions"]["code"],
        "FORBIDDEN"
    );
    let [found, last] = &run(&["fleet"], search).await[..] else {
        panic!("expected two responses")
    };
    assert_eq!(
        found,
        &json!({"data": {"search": {"name": "Millennium Falcon"}}})
    );
    assert_eq!(
        (&last["errors"][0]["message"], last.get("data")),
        (&json!("backend had an error"), None)
    );
}
