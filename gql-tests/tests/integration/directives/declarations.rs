//! Applying a directive declares it, and `build()` checks the use.

use gql_core::{Directive, Object, ObjectType, Result, Schema, State, hooks};
use serde_json::json;

use crate::support::{data, faults, run};

/// Needs every one of the scopes.
#[derive(Directive)]
#[gql(on(field_definition))]
struct Authz {
    scopes: Vec<String>,
}

struct Policy;

#[hooks]
impl Authz {
    fn before(&self, _: &State<Policy>) -> Result<()> {
        Ok(())
    }
}

fn billing() -> Authz {
    Authz {
        scopes: vec!["billing".into()],
    }
}

#[derive(Object)]
struct Query {
    #[gql(directive = billing())]
    total: i32,
}

fn fault(query: impl ObjectType + 'static) -> String {
    Schema::builder(query)
        .state(Policy)
        .build()
        .unwrap_err()
        .to_string()
}

#[tokio::test]
async fn it_shows_in_the_sdl_and_in_introspection() {
    let schema = Schema::builder(Query { total: 1 })
        .state(Policy)
        .build()
        .unwrap();
    let sdl = schema.sdl();
    assert!(
        sdl.contains("directive @authz(scopes: [String!]!) on FIELD_DEFINITION"),
        "{sdl}"
    );
    assert!(
        sdl.contains(r#"total: Int! @authz(scopes: ["billing"])"#),
        "{sdl}"
    );

    let found = data(
        &schema,
        "{ __schema { directives { name description locations args { name } } } }",
    )
    .await;
    assert!(
        found["__schema"]["directives"]
            .as_array()
            .unwrap()
            .contains(&json!({
                "name": "authz",
                "description": "Needs every one of the scopes.",
                "locations": ["FIELD_DEFINITION"],
                "args": [{ "name": "scopes" }],
            }))
    );

    let response = run(&schema, "{ total @authz(scopes: []) }").await;
    assert_eq!(
        faults(&response),
        json!([[null, "GRAPHQL_VALIDATION_FAILED"]])
    );
}

#[test]
fn a_wrong_place_or_a_repeat_fails_the_build() {
    #[derive(Object)]
    #[gql(directive = billing())]
    struct Misplaced {
        total: i32,
    }
    assert!(fault(Misplaced { total: 1 }).contains("does not list `object`"));

    #[derive(Object)]
    struct Repeated {
        #[gql(directive = billing(), directive = billing())]
        total: i32,
    }
    assert!(fault(Repeated { total: 1 }).contains("not `repeatable`"));
}

#[test]
fn state_that_a_hook_lacks_fails_the_build() {
    let fault = Schema::builder(Query { total: 1 })
        .build()
        .unwrap_err()
        .to_string();
    assert!(
        fault.contains("@authz") && fault.contains("Policy"),
        "{fault}"
    );
}
