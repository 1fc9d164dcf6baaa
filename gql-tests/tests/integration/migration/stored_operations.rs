//! `Schema::validate`

use gql_core::{Conventions, Enum, ID, Limits, Object, Request, RequestData, Schema, resolvers};

use super::schema_with;

#[derive(Enum)]
enum Order {
    Newest,
}

struct Staff;

fn is_staff(data: &RequestData) -> bool {
    data.get::<Staff>().is_some()
}

#[derive(Object)]
struct Query;

#[resolvers]
impl Query {
    fn find(&self, _id: Option<ID>, _order: Option<Order>) -> Query {
        unreachable!("validation runs no resolver")
    }

    fn page(&self, _size: i32) -> i32 {
        0
    }

    #[gql(visible = is_staff)]
    fn audit(&self) -> i32 {
        0
    }
}

#[test]
fn a_document_is_checked_whole_and_without_variables() {
    let schema = schema_with(Conventions::async_graphql(), Query);
    let two = "query A($n: Int!) { page(size: $n) } query B { find { __typename } }";
    schema.validate(two).unwrap();
    schema
        .validate(Request::new(two).with_operation_name("B"))
        .unwrap();
    let unknown = schema.validate(Request::new(two).with_operation_name("C"));
    assert!(unknown.unwrap_err()[0].message().contains("`C`"));

    let errors = schema
        .validate("query A { a } query B {\n b }")
        .unwrap_err();
    let lines: Vec<_> = errors
        .iter()
        .map(|error| error.locations()[0].line())
        .collect();
    assert_eq!(lines, [1, 2]);
}

#[test]
fn what_async_graphql_lets_through_is_refused() {
    let schema = schema_with(Conventions::async_graphql(), Query);
    for (document, code) in [
        (
            "query($id: String!) { find(id: $id) { __typename } }",
            "GRAPHQL_VALIDATION_FAILED",
        ),
        (
            "query($n: Int) { page(size: $n) }",
            "GRAPHQL_VALIDATION_FAILED",
        ),
        (
            r#"{ find(order: "NEWEST") { __typename } }"#,
            "GRAPHQL_VALIDATION_FAILED",
        ),
        ("mutation { page }", "GRAPHQL_VALIDATION_FAILED"),
        ("{", "GRAPHQL_PARSE_FAILED"),
        ("", "GRAPHQL_PARSE_FAILED"),
    ] {
        let errors = schema.validate(document).unwrap_err();
        assert_eq!(errors[0].code(), Some(code), "{document}");
    }
}

#[test]
fn visibility_and_limits_hold() {
    let limits = Limits::default().with_depth(2);
    let schema = Schema::builder(Query).limits(limits).build().unwrap();
    assert!(schema.validate("{ audit }").is_err());
    schema
        .validate(Request::new("{ audit }").with_data(Staff))
        .unwrap();
    let errors = schema
        .validate("{ find { find { page(size: 1) } } }")
        .unwrap_err();
    assert_eq!(errors[0].code(), Some("LIMIT_EXCEEDED"));
}
