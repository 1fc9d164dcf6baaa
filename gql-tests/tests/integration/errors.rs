//! What each shape of `Result` does, and what the client reads of an error.

use std::borrow::Cow;
use std::collections::{BTreeSet, VecDeque};
use std::sync::Arc;

use gql_core::{
    Error, ErrorMode, FieldError, Object, Partial, PathSegment, Request, Scalar, Schema,
    SchemaBuilder, resolvers,
};
use serde_json::json;

use crate::logs::Logs;
use crate::support::{faults, run};

/// Deliberately not `Clone`.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, thiserror::Error, FieldError)]
#[error("item{id} was not found")]
#[gql(code = "NOT_FOUND")]
struct Missing {
    #[gql(extension)]
    id: i32,
}

type Found<T = i32> = Result<T, Missing>;

fn find(id: i32) -> Found {
    if id % 2 == 0 {
        Err(Missing { id })
    } else {
        Ok(id)
    }
}

#[derive(Debug, thiserror::Error)]
#[error("cannot reach the shelf")]
struct Unreachable(#[source] std::io::Error);

#[derive(Scalar)]
#[gql(string)]
struct Bomb;

impl std::fmt::Display for Bomb {
    fn fmt(&self, _: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        panic!("secret scalar")
    }
}

impl std::str::FromStr for Bomb {
    type Err = String;

    fn from_str(_: &str) -> Result<Self, String> {
        panic!("secret parser")
    }
}

#[derive(Object)]
struct Item {
    id: i32,
}

#[resolvers]
impl Item {
    fn name(&self) -> Found<String> {
        find(self.id).map(|id| format!("item{id}"))
    }

    async fn slow_name(&self) -> Found<Option<String>> {
        gql_tests::conformance::stall(10 - self.id).await;
        self.name().map(Some)
    }

    fn risky(&self) -> Option<i32> {
        assert!(self.id != 2, "secret panic");
        Some(self.id)
    }

    async fn slow_risky(&self) -> Option<i32> {
        gql_tests::conformance::stall(1).await;
        self.risky()
    }
}

#[derive(Object)]
struct Query {
    up: bool,
    stored: Option<Found>,
    vector: Vec<Found>,
    array: [Found; 3],
    slice: &'static [Found],
    set: BTreeSet<Found>,
    deque: VecDeque<Found>,
    boxed: Box<[Found]>,
    shared: Arc<Vec<Found>>,
    cow: Cow<'static, [Result<i32, Error>]>,
}

#[resolvers]
impl Query {
    fn required(&self) -> Found {
        find(2)
    }

    fn result_of_option(&self) -> Found<Option<i32>> {
        find(2).map(Some)
    }

    fn option_of_result(&self) -> Option<Found> {
        Some(find(2))
    }

    fn borrowed(&self) -> &[Found] {
        &self.vector
    }

    fn grid(&self) -> Vec<Vec<Found>> {
        vec![vec![find(1)], vec![find(3), find(4)]]
    }

    fn whole(&self) -> Found<Vec<i32>> {
        (1..=3).map(find).collect()
    }

    #[gql(non_null_items)]
    fn strict(&self) -> Option<Vec<Found>> {
        Some((1..=3).map(find).collect())
    }

    fn items(&self) -> Vec<Found<Item>> {
        (1..=4).map(|id| Ok(Item { id })).collect()
    }

    fn built(&self) -> Result<Option<i32>, Error> {
        Err(Error::new("no")
            .with_code("NO")
            .with_extension("why", json!({"tries": [1, 2]}))
            .with_source(Missing { id: 8 }))
    }

    fn converted(&self) -> Result<Option<i32>, Error> {
        Ok(Some(find(2)?))
    }

    fn foreign(&self) -> Result<Option<i32>, Error> {
        Err(Error::internal(Unreachable(std::io::Error::other(
            "secret disk",
        ))))
    }

    fn io(&self) -> std::io::Result<Option<i32>> {
        Err(std::io::Error::other("secret disk"))
    }

    fn any(&self) -> anyhow::Result<Option<i32>> {
        anyhow::bail!("secret")
    }

    fn several(&self) -> Vec<Result<i32, Vec<Missing>>> {
        vec![
            Ok(1),
            Err(vec![Missing { id: 2 }, Missing { id: 4 }]),
            Err(Vec::new()),
        ]
    }

    fn partial(&self) -> Vec<Partial<i32>> {
        vec![
            Partial::new(1),
            Partial::new(2)
                .with_error(Missing { id: 2 })
                .with_error(Missing { id: 4 }),
        ]
    }

    fn not_a_number(&self) -> Vec<Option<f64>> {
        vec![Some(0.5), Some(f64::NAN), Some(f64::INFINITY)]
    }

    fn too_large(&self) -> Option<u32> {
        Some(1 << 31)
    }

    fn bombs(&self, input: Option<Bomb>) -> Vec<Option<Bomb>> {
        vec![input, Some(Bomb)]
    }
}

fn builder() -> SchemaBuilder {
    let items = || [find(1), find(3), find(4)];
    Schema::builder(Query {
        up: true,
        stored: Some(find(2)),
        vector: items().into(),
        array: items(),
        slice: Vec::from(items()).leak(),
        set: items().into(),
        deque: items().into(),
        boxed: items().into(),
        shared: Arc::new(items().into()),
        cow: items()
            .map(|item| item.map_err(Error::from))
            .to_vec()
            .into(),
    })
}

fn schema() -> Schema {
    builder().build().unwrap()
}

#[test]
fn only_an_item_that_can_fail_changes_nullability() {
    let sdl = schema().sdl();
    for field in [
        "required: Int!",
        "resultOfOption: Int",
        "optionOfResult: Int",
        "vector: [Int]!",
        "grid: [[Int]!]!",
        "whole: [Int!]!",
        "strict: [Int!]",
        "partial: [Int!]!",
    ] {
        assert!(sdl.contains(&format!("  {field}\n")), "{field} in {sdl}");
    }
}

#[tokio::test]
async fn an_error_has_its_exact_form_and_comes_first() {
    assert_eq!(
        schema()
            .execute("{ up\n  mine: resultOfOption }")
            .await
            .to_string(),
        r#"{"errors":[{"message":"item2 was not found","locations":[{"line":2,"column":3}],"path":["mine"],"extensions":{"code":"NOT_FOUND","id":2}}],"data":{"up":true,"mine":null}}"#
    );
}

#[tokio::test]
async fn a_nullable_field_fails_alone() {
    for field in ["resultOfOption", "optionOfResult", "stored", "converted"] {
        let response = run(&schema(), format!("{{ it: {field} up }}")).await;
        assert_eq!(response["data"], json!({"it": null, "up": true}));
        assert_eq!(
            response["errors"][0]["extensions"],
            json!({"code": "NOT_FOUND", "id": 2})
        );
    }
}

#[tokio::test]
async fn a_non_null_field_nulls_its_parent() {
    for field in ["required", "whole"] {
        let response = run(&schema(), format!("{{ up {field} }}")).await;
        assert_eq!(response.get("data"), Some(&json!(null)));
        assert_eq!(faults(&response), json!([[[field], "NOT_FOUND"]]));
    }
}

#[tokio::test]
async fn every_kind_of_list_keeps_its_other_items() {
    for field in [
        "vector", "array", "slice", "set", "deque", "boxed", "shared", "cow", "borrowed",
    ] {
        let response = run(&schema(), format!("{{ {field} }}")).await;
        assert_eq!(response["data"][field], json!([1, 3, null]));
        assert_eq!(faults(&response), json!([[[field, 2], "NOT_FOUND"]]));
    }
}

#[tokio::test]
async fn the_path_ends_where_the_error_happened() {
    let response = run(&schema(), "{ grid strict items { n: name } }").await;
    let items = json!([{"n": "item1"}, null, {"n": "item3"}, null]);
    assert_eq!(
        response["data"],
        json!({"grid": [[1], [3, null]], "strict": null, "items": items})
    );
    let paths = [
        json!(["grid", 1, 1]),
        json!(["strict", 1]),
        json!(["items", 1, "n"]),
        json!(["items", 3, "n"]),
    ];
    assert_eq!(
        faults(&response),
        json!(paths.map(|path| json!([path, "NOT_FOUND"])))
    );
}

#[tokio::test]
async fn errors_come_in_response_order_however_they_finish() {
    let response = run(&schema(), "{ items { slowName } stored }").await;
    let paths = [
        json!(["items", 1, "slowName"]),
        json!(["items", 3, "slowName"]),
        json!(["stored"]),
    ];
    assert_eq!(
        faults(&response),
        json!(paths.map(|path| json!([path, "NOT_FOUND"])))
    );
}

#[tokio::test]
async fn a_resolver_can_give_several_errors_or_a_value_with_errors() {
    let response = run(&schema(), "{ several partial }").await;
    assert_eq!(
        response["data"],
        json!({"several": [1, null, null], "partial": [1, 2]})
    );
    let missing = |field| json!([[field, 1], "NOT_FOUND"]);
    let unexplained = json!([["several", 2], "INTERNAL_SERVER_ERROR"]);
    assert_eq!(
        faults(&response),
        json!([
            missing("several"),
            missing("several"),
            unexplained,
            missing("partial"),
            missing("partial")
        ])
    );
}

#[tokio::test]
async fn a_built_error_carries_any_extension() {
    let response = run(&schema(), "{ built }").await;
    assert_eq!(
        response["errors"][0]["extensions"],
        json!({"code": "NO", "why": {"tries": [1, 2]}})
    );
}

#[tokio::test]
async fn internal_errors_and_panics_are_masked_and_logged() {
    let logs = Logs::capture();
    let response = run(
        &schema(),
        "{ foreign io any bombs items { risky slowRisky } }",
    )
    .await;
    assert!(!response.to_string().contains("secret"));
    assert_eq!(
        response["data"]["items"][2],
        json!({"risky": 3, "slowRisky": 3})
    );
    let paths = json!([
        ["foreign"],
        ["io"],
        ["any"],
        ["bombs", 1],
        ["items", 1, "risky"],
        ["items", 1, "slowRisky"]
    ]);
    let errors = response["errors"].as_array().unwrap();
    assert_eq!(
        json!(
            errors
                .iter()
                .map(|error| &error["path"])
                .collect::<Vec<_>>()
        ),
        paths
    );
    for error in errors {
        assert_eq!(error["message"], "Internal server error");
        assert_eq!(
            error["extensions"],
            json!({"code": "INTERNAL_SERVER_ERROR"})
        );
    }
    assert!(
        logs.text().contains("cannot reach the shelf: secret disk"),
        "{}",
        logs.text()
    );
    assert!(logs.text().contains("panic: secret panic"));
}

#[tokio::test]
async fn a_scalar_that_panics_on_input_costs_one_request() {
    let schema = schema();
    let variable = Request::new("query($b: Bomb) { bombs(input: $b) }").with_variable("b", "x");
    for request in [Request::new(r#"{ bombs(input: "x") }"#), variable] {
        let response = run(&schema, request).await;
        assert_eq!(faults(&response), json!([[null, "INTERNAL_SERVER_ERROR"]]));
        assert!(!response.to_string().contains("secret"));
    }
    assert_eq!(run(&schema, "{ up }").await, json!({"data": {"up": true}}));
}

#[tokio::test]
async fn internal_errors_can_be_revealed() {
    let response = run(
        &builder().reveal_internal_errors(true).build().unwrap(),
        "{ foreign }",
    )
    .await;
    assert_eq!(
        response["errors"][0]["message"],
        "cannot reach the shelf: secret disk"
    );
}

#[tokio::test]
async fn a_result_that_does_not_fit_is_an_error() {
    let response = run(&schema(), "{ notANumber tooLarge }").await;
    assert_eq!(
        response["data"],
        json!({"notANumber": [0.5, null, null], "tooLarge": null})
    );
    let paths = [
        json!(["notANumber", 1]),
        json!(["notANumber", 2]),
        json!(["tooLarge"]),
    ];
    assert_eq!(
        faults(&response),
        json!(paths.map(|path| json!([path, "INVALID_RESULT"])))
    );
}

#[tokio::test]
async fn the_hook_sees_originals_and_every_stage() {
    let hooked = builder().on_error(|error, original| {
        if let Some(Missing { id }) = original.downcast_ref() {
            error.set_message("redacted");
            error.extensions_mut().remove("id");
            error.entries_mut().insert("missing", *id);
        }
        error.entries_mut().insert("seen", true);
        error
            .entries_mut()
            .insert("message", "must not be sent twice");
    });
    let schema = hooked.build().unwrap();
    for (field, id) in [("stored", 2), ("converted", 2), ("built", 8)] {
        let error = &run(&schema, format!("{{ {field} }}")).await["errors"][0];
        assert_eq!(
            (&error["message"], &error["missing"]),
            (&json!("redacted"), &json!(id))
        );
        assert_eq!(error["extensions"].get("id"), None);
    }
    for (query, code) in [
        ("", "BAD_REQUEST"),
        ("{", "GRAPHQL_PARSE_FAILED"),
        ("{ nope }", "GRAPHQL_VALIDATION_FAILED"),
        ("query A { up } query B { up }", "OPERATION_NOT_FOUND"),
        (
            "query($on: Boolean!) { up @skip(if: $on) }",
            "BAD_USER_INPUT",
        ),
    ] {
        let response = run(&schema, query).await;
        assert_eq!(faults(&response), json!([[null, code]]));
        assert_eq!(
            (response.get("data"), &response["errors"][0]["seen"]),
            (None, &json!(true))
        );
    }
}

#[tokio::test]
async fn a_hook_that_panics_costs_only_its_error() {
    let schema = builder()
        .on_error(|_, _| panic!("secret hook"))
        .build()
        .unwrap();
    let response = run(&schema, "{ up stored }").await;
    assert_eq!(response["data"], json!({"up": true, "stored": null}));
    assert_eq!(
        faults(&response),
        json!([[["stored"], "INTERNAL_SERVER_ERROR"]])
    );
}

#[tokio::test]
async fn error_modes_decide_how_far_a_null_goes() {
    let schema = schema();
    let under = |mode, query: &str| run(&schema, Request::new(query).with_error_mode(mode));
    let in_place = under(ErrorMode::Null, "{ required strict up }").await;
    assert_eq!(
        in_place["data"],
        json!({"required": null, "strict": [1, null, 3], "up": true})
    );
    for (query, path) in [
        ("{ up several stored }", json!(["several", 1])),
        ("{ partial }", json!(["partial", 1])),
        ("{ items { slowName } }", json!(["items", 3, "slowName"])),
    ] {
        let halted = under(ErrorMode::Halt, query).await;
        assert_eq!(
            (halted.get("data"), faults(&halted)),
            (Some(&json!(null)), json!([[path, "NOT_FOUND"]]))
        );
    }
}

#[tokio::test]
async fn a_response_serves_callers_in_process() {
    #[derive(Debug, PartialEq, serde::Deserialize)]
    struct Data {
        vector: Vec<Option<i32>>,
    }

    let response = schema().execute("{ vector }").await;
    assert_eq!(
        response.data::<Data>().unwrap(),
        Data {
            vector: vec![Some(1), Some(3), None]
        }
    );
    let [error] = response.errors() else {
        panic!("{response}")
    };
    assert_eq!(
        error.path(),
        [PathSegment::Field("vector".into()), PathSegment::Index(2)]
    );
    assert_eq!(
        (error.code(), error.locations()[0].column()),
        (Some("NOT_FOUND"), 3)
    );
    assert_eq!(serde_json::to_vec(&response).unwrap(), response.as_bytes());
    assert_eq!(
        serde_json::to_value(error).unwrap(),
        crate::support::json(&response)["errors"][0]
    );
}
