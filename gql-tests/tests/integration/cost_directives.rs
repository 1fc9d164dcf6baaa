//! `@cost` and `@listSize` in the limit on cost, on a schema that is no subgraph.

use gql_core::directives::{Cost, ListSize};
use gql_core::dynamic::Resolver;
use gql_core::{
    Directive, Enum, Input, Interface, Limits, Object, ObjectType, Request, Schema, SchemaBuilder,
    hooks, resolvers,
};
use serde_json::json;

use crate::dynamic::from_sdl;
use crate::support::{data, faults, run};

#[derive(Enum)]
#[gql(directive = Cost::new(4))]
enum Order {
    Relevance,
}

#[derive(Input)]
struct Filter {
    #[gql(directive = Cost::new(10))]
    text: Option<String>,
    any: Option<Vec<Filter>>,
}

#[derive(Object)]
#[gql(directive = Cost::new(3))]
struct Book {
    id: i32,
    #[gql(directive = Cost::new(0))]
    free: i32,
    #[gql(directive = Cost::new(50), cost = 7)]
    both: i32,
    #[gql(directive = ListSize::assumed(5))]
    tags: Vec<i32>,
}

#[derive(Object)]
struct Note {
    #[gql(directive = ListSize::assumed(9))]
    tags: Vec<i32>,
}

#[derive(Interface)]
#[gql(fields(tags))]
#[expect(dead_code)]
enum Work {
    Book(Book),
    Note(Note),
}

#[derive(Default, Object)]
struct Page {
    #[gql(directive = ListSize::assumed(100))]
    nodes: Vec<Book>,
    total: i32,
}

#[derive(Default, Object)]
struct Query {
    book: Option<Book>,
    #[gql(directive = Cost::new(20))]
    rare: Option<Book>,
    work: Option<Work>,
}

#[resolvers]
impl Query {
    #[gql(directive = ListSize::sliced_by(["first", "last"]))]
    fn books(&self, _first: Option<i32>, _last: Option<i32>) -> Vec<Book> {
        Vec::new()
    }

    #[gql(directive = ListSize::sliced_by(["first", "last"]).with_sized_fields(["nodes"]))]
    fn page(&self, #[gql(default = 2)] _first: i32, _last: Option<i32>) -> Page {
        Page::default()
    }

    #[gql(directive = ListSize::sliced_by(["first", "last"]).or_assumed(6))]
    fn ids(&self, _first: Option<i32>, _last: Option<i32>) -> Vec<i32> {
        Vec::new()
    }

    #[gql(directive = Cost::new(5))]
    fn count(
        &self,
        filter: Option<Filter>,
        _order: Option<Order>,
        #[gql(directive = Cost::new(-8))] _roughly: Option<bool>,
    ) -> bool {
        filter.is_some_and(|it| it.text.is_some() || it.any.is_some())
    }
}

fn limited(cost: u64) -> Schema {
    let limits = Limits::default().with_cost(cost);
    Schema::builder(Query::default())
        .limits(limits)
        .build()
        .unwrap()
}

#[tokio::test]
async fn weights_and_sizes_add_up() {
    let schema = limited(0);
    for (query, cost) in [
        ("{ book { id free } }", 4),
        ("{ rare { id } }", 21),
        ("{ book { both } }", 10),
        ("{ book { tags } }", 8),
        ("{ work { tags } }", 12),
        ("{ books(first: 10) { id tags } }", 90),
        ("{ books(last: 0) { id } }", 4),
        ("query($n: Int = 3) { books(last: $n) { id } }", 12),
        ("{ page { total nodes { id } } }", 10),
        ("{ page(last: 5) { ... { nodes { id } } } }", 21),
        (
            "{ a: page { ...F } b: page(first: 3) { ...F } } fragment F on Page { nodes { id } }",
            22,
        ),
        ("{ ids }", 6),
        ("{ ids(first: 2, last: 4) }", 4),
        ("{ count(filter: null) }", 5),
        ("{ count(order: RELEVANCE) }", 9),
        (
            r#"{ count(filter: {text: "a", any: [{text: "b"}, {text: null}]}) }"#,
            25,
        ),
        ("{ count(order: RELEVANCE, roughly: true) }", 1),
        ("{ count(roughly: true) book { id } }", 4),
    ] {
        let response = schema.execute(query).await;
        let message = response.errors()[0].message();
        assert!(
            message.contains(&format!("costs {cost}:")),
            "{query}: {message}"
        );
    }
    data(&limited(90), "{ books(first: 10) { id tags } }").await;
}

#[tokio::test]
async fn a_list_of_unknown_size_is_refused_only_if_cost_is_counted() {
    let unlimited = Schema::builder(Query::default()).build().unwrap();
    for (query, words) in [
        ("{ books { id } }", "exactly one of `first`, `last`"),
        ("query($n: Int) { books(first: $n) { id } }", "exactly one"),
        ("{ books(first: 1, last: 1) { id } }", "exactly one"),
        ("{ ids(last: -1) }", "`last` is negative"),
    ] {
        let response = run(&limited(1000), Request::new(query)).await;
        assert_eq!(faults(&response), json!([[null, "BAD_USER_INPUT"]]));
        assert!(response.to_string().contains(words), "{response}");
        data(&unlimited, query).await;
    }
}

#[test]
fn a_size_that_names_nothing_fails_the_build() {
    #[derive(Default, Object)]
    struct Query {
        #[gql(directive = ListSize::assumed(-1))]
        single: i32,
        #[gql(directive = ListSize::sliced_by(["first"]).with_sized_fields(["total"]))]
        page: Page,
    }

    fn fault(query: impl ObjectType + 'static) -> String {
        Schema::builder(query).build().unwrap_err().to_string()
    }
    let fault = fault(Query::default());
    for words in [
        "negative size",
        "is no list",
        "sliced by `first`",
        "sizes `total`",
    ] {
        assert!(fault.contains(words), "{fault}");
    }
}

#[tokio::test]
async fn a_users_own_directive_of_that_name_counts_for_nothing() {
    #[derive(Directive)]
    #[gql(on(field_definition))]
    struct Cost {
        weight: i32,
    }

    #[hooks]
    impl Cost {}

    #[derive(Object)]
    struct Query {
        #[gql(directive = Cost { weight: 100 })]
        id: i32,
    }

    let builder = Schema::builder(Query { id: 1 }).limits(Limits::default().with_cost(1));
    data(&builder.build().unwrap(), "{ id }").await;
}

#[tokio::test]
async fn they_count_in_sdl_too() {
    let sdl = r#"type Query { ids(first: Int): [Int] @cost(weight: 3) @listSize(slicingArguments: ["first"]) }"#;
    let registered = from_sdl(sdl)
        .register_directive::<Cost>()
        .register_directive::<ListSize>();
    for builder in [registered, from_sdl(sdl).subgraph()] {
        let schema = builder
            .limits(Limits::default().with_cost(12))
            .build()
            .unwrap();
        assert!(schema.execute("{ ids(first: 4) }").await.has_data());
        assert_eq!(
            schema.execute("{ ids(first: 5) }").await.refusal_code(),
            Some("LIMIT_EXCEEDED")
        );
    }
}

/// Whether `query` runs at the limit `cost`, and is refused just below it.
async fn costs(builder: impl Fn() -> SchemaBuilder, query: &str, cost: u64) -> bool {
    let is_refused = async |limit| {
        let schema = builder().limits(Limits::default().with_cost(limit));
        let response = schema.build().unwrap().execute(query).await;
        response.refusal_code() == Some("LIMIT_EXCEEDED")
    };
    is_refused(cost - 1).await && !is_refused(cost).await
}

#[tokio::test]
async fn an_interfaces_field_has_its_cost_under_a_type_condition() {
    let sdl = r#"
        interface Shelf {
            ids(first: Int @cost(weight: 7)): [Int] @cost(weight: 3) @listSize(slicingArguments: ["first"])
        }
        type Home implements Shelf { ids(first: Int): [Int] }
        type Query { shelf: Shelf  home: Home }
    "#;
    let builder = || {
        from_sdl(sdl)
            .register_directive::<Cost>()
            .register_directive::<ListSize>()
    };
    for query in [
        "{ shelf { ids(first: 10) } }",
        "{ shelf { ... on Home { ids(first: 10) } } }",
        "{ home { ids(first: 10) } }",
    ] {
        assert!(costs(builder, query, 1 + 3 * 10 + 7).await, "{query}");
    }
}

#[tokio::test]
async fn an_interfaces_list_is_sized_by_the_implementations_default() {
    let sdl = r#"
        interface Shelf { ids(first: Int = 1): [Int] @listSize(slicingArguments: ["first"]) }
        type Home implements Shelf { ids(first: Int = 10): [Int] }
        type Query { shelf: Shelf  home: Home }
    "#;
    for query in ["{ shelf { ids } }", "{ home { ids } }"] {
        assert!(
            costs(|| from_sdl(sdl).register_directive::<ListSize>(), query, 11).await,
            "{query}"
        );
    }
}

#[tokio::test]
async fn an_entity_has_its_cost_through_entities() {
    let builder = || {
        let sdl = r#"type Product @key(fields: "id") @cost(weight: 100) { id: ID! } type Query { up: Int }"#;
        let keys = Resolver::entities(|keys, _| Box::pin(async move { Ok(keys) }));
        from_sdl(sdl).subgraph().resolver("Product", keys)
    };
    let one = r#"{ __typename: "Product", id: "1" }"#;
    let query =
        format!("{{ _entities(representations: [{one}, {one}]) {{ ... on Product {{ id }} }} }}");
    assert!(costs(builder, &query, 2 * 101).await);
}
