//! Subgraphs, asked as a gateway would ask them.

use gql_core::federation::{Key, Keys};
use gql_core::{
    Context, Error, Object, Request, RequestData, Result, Schema, SchemaBuilder, resolvers,
};
use gql_tests::subgraphs::{Calls, Staff, catalog, shipping};
use serde_json::{Value, json};

use crate::support::{data, faults, run};

fn entities(selection: &str, representations: Value) -> Request {
    let query =
        format!("query($r: [_Any!]!) {{ _entities(representations: $r) {{ {selection} }} }}");
    serde_json::from_value(json!({"query": query, "variables": {"r": representations}})).unwrap()
}

fn book(id: &str) -> Value {
    json!({"__typename": "Book", "id": id})
}

/// The response, and the calls of entity resolvers that it took.
async fn run_counting(schema: &Schema, request: Request) -> (Value, Vec<(&'static str, usize)>) {
    let request = request.with_data(Calls::default());
    let data = request.data().clone();
    let response = run(schema, request).await;
    let calls = data.get::<Calls>().unwrap().0.lock().unwrap().clone();
    (response, calls)
}

#[tokio::test]
async fn one_failed_entity_is_one_null_and_one_error() {
    let request = entities(
        "... on Book { title }",
        json!([book("1"), book("13"), book("0"), book("2")]),
    );
    let response = run(&catalog::schema(), request).await;
    assert_eq!(
        response["data"]["_entities"],
        json!([{"title": "Book 1"}, null, null, {"title": "Book 2"}])
    );
    assert_eq!(faults(&response), json!([[["_entities", 1], "LOST"]]));
}

#[tokio::test]
async fn each_key_has_one_batch_and_the_order_is_kept() {
    let by_sku = |sku, maker| json!({"__typename": "Book", "sku": sku, "maker": {"id": maker}});
    let representations = json!([
        book("1"),
        by_sku("b2", 7),
        book("3"),
        by_sku("b4", 8),
        book("1")
    ]);
    let (response, calls) = run_counting(
        &catalog::schema(),
        entities("... on Book { id }", representations),
    )
    .await;
    assert_eq!(
        response,
        json!({"data": {"_entities": [{"id": "1"}, {"id": "2"}, {"id": "3"}, null, {"id": "1"}]}})
    );
    assert_eq!(calls, [("id", 3), ("sku", 2)]);
}

#[tokio::test]
async fn a_malformed_representation_fails_alone() {
    for malformed in [
        json!(1),
        json!({"id": "1"}),
        json!({"__typename": "Nothing", "id": "1"}),
        json!({"__typename": "Maker", "id": 7}),
        json!({"__typename": "Book", "sku": "b1"}),
        json!({"__typename": "Book", "id": true}),
        json!({"__typename": "Book", "id": null}),
        json!({"__typename": "Book", "sku": "b1", "maker": {"id": "seven"}}),
    ] {
        let request = entities("... on Book { id }", json!([malformed, book("2")]));
        let response = run(&catalog::schema(), request).await;
        assert_eq!(
            response["data"]["_entities"],
            json!([null, {"id": "2"}]),
            "{malformed}"
        );
        assert_eq!(
            faults(&response),
            json!([[["_entities", 0], "BAD_USER_INPUT"]]),
            "{malformed}"
        );
    }
}

#[tokio::test]
async fn an_interface_is_looked_up_by_its_own_name() {
    let request = entities(
        "__typename ... on Media { title }",
        json!([{"__typename": "Media", "id": "2"}]),
    );
    assert_eq!(
        data(&catalog::schema(), request).await["_entities"],
        json!([{"__typename": "Book", "title": "Book 2"}])
    );
}

#[tokio::test]
async fn required_fields_arrive_with_the_key() {
    let request = entities(
        "... on Book { postage }",
        json!([{"__typename": "Book", "id": "1", "grams": 40, "other": 1}]),
    );
    assert_eq!(
        data(&shipping::schema(), request).await["_entities"],
        json!([{"postage": 80}])
    );
}

#[tokio::test]
async fn authorization_holds_on_a_field_a_type_and_an_entity_resolver() {
    let request = entities(
        "... on Book { margin } ... on Ledger { number } ... on Safe { number }",
        json!([book("1"), {"__typename": "Ledger", "number": 2}, {"__typename": "Safe", "number": 3}]),
    );
    let (refused, calls) = run_counting(&catalog::schema(), request.clone()).await;
    assert_eq!(
        refused["data"]["_entities"],
        json!([{"margin": null}, null, null])
    );
    assert_eq!(
        faults(&refused),
        json!([
            [["_entities", 0, "margin"], "FORBIDDEN"],
            [["_entities", 1, "number"], "FORBIDDEN"],
            [["_entities", 2], "FORBIDDEN"],
        ])
    );
    assert_eq!(calls, [("id", 1)]);
    assert_eq!(
        data(&catalog::schema(), request.with_data(Staff)).await["_entities"],
        json!([{"margin": 30}, {"number": 2}, {"number": 3}])
    );
}

#[tokio::test]
async fn the_service_describes_itself_without_introspection() {
    let service = data(&catalog::schema(), "{ _service { sdl } }").await;
    let sdl = service["_service"]["sdl"].as_str().unwrap();
    for expected in [
        r#"@link(url: "https://specs.apollo.dev/federation/v2.3""#,
        r#"@key(fields: "sku maker { id }""#,
        "union _Entity = Book | Ledger | Safe",
    ] {
        assert!(sdl.contains(expected), "{expected} is not in {sdl}");
    }
    assert!(!sdl.contains("booksById"));

    let sdl = shipping::schema().sdl();
    assert!(
        sdl.contains("federation/v2.7") && sdl.contains("union _Entity = Book\n"),
        "{sdl}"
    );
}

#[derive(Object)]
#[gql(directive = Key::new("number"))]
struct Room {
    number: i32,
}

fn rooms(numbers: &[i32]) -> Request {
    let room = |number| json!({"__typename": "Room", "number": number});
    entities("... on Room { number }", numbers.iter().map(room).collect())
}

#[tokio::test]
async fn a_batch_that_fails_as_a_whole_fails_each_of_its_entities() {
    #[derive(Object)]
    struct Query;

    #[resolvers]
    impl Query {
        async fn rooms(&self, numbers: Keys<i32>) -> Result<Vec<Room>> {
            match numbers[0] {
                0 => Err(Error::new("Closed.").with_code("CLOSED")),
                1 => panic!("the hotel is on fire"),
                number => Ok(vec![Room { number }]),
            }
        }
    }

    let schema = Schema::builder(Query).subgraph().build().unwrap();
    for (first, code) in [
        (0, "CLOSED"),
        (1, "INTERNAL_SERVER_ERROR"),
        (2, "INTERNAL_SERVER_ERROR"),
    ] {
        let response = run(&schema, rooms(&[first, 9])).await;
        assert_eq!(response["data"]["_entities"], json!([null, null]));
        assert_eq!(
            faults(&response),
            json!([[["_entities", 0], code], [["_entities", 1], code]])
        );
    }
}

#[tokio::test]
async fn a_guard_on_the_query_type_covers_entities() {
    fn staff(context: &Context<'_>) -> Result<()> {
        context
            .data::<Staff>()
            .map(drop)
            .ok_or_else(|| Error::new("No.").with_code("FORBIDDEN"))
    }

    #[derive(Object)]
    #[gql(guard = staff)]
    struct Query;

    #[resolvers]
    impl Query {
        fn rooms(&self, numbers: Keys<i32>) -> Vec<Room> {
            numbers.into_iter().map(|number| Room { number }).collect()
        }
    }

    let schema = Schema::builder(Query).subgraph().build().unwrap();
    assert_eq!(
        faults(&run(&schema, rooms(&[1])).await),
        json!([[["_entities", 0], "FORBIDDEN"]])
    );
    assert_eq!(
        data(&schema, rooms(&[1]).with_data(Staff)).await["_entities"],
        json!([{"number": 1}])
    );
}

#[tokio::test]
async fn a_hidden_entity_can_be_neither_read_about_nor_looked_up() {
    fn is_staff(data: &RequestData) -> bool {
        data.get::<Staff>().is_some()
    }

    #[derive(Object)]
    #[gql(directive = Key::new("number"), visible = is_staff)]
    struct Vault {
        number: i32,
    }

    #[derive(Object)]
    struct Query;

    #[resolvers]
    impl Query {
        fn rooms(&self, numbers: Keys<i32>) -> Vec<Room> {
            numbers.into_iter().map(|number| Room { number }).collect()
        }

        fn vaults(&self, numbers: Keys<i32>) -> Vec<Vault> {
            numbers.into_iter().map(|number| Vault { number }).collect()
        }
    }

    let schema = Schema::builder(Query).subgraph().build().unwrap();
    let request = entities("__typename", json!([{"__typename": "Vault", "number": 1}]));
    assert_eq!(
        faults(&run(&schema, request.clone()).await),
        json!([[["_entities", 0], "BAD_USER_INPUT"]])
    );
    assert_eq!(
        data(&schema, request.with_data(Staff)).await["_entities"],
        json!([{"__typename": "Vault"}])
    );
    assert!(
        !data(&schema, "{ _service { sdl } }")
            .await
            .to_string()
            .contains("Vault")
    );
}

#[tokio::test]
async fn a_subgraph_without_entities_has_only_the_service() {
    #[derive(Object)]
    struct Query {
        up: bool,
    }

    let schema = Schema::builder(Query { up: true })
        .subgraph()
        .build()
        .unwrap();
    let sdl = schema.sdl();
    assert!(
        sdl.contains("_service: _Service!")
            && !sdl.contains("_Entity")
            && !sdl.contains("_entities"),
        "{sdl}"
    );
    assert_eq!(data(&schema, "{ up }").await, json!({"up": true}));
}

#[test]
fn keys_and_resolvers_that_do_not_pair_up_fail_the_build() {
    #[derive(Object)]
    struct NoResolver {
        room: Option<Room>,
    }

    #[derive(Object)]
    #[gql(directive = Key::new("numbr"))]
    struct Misspelt {
        number: i32,
    }

    #[derive(Object)]
    struct WrongKey;

    #[resolvers]
    impl WrongKey {
        fn rooms(&self, _names: Keys<String>) -> Vec<Room> {
            Vec::new()
        }
    }

    let fails = |builder: SchemaBuilder, expected: &str| {
        let error = builder.build().unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    };
    fails(
        Schema::builder(NoResolver { room: None }).subgraph(),
        "has no resolver",
    );
    fails(
        Schema::builder(Misspelt { number: 1 }).subgraph(),
        "has no field `numbr`",
    );
    fails(
        Schema::builder(WrongKey).subgraph(),
        "serves no resolvable `@key`",
    );
    fails(Schema::builder(WrongKey), "not a subgraph");
}

#[test]
fn keys_outside_the_query_type_are_one_fault() {
    #[derive(Object)]
    struct Query {
        is_open: bool,
    }

    #[derive(Object)]
    struct Mutation;

    #[resolvers]
    impl Mutation {
        fn close(&self, numbers: Keys<i32>) -> Vec<i32> {
            numbers.to_vec()
        }
    }

    let builder = Schema::builder(Query { is_open: true }).mutation(Mutation);
    let error = builder.subgraph().build().unwrap_err().to_string();
    assert_eq!(error.matches("takes `Keys`").count(), 1, "{error}");
    assert!(error.contains("only a resolver of the query type can"));
}

#[test]
fn asking_for_a_subgraph_twice_changes_nothing() {
    #[derive(Object)]
    struct Query {
        is_open: bool,
    }

    let once = || Schema::builder(Query { is_open: true }).subgraph();
    let twice = once().subgraph().build().unwrap();
    assert_eq!(twice.sdl(), once().build().unwrap().sdl());
}
