use gql_core::{
    Directive, Enum, Input, Interface, Object, Request, RequestData, Schema, Union, codes, hooks,
    resolvers,
};
use serde_json::{Value, json};

use super::refusals;
use crate::support::{data, run};

struct Staff;

fn is_staff(data: &RequestData) -> bool {
    data.get::<Staff>().is_some()
}

#[derive(Object)]
#[gql(visible = is_staff)]
struct Spy {
    id: i32,
    pay: i32,
}

#[derive(Object)]
struct Clerk {
    id: i32,
    #[gql(visible = is_staff)]
    pay: i32,
}

#[derive(Interface)]
#[gql(fields(id, pay))]
enum Person {
    Clerk(Clerk),
    Spy(Spy),
}

#[derive(Union)]
#[expect(dead_code, reason = "only its type is looked for")]
enum Agent {
    Spy(Spy),
}

#[derive(Object, Default)]
struct Ledger {
    total: i32,
}

#[derive(Object, Default)]
struct Safe {
    #[gql(visible = is_staff)]
    code: i32,
}

#[derive(Object)]
struct Notice {
    text: String,
}

#[derive(Enum, PartialEq)]
#[gql(visible = is_staff)]
enum Clearance {
    Top,
}

#[derive(Input)]
struct Search {
    limit: i32,
    clearance: Option<Clearance>,
}

#[derive(Input)]
struct Pass {
    clearance: Clearance,
}

#[derive(Directive)]
#[gql(on(field))]
struct Classify {
    level: Clearance,
}

#[hooks]
impl Classify {}

#[derive(Object, Default)]
struct Query {
    #[gql(visible = is_staff)]
    ledger: Ledger,
    safe: Safe,
    agents: Vec<Agent>,
}

#[resolvers]
impl Query {
    fn people(&self) -> Vec<Option<Person>> {
        vec![
            Some(Person::Clerk(Clerk { id: 1, pay: 10 })),
            Some(Person::Spy(Spy { id: 7, pay: 70 })),
        ]
    }

    fn search(
        &self,
        #[gql(default = Search { limit: 5, clearance: Some(Clearance::Top) })] by: Search,
    ) -> i32 {
        by.limit + i32::from(by.clearance.is_some())
    }

    fn enter(&self, pass: Pass) -> bool {
        pass.clearance == Clearance::Top
    }
}

#[derive(Object, Default)]
struct Mutation {
    #[gql(visible = is_staff)]
    reset: bool,
}

fn schema() -> Schema {
    let builder = Schema::builder(Query::default()).mutation(Mutation::default());
    builder
        .register::<Notice>()
        .register_directive::<Classify>()
        .build()
        .unwrap()
}

fn as_staff(query: &str) -> Request {
    Request::new(query).with_data(Staff)
}

/// One line for each of the schema's own types, with the names of all its members.
fn outline(answer: &Value) -> Vec<String> {
    let types = answer["__schema"]["types"].as_array().unwrap().iter();
    let own = types
        .filter(|ty| ty["kind"] != "SCALAR" && !ty["name"].as_str().unwrap().starts_with("__"));
    let line = |ty: &Value| {
        let lists = ["fields", "inputFields", "possibleTypes"].map(|list| ty[list].as_array());
        let names = [ty]
            .into_iter()
            .chain(lists.into_iter().flatten().flatten());
        names
            .map(|it| it["name"].as_str().unwrap())
            .collect::<Vec<_>>()
            .join(" ")
    };
    own.map(line).collect()
}

#[tokio::test]
async fn introspection_shows_nothing_that_depends_on_a_hidden_part() {
    let query = "{__schema{mutationType{name} directives{name}
        types{kind name fields{name args{defaultValue}} inputFields{name} possibleTypes{name}}}}";
    let schema = schema();
    let whole = data(&schema, as_staff(query)).await;
    let public = data(&schema, query).await;
    let expected = [
        "Clerk id",
        "Notice text",
        "Person id Clerk",
        "Query people search",
        "Search limit",
    ];
    assert_eq!(outline(&public), expected);
    assert_eq!(outline(&whole).len(), 12);
    for secret in ["classify", "TOP", "clearance", "Mutation"] {
        assert!(
            whole.to_string().contains(secret) && !public.to_string().contains(secret),
            "{secret}"
        );
    }
    assert_eq!(
        data(&schema, r#"{__type(name:"Spy"){name}}"#).await,
        json!({"__type": null})
    );
}

#[tokio::test]
async fn a_cached_plan_serves_only_those_who_may_see_its_fields() {
    let schema = schema();
    for query in [
        "{ledger{total}}",
        "{safe{__typename}}",
        "{agents{__typename}}",
        "{people{pay}}",
        "{people{...on Spy{id}}}",
        "{enter(pass:{clearance:TOP})}",
        "{search(by:{limit:1,clearance:TOP})}",
        "{search@classify(level:TOP)}",
        "mutation{reset}",
    ] {
        for _ in 0..3 {
            data(&schema, as_staff(query)).await;
            let response = schema.execute(query).await;
            assert_eq!(
                response.refusal_code(),
                Some(codes::GRAPHQL_VALIDATION_FAILED),
                "{query}"
            );
        }
    }
}

#[tokio::test]
async fn a_hidden_input_field_is_refused_in_a_variable_and_kept_in_a_default() {
    let by = gql_core::Value::from(json!({"limit": 1, "clearance": "TOP"}));
    let request = Request::new("query($by:Search!){search(by:$by)}").with_variable("by", by);
    assert_eq!(
        schema().execute(request).await.refusal_code(),
        Some(codes::BAD_USER_INPUT)
    );
    assert_eq!(data(&schema(), "{search}").await, json!({"search": 6}));
}

#[tokio::test]
async fn a_hidden_object_behind_an_interface_is_an_error_that_does_not_name_it() {
    let response = run(&schema(), "{people{__typename id}}").await;
    assert_eq!(
        response["data"],
        json!({"people": [{"__typename": "Clerk", "id": 1}, null]})
    );
    assert_eq!(response["errors"][0]["path"], json!(["people", 1]));
    assert!(!response.to_string().contains("Spy"), "{response}");
}

#[test]
fn hidden_names_are_not_suggested() {
    let message = |request| refusals(&schema(), request)[0].message().to_owned();
    assert!(message(as_staff("{ledgr}")).contains("`ledger`"));
    assert_eq!(
        message(Request::new("{ledgr}")),
        "`Query` has no field `ledgr`."
    );
    assert_eq!(
        message(Request::new("{ledger}")),
        "`Query` has no field `ledger`."
    );
}
