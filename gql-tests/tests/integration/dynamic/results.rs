//! A result is checked against its type as it is written.

use gql_core::dynamic::{AnyValue, Resolver, Rule};
use gql_core::{Error, Json, Partial, Request, Value};
use serde_json::json;

use super::{from_sdl, with_root};
use crate::support::{data, faults, run};

/// The value of `x`, or its error's code. Both kinds of JSON must agree.
async fn complete(ty: &str, value: serde_json::Value) -> serde_json::Value {
    let schema = from_sdl(&format!(
        "type Query {{ x: {ty}  o: Query }} enum E {{ A }} scalar S"
    ))
    .build()
    .unwrap();
    let mut answers = Vec::new();
    for (query, root, path) in [
        ("{ x }", json!({ "x": value }), "/data/x"),
        ("{ o { x } }", json!({ "o": { "x": value } }), "/data/o/x"),
    ] {
        for request in [
            with_root(query, root.clone()),
            Request::new(query).with_root(Value::from(root)),
        ] {
            let response = run(&schema, request).await;
            let answer = response
                .pointer("/errors/0/extensions/code")
                .or(response.pointer(path));
            answers.push(answer.unwrap().clone());
        }
    }
    assert!(
        answers.iter().all(|answer| *answer == answers[0]),
        "{answers:?}"
    );
    answers.remove(0)
}

#[tokio::test]
async fn a_leaf_is_coerced_only_where_nothing_is_lost() {
    let unfit = json!("INVALID_RESULT");
    let cases = [
        ("Int", json!(2.0), json!(2)),
        ("Int", json!("12"), json!(12)),
        ("Int", json!(true), json!(1)),
        ("Int", json!(1.5), unfit.clone()),
        ("Int", json!(2_147_483_648_u32), unfit.clone()),
        ("Int", json!(""), unfit.clone()),
        ("Float", json!(3), json!(3.0)),
        ("Float", json!("inf"), unfit.clone()),
        ("String", json!(1e21), json!("1e+21")),
        ("String", json!(false), json!("false")),
        ("String", json!(["a"]), unfit.clone()),
        ("Boolean", json!(0), json!(false)),
        ("Boolean", json!("true"), unfit.clone()),
        ("ID", json!(u64::MAX), json!("18446744073709551615")),
        ("ID", json!(1.5), unfit.clone()),
        ("E", json!("A"), json!("A")),
        ("E", json!("B"), unfit.clone()),
        (
            "S",
            json!({ "any": [1, null] }),
            json!({ "any": [1, null] }),
        ),
        ("[S]", json!([[1], { "a": 2 }]), json!([[1], { "a": 2 }])),
        ("[Int]", json!(1), unfit.clone()),
        ("[[Int]]", json!([1]), unfit.clone()),
        ("Int!", json!(null), unfit.clone()),
    ];
    for (ty, value, expected) in cases {
        assert_eq!(
            complete(ty, value.clone()).await,
            expected,
            "{value} as {ty}"
        );
    }
}

#[tokio::test]
async fn a_misfit_fails_only_its_own_position_and_is_never_quoted() {
    let schema = from_sdl("type Query { rows: [Row]! } type Row { n: Int!  tags: [Int] }")
        .build()
        .unwrap();
    let root = json!({ "rows": [{ "n": 1, "tags": [1, "secret"] }, "secret", { "n": "secret" }, [{ "n": 4 }]] });
    let response = run(&schema, with_root("{ rows { n tags } }", root)).await;
    assert_eq!(
        response["data"],
        json!({ "rows": [{ "n": 1, "tags": [1, null] }, null, null, null] })
    );
    let paths = [
        json!(["rows", 0, "tags", 1]),
        json!(["rows", 1]),
        json!(["rows", 2, "n"]),
        json!(["rows", 3]),
    ];
    assert_eq!(
        faults(&response),
        json!(paths.map(|path| json!([path, "INVALID_RESULT"])))
    );
    assert!(!response.to_string().contains("secret"));
}

#[tokio::test]
async fn rust_values_are_checked_too() {
    let sdl = "type Query { text: Int  texts: [E]  list: Int  id: ID  nested: Query  wide: Int  partial: [Int] } enum E { A }";
    let schema = from_sdl(sdl)
        .resolver("Query.text", Resolver::sync(|(), _| Ok("word".to_owned())))
        .resolver("Query.texts", Resolver::sync(|(), _| Ok(vec!["A", "B"])))
        .resolver("Query.list", Resolver::sync(|(), _| Ok(vec![1])))
        .resolver("Query.id", Resolver::sync(|(), _| Ok(7_u64)))
        .resolver(
            "Query.nested",
            Resolver::sync(|(), _| Ok("word".to_owned())),
        )
        .resolver("Query.wide", Resolver::sync(|(), _| Ok(i64::MAX)))
        .resolver(
            "Query.partial",
            Resolver::sync(
                |(), _| Ok(Partial::new(vec!["1", "x"]).with_error(Error::new("Late."))),
            ),
        )
        .build()
        .unwrap();
    let response = run(&schema, "{ text texts list id nested { id } wide partial }").await;
    let expected = json!({
        "text": null, "texts": ["A", null], "list": null, "id": "7", "nested": null, "wide": null, "partial": [1, null],
    });
    assert_eq!(response["data"], expected);
    assert_eq!(response["errors"].as_array().unwrap().len(), 7);
}

#[tokio::test]
async fn an_abstract_value_says_its_type() {
    #[derive(serde::Serialize)]
    struct Cat {
        name: &'static str,
    }
    let sdl = "type Query { pets: [Pet] } union Pet = Cat  type Cat { name: String }  type Rock { name: String }";
    let pets = |(): &(), _: &gql_core::Context<'_>| {
        Ok(vec![
            AnyValue::new(json!({ "__typename": "Cat", "name": "a" })),
            AnyValue::new(json!({ "name": "b" })).with_type("Cat"),
            AnyValue::new(Json(Cat { name: "c" })).with_type("Cat"),
            AnyValue::object([
                ("__typename", AnyValue::new("Cat")),
                ("name", AnyValue::new("d")),
            ]),
            AnyValue::new(json!({ "__typename": "Rock" })),
            AnyValue::new(json!({ "__typename": "Pet" })),
            AnyValue::opaque(5),
        ])
    };
    let schema = from_sdl(sdl)
        .resolver("Query.pets", Resolver::sync(pets))
        .build()
        .unwrap();
    let response = run(&schema, "{ pets { ... on Cat { name } } }").await;
    let cats = json!([{ "name": "a" }, { "name": "b" }, { "name": "c" }, { "name": "d" }, null, null, null]);
    assert_eq!(response["data"]["pets"], cats);
    assert_eq!(
        faults(&response),
        json!([4, 5, 6].map(|index| json!([["pets", index], "INTERNAL_SERVER_ERROR"])))
    );
}

#[tokio::test]
async fn a_scalars_check_judges_inputs_and_results() {
    let even = |value: &Value| {
        value
            .as_i64()
            .filter(|it| it % 2 == 0)
            .map(drop)
            .ok_or(Error::new("it is odd"))
    };
    let schema = from_sdl("scalar Even type Query { all(n: Even): [Even] }")
        .rule("Even", Rule::check(even))
        .build()
        .unwrap();
    let response = run(
        &schema,
        with_root("{ all(n: 2) }", json!({ "all": [2, 3] })),
    )
    .await;
    assert_eq!(faults(&response), json!([[["all", 1], "INVALID_RESULT"]]));
    assert_eq!(
        faults(&run(&schema, "{ all(n: 3) }").await),
        json!([[null, "GRAPHQL_VALIDATION_FAILED"]])
    );
}

#[tokio::test]
async fn a_root_field_without_a_root_value_is_null() {
    let schema = from_sdl("type Query { a: Int }").build().unwrap();
    assert_eq!(data(&schema, "{ a }").await, json!({ "a": null }));
}
