//! A subgraph from SDL.

use gql_core::dynamic::{Resolver, Rule};
use gql_core::federation::{Key, Keys};
use gql_core::{Error, Object, Request, Schema, SchemaBuilder, Value, resolvers};
use serde_json::json;

use super::{assert_faults, from_sdl};
use crate::support::{data, faults, run};

const SDL: &str = r#"
    extend schema @link(url: "https://specs.apollo.dev/federation/v2.3", import: ["@key", "@external", "@requires"])
    type Product @key(fields: "id") @key(fields: "maker { code }") {
        id: ID!  maker: Maker  weight: Int @external  sent: String @requires(fields: "weight")
    }
    type Maker { code: Int }
    extend type Shop @key(fields: "id", resolvable: false) { id: ID! @external }
"#;

fn products() -> SchemaBuilder {
    let find = |key: Value| match key.get("id").and_then(Value::as_str) {
        Some("gone") => Ok(None),
        Some("locked") => Err(Error::new("Locked.").with_code("LOCKED")),
        _ => Ok(Some(json!({ "id": "1", "sent": key.to_string() }))),
    };
    let entities = Resolver::entities(move |keys, _| {
        Box::pin(async move { Ok(keys.into_iter().map(find).collect()) })
    });
    from_sdl(SDL).resolver("Product", entities)
}

fn lookup(representations: serde_json::Value, selection: &str) -> Request {
    let query =
        format!("query($all: [_Any!]!) {{ _entities(representations: $all) {{ {selection} }} }}");
    Request::new(query).with_variable("all", representations)
}

#[tokio::test]
async fn an_entity_resolver_gets_its_key_and_what_is_required() {
    let all = json!([
        { "__typename": "Product", "id": "1", "weight": 3, "extra": true },
        { "__typename": "Product", "id": "gone" },
        { "__typename": "Product", "id": "locked" },
        { "__typename": "Product", "maker": { "code": 5, "extra": true } },
        { "__typename": "Product", "id": ["no id"] },
        { "__typename": "Product", "id": 7 },
        { "__typename": "Shop", "id": "1" },
    ]);
    let response = run(
        &products().subgraph().build().unwrap(),
        lookup(all, "... on Product { sent }"),
    )
    .await;
    let sent = |text: &str| json!({ "sent": format!(r#"{{"__typename":"Product",{text}}}"#) });
    let expected = json!([
        sent(r#""id":"1","weight":3"#),
        null,
        null,
        sent(r#""maker":{"code":5}"#),
        null,
        sent(r#""id":"7""#),
        null
    ]);
    assert_eq!(response["data"]["_entities"], expected);
    let codes = [(2, "LOCKED"), (4, "BAD_USER_INPUT"), (6, "BAD_USER_INPUT")];
    assert_eq!(
        faults(&response),
        json!(codes.map(|(index, code)| json!([["_entities", index], code])))
    );
}

#[tokio::test]
async fn derived_and_run_time_entities_share_a_subgraph_and_its_guards() {
    #[derive(Object)]
    #[gql(directive = Key::new("n"))]
    struct Room {
        n: i32,
    }
    #[derive(Object)]
    struct Rooms;
    #[resolvers]
    impl Rooms {
        fn rooms(&self, keys: Keys<i32>) -> Vec<Room> {
            keys.into_iter().map(|n| Room { n }).collect()
        }
    }
    let guard = Rule::guard(|field| {
        field
            .data::<()>()
            .map_or(Ok(()), |()| Err(Error::new("No.").with_code("FORBIDDEN")))
    });
    let schema = products()
        .define_sdl("type Query { up: Int }")
        .query(Rooms)
        .rule("Query", guard)
        .subgraph()
        .build()
        .unwrap();
    let all = json!([{ "__typename": "Room", "n": 1 }, { "__typename": "Product", "id": "1" }]);
    let request = || lookup(all.clone(), "__typename");
    assert_eq!(
        data(&schema, request()).await["_entities"],
        json!([{ "__typename": "Room" }, { "__typename": "Product" }])
    );
    assert_eq!(
        run(&schema, request().with_data(())).await["data"]["_entities"],
        json!([null, null])
    );
}

#[tokio::test]
async fn the_service_describes_itself() {
    let service = data(
        &products().subgraph().build().unwrap(),
        "{ _service { sdl } }",
    )
    .await;
    let sdl = service["_service"]["sdl"].as_str().unwrap();
    assert!(
        sdl.contains(r#"type Product @key(fields: "id") @key(fields: "maker { code }")"#),
        "{sdl}"
    );
    assert!(
        sdl.contains(r#"type Shop @key(fields: "id", resolvable: false) @extends"#),
        "{sdl}"
    );
    assert!(sdl.contains("type Query {\n  \"Describes"), "{sdl}");
}

#[test]
fn keys_and_entity_resolvers_must_pair_up() {
    let none = || Resolver::entities(|_, _| Box::pin(async { Ok(Vec::<Value>::new()) }));
    let subgraph = |sdl| from_sdl(sdl).subgraph();
    assert_faults(
        subgraph(r#"type A @key(fields: "id") { id: ID }"#),
        &["`A` (`SDL:1:6`) has no resolver. Bind `Resolver::entities`"],
    );
    assert_faults(
        subgraph("type A { id: ID }").resolver("A", none()),
        &["serves no resolvable `@key`"],
    );
    assert_faults(
        subgraph(r#"type A @key(fields: "no") { id: ID }"#).resolver("A", none()),
        &["`A` has no field `no`"],
    );
    assert_faults(
        Schema::dynamic()
            .define_sdl("type Query { a: A } type A { id: ID }")
            .resolver("A", none()),
        &["is not a subgraph"],
    );
}

#[tokio::test]
async fn a_guard_on_entities_itself_holds() {
    let refuse = Rule::guard(|_| Err(Error::new("No.").with_code("FORBIDDEN")));
    let schema = products().subgraph().rule("Query._entities", refuse);
    let request = lookup(json!([{"__typename": "Product", "id": "1"}]), "__typename");
    let response = run(&schema.build().unwrap(), request).await;
    assert_eq!(faults(&response), json!([[["_entities"], "FORBIDDEN"]]));
}

fn subgraph_sdl(sdl: &str) -> String {
    from_sdl(sdl).subgraph().build().unwrap().sdl()
}

#[test]
fn link_may_be_declared_in_other_words() {
    let sdl = subgraph_sdl(
        "directive @link(url: String!, as: String, for: link__Purpose, import: [link__Import]) repeatable on SCHEMA
        scalar link__Import
        enum link__Purpose { SECURITY EXECUTION }
        type Query { a: Int }",
    );
    assert!(sdl.contains("federation/v2.3"), "{sdl}");
}

#[test]
fn a_declaration_is_no_use() {
    let sdl = subgraph_sdl(
        "directive @cacheTag(format: String!) repeatable on OBJECT | FIELD_DEFINITION  type Query { a: Int }",
    );
    assert!(
        sdl.contains("federation/v2.3") && !sdl.contains("cacheTag"),
        "{sdl}"
    );
}

#[test]
fn a_declared_directive_that_the_link_does_not_import_is_the_schemas_own() {
    let sdl = subgraph_sdl(
        r#"extend schema @link(url: "https://specs.apollo.dev/federation/v2.3", import: ["@shareable"])
        directive @shareable on FIELD_DEFINITION
        directive @cost(complexity: Int) on FIELD_DEFINITION
        type Query { a: Int @cost(complexity: 2) @shareable }"#,
    );
    for part in [
        r#"v2.3", import: ["@shareable"])"#,
        "directive @cost(complexity: Int)",
        "directive @shareable repeatable",
    ] {
        assert!(sdl.contains(part), "{part}\n{sdl}");
    }
}
