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

#[derive(Directive)]
#[gql(on(directive_definition))]
struct Owner {
    team: String,
}

#[hooks]
impl Owner {}

#[derive(Directive)]
#[gql(on(field), repeatable, deprecated = "Style it in the client.")]
#[gql(directive = Owner { team: "web".into() })]
struct Bold;

#[hooks]
impl Bold {}

#[tokio::test]
async fn a_definition_can_be_deprecated_and_have_directives() {
    let builder = || {
        Schema::builder(Query { total: 1 })
            .state(Policy)
            .register_directive::<Bold>()
    };
    let schema = builder().build().unwrap();
    let sdl = schema.sdl();
    for line in [
        r#"directive @bold @deprecated(reason: "Style it in the client.") @owner(team: "web") repeatable on FIELD"#,
        "directive @owner(team: String!) on DIRECTIVE_DEFINITION",
    ] {
        assert!(sdl.contains(line), "{sdl}");
    }

    let query = "{ total @bold __schema {
        current: directives { name }
        all: directives(includeDeprecated: true) { name isDeprecated deprecationReason locations }
    } }";
    let found = &data(&schema, query).await["__schema"];
    let find = |list: &str, name: &str| {
        let mut all = found[list].as_array().unwrap().iter();
        all.find(|directive| directive["name"] == name)
    };
    assert_eq!(find("current", "bold"), None);
    let bold = json!({
        "name": "bold", "isDeprecated": true, "deprecationReason": "Style it in the client.", "locations": ["FIELD"],
    });
    assert_eq!(find("all", "bold"), Some(&bold));
    assert_eq!(
        find("all", "deprecated").unwrap()["locations"][4],
        "DIRECTIVE_DEFINITION"
    );

    let subgraph = builder().subgraph().build().unwrap();
    let service = data(&subgraph, "{ _service { sdl } }").await.to_string();
    assert!(
        service.contains("directive @bold repeatable on FIELD") && !service.contains("@owner"),
        "{service}"
    );
}

#[test]
fn a_directive_on_its_own_definition_or_out_of_place_fails_the_build() {
    #[derive(Directive)]
    #[gql(on(directive_definition), directive = Circular, directive = billing())]
    struct Circular;

    #[hooks]
    impl Circular {}

    let builder = Schema::builder(Query { total: 1 }).state(Policy);
    let fault = builder
        .register_directive::<Circular>()
        .build()
        .unwrap_err()
        .to_string();
    assert!(fault.contains("on its own definition"), "{fault}");
    assert!(
        fault.contains("does not list `directive_definition`"),
        "{fault}"
    );
}
