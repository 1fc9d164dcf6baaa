//! Derived and run-time types in one schema.

use gql_core::dynamic::{AnyValue, Named, Resolver, TypeMarker};
use gql_core::{
    Context, Enum, Error, Input, Object, Request, Result, Schema, SchemaBuilder, Union, Value,
    resolvers,
};
use serde_json::json;

use super::{assert_faults, from_sdl};
use crate::support::{data, faults, run};

struct Post;

impl TypeMarker for Post {
    const NAME: &'static str = "Post";
}

struct Filter;

impl TypeMarker for Filter {
    const NAME: &'static str = "Filter";
}

#[derive(Clone, Object)]
#[gql(guard = not_banned)]
struct User {
    id: i32,
    role: Role,
}

struct Banned;

fn not_banned(context: &Context<'_>) -> Result<()> {
    context.data::<Banned>().map_or(
        Ok(()),
        |_| Err(Error::new("Banned.").with_code("FORBIDDEN")),
    )
}

#[derive(Clone, Enum)]
enum Role {
    Admin,
}

#[derive(Input)]
struct Window {
    #[gql(default = 10)]
    size: i32,
}

#[derive(Union)]
enum Hit {
    User(User),
    Post(Named<Post>),
}

#[derive(Object)]
struct Query;

const ADA: User = User {
    id: 1,
    role: Role::Admin,
};

#[resolvers]
impl Query {
    fn me(&self) -> User {
        ADA
    }

    fn posts(&self, filter: Option<Named<Filter>>) -> Vec<Option<Named<Post>>> {
        let title = filter.and_then(|filter| filter.get("title").cloned());
        vec![
            Some(Named::new(json!({ "title": title }).into())),
            Some(Named::new(5.into())),
        ]
    }

    fn hits(&self) -> Vec<Hit> {
        vec![
            Hit::User(ADA),
            Hit::Post(Named::new(json!({ "title": "Hit" }).into())),
        ]
    }
}

const SDL: &str = r#"
    interface Node { id: Int }
    type Post implements Node { id: Int  title: String  author: User  reader: Role }
    input Filter { title: String! = "Untitled" }
    extend type User implements Node { karma(window: Window = {}): Int }
    extend type Query { nodes: [Node]  fake: User }
"#;

fn mixed() -> SchemaBuilder {
    let nodes = || {
        vec![
            AnyValue::new(ADA),
            AnyValue::new(json!({ "__typename": "Post", "id": 2 })),
            AnyValue::new(json!({ "__typename": "User" })),
        ]
    };
    Schema::builder(Query)
        .register_input::<Window>()
        .define_sdl(SDL)
        .resolver("Post.author", Resolver::sync(|_: &Value, _| Ok(ADA)))
        .resolver("Post.reader", Resolver::sync(|(), _| Ok(Role::Admin)))
        .resolver(
            "User.karma",
            Resolver::sync(|user: &User, field| {
                Ok(user.id * field.argument_as::<Window>("window")?.size)
            }),
        )
        .resolver(
            "Query.nodes",
            Resolver::sync(move |_: &Query, _| Ok(nodes())),
        )
        .resolver("Query.fake", Resolver::sync(|(), _| Ok(json!({ "id": 9 }))))
}

#[tokio::test]
async fn each_kind_refers_to_the_other() {
    let schema = mixed().build().unwrap();
    let response = run(
        &schema,
        "{ posts(filter: {}) { title reader author { role karma } } }",
    )
    .await;
    let post = json!({ "title": "Untitled", "reader": "ADMIN", "author": { "role": "ADMIN", "karma": 10 } });
    assert_eq!(response["data"]["posts"], json!([post, null]));
    assert_eq!(faults(&response), json!([[["posts", 1], "INVALID_RESULT"]]));
    let hits = data(
        &schema,
        "{ hits { __typename ... on Post { title } ... on Node { id } } }",
    )
    .await;
    assert_eq!(
        hits["hits"],
        json!([{ "__typename": "User", "id": 1 }, { "__typename": "Post", "title": "Hit", "id": null }])
    );
}

#[tokio::test]
async fn a_derived_type_takes_only_its_own_rust_value() {
    let response = run(&mixed().build().unwrap(), "{ nodes { id } fake { id } }").await;
    assert_eq!(
        response["data"],
        json!({ "nodes": [{ "id": 1 }, { "id": 2 }, null], "fake": null })
    );
    assert_eq!(
        faults(&response),
        json!([
            [["nodes", 2], "INTERNAL_SERVER_ERROR"],
            [["fake"], "INTERNAL_SERVER_ERROR"]
        ])
    );
}

#[tokio::test]
async fn a_derived_types_guard_covers_the_fields_that_are_added_to_it() {
    let response = run(
        &mixed().build().unwrap(),
        Request::new("{ me { karma } }").with_data(Banned),
    )
    .await;
    assert_eq!(faults(&response), json!([[["me", "karma"], "FORBIDDEN"]]));
}

#[tokio::test]
async fn a_run_time_input_is_checked_for_a_derived_field() {
    let request = Request::new("query($t: String) { posts(filter: {title: $t}) { id } }")
        .with_variable("t", Value::Null);
    assert_eq!(
        faults(&run(&mixed().build().unwrap(), request).await),
        json!([[["posts"], "BAD_USER_INPUT"]])
    );
}

#[tokio::test]
async fn a_root_has_parts_in_both_and_sdl_may_declare_a_rust_leaf() {
    #[derive(Object)]
    struct Moved {
        user: User,
        big: i64,
    }
    let schema = from_sdl("schema { query: Reads } type Reads { n: Int64  role: Role } scalar Int64  enum Role { ADMIN }")
        .query(Moved { user: ADA, big: 5 })
        .build()
        .unwrap();
    let request = Request::new("{ __typename n role big user { id } }")
        .with_root(json!({ "n": 1.5, "role": "ADMIN" }));
    let response = run(&schema, request).await;
    assert_eq!(
        response["data"],
        json!({ "__typename": "Reads", "n": null, "role": "ADMIN", "big": 5, "user": { "id": 1 } })
    );
    assert_eq!(faults(&response), json!([[["n"], "INVALID_RESULT"]]));
}

#[tokio::test]
async fn the_first_parts_guard_covers_a_root_that_sdl_names() {
    #[derive(Object)]
    #[gql(guard = not_banned)]
    struct First {
        first: Option<i32>,
    }
    #[derive(Object)]
    struct Second {
        second: Option<i32>,
    }
    let (first, second) = (|| First { first: Some(1) }, || Second { second: Some(2) });
    let schema = |builder: SchemaBuilder| builder.build().unwrap();
    for (operation, schema) in [
        (
            "query",
            schema(
                Schema::builder(first())
                    .query(second())
                    .define_sdl("type Query { third: Int }"),
            ),
        ),
        (
            "query",
            schema(
                Schema::builder(first())
                    .query(second())
                    .subgraph()
                    .define_sdl("extend type Query { third: Int }")
                    .resolver("Query.third", Resolver::sync(|(), _| Ok(3))),
            ),
        ),
        (
            "mutation",
            schema(
                from_sdl("type Query { up: Int } type Mutation { third: Int }")
                    .mutation(first())
                    .mutation(second()),
            ),
        ),
    ] {
        let request = || Request::new(format!("{operation} {{ first second third }}"));
        assert_eq!(data(&schema, request()).await["second"], 2);
        assert_eq!(
            faults(&run(&schema, request().with_data(Banned)).await),
            json!(["first", "second", "third"].map(|key| json!([[key], "FORBIDDEN"])))
        );
    }
}

#[test]
fn what_cannot_mix_is_a_fault() {
    assert_faults(
        Schema::builder(Query),
        &[
            "names the type `Post`, which nothing defines",
            "names the type `Filter`",
        ],
    );
    for (sdl, fault) in [
        (
            "type User { id: Int }",
            "`User` (from `SDL 2:1:6`) has the name of the derived type",
        ),
        (
            "enum Role { ADMIN GUEST }",
            "has the name of the derived type",
        ),
        ("extend enum Role { GUEST }", "cannot get new members"),
        (
            "extend input Window { from: Int }",
            "cannot get new members",
        ),
        (
            "extend type User { nick: String }",
            "`User.nick` (from `SDL 2:1:20`) needs a resolver",
        ),
        (
            "extend type User { id: Int }",
            "`User.id` (from `SDL 2:1:20`) is defined twice",
        ),
    ] {
        assert_faults(mixed().define_sdl(sdl), &[fault]);
    }
    assert_faults(
        mixed().resolver("User.id", Resolver::sync(|(), _| Ok(1))),
        &["it is a derived field"],
    );

    #[derive(Object)]
    struct Vague {
        value: AnyValue,
    }
    assert_faults(
        Schema::builder(Vague {
            value: AnyValue::new(1),
        }),
        &["Wrap it in a `Named`"],
    );
}

struct Color;

impl TypeMarker for Color {
    const NAME: &'static str = "Color";
}

#[derive(Object)]
struct Paint {
    plain: Option<Named<Color, String>>,
    #[gql(guard = not_banned)]
    guarded: Option<Named<Color, String>>,
}

#[derive(Object)]
struct Shop {
    paints: [Paint; 2],
}

#[tokio::test]
async fn a_struct_field_of_a_run_time_type_is_checked_too() {
    let paints = ["RED", "PURPLE"].map(|color| Paint {
        plain: Some(Named::new(color.into())),
        guarded: Some(Named::new(color.into())),
    });
    let schema = Schema::builder(Shop { paints }).define_sdl("enum Color { RED }");
    let response = run(&schema.build().unwrap(), "{ paints { plain guarded } }").await;
    let expected = [json!("RED"), json!(null)].map(|it| json!({ "plain": it, "guarded": it }));
    assert_eq!(response["data"]["paints"], json!(expected));
    let paths = [0, 1].map(|index| response["errors"][index]["path"].clone());
    assert_eq!(
        paths,
        ["plain", "guarded"].map(|key| json!(["paints", 1, key]))
    );
}
