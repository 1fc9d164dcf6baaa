//! What a resolver can read of its own selection.

use gql_core::{
    Context, Directive, Object, Request, Schema, Selection, Union, Value, hooks, resolvers,
};

use crate::support::data;

#[derive(Directive)]
#[gql(on(object, field_definition, field), repeatable)]
struct Tag {
    name: String,
}

#[hooks]
impl Tag {}

/// Prints a selection as a query would.
fn print(fields: Vec<Selection<'_>>) -> String {
    let one = |field: Selection<'_>| {
        let mut text = field.name().to_owned();
        if field.response_key() != text {
            text = format!("{}:{text}", field.response_key());
        }
        if !field.arguments().is_empty() {
            text += &Value::from(field.arguments()).to_string().replace('"', "");
        }
        match field.fields() {
            below if below.is_empty() => text,
            below => format!("{text}[{}]", print(below)),
        }
    };
    fields.into_iter().map(one).collect::<Vec<_>>().join(" ")
}

#[derive(Default, Object)]
struct Book {
    seen: String,
    title: String,
}

#[resolvers]
impl Book {
    fn similar(&self, #[gql(default = 2)] _limit: i32, _tags: Option<Vec<String>>) -> Book {
        Book::default()
    }
}

#[derive(Object)]
struct Film {
    minutes: i32,
    title: String,
}

#[derive(Union)]
enum Work {
    Book(Book),
    Film(Film),
}

#[derive(Object)]
#[gql(directive = Tag { name: "type".into() })]
struct Query;

#[resolvers]
impl Query {
    fn book(&self, context: &Context<'_>) -> Book {
        Book {
            seen: print(context.selection().fields()),
            ..Book::default()
        }
    }

    async fn works(&self, of_type: Option<&str>, context: &Context<'_>) -> [Work; 2] {
        let selection = context.selection();
        let seen =
            print(of_type.map_or_else(|| selection.fields(), |name| selection.fields_for(name)));
        [
            Work::Book(Book {
                seen,
                ..Book::default()
            }),
            Work::Film(Film {
                minutes: 90,
                title: String::new(),
            }),
        ]
    }

    #[gql(directive = Tag { name: "field".into() })]
    fn tags(&self, context: &Context<'_>) -> Vec<String> {
        let tags = context.selection().directives::<Tag>();
        tags.into_iter().map(|tag| tag.name).collect()
    }
}

fn schema() -> Schema {
    Schema::builder(Query)
        .incremental_delivery(true)
        .build()
        .unwrap()
}

#[tokio::test]
async fn fields_are_merged_through_fragments() {
    let query =
        "{ book { seen ...F similar { title } } book { t: title ... @defer { __typename } } }
                 fragment F on Book { similar { seen } }";
    assert_eq!(
        data(&schema(), query).await["book"]["seen"],
        "seen similar{limit:2}[seen title] t:title __typename"
    );
}

#[tokio::test]
async fn each_request_applies_its_own_variables() {
    let schema = schema();
    let request = |show: bool| {
        let query = r#"query($show: Boolean!, $limit: Int = 5, $tag: String! = "b") { book {
            seen title @skip(if: $show) ... @include(if: $show) { similar(limit: $limit, tags: ["a", $tag]) { title } }
        } }"#;
        Request::new(query).with_variable("show", show)
    };
    for (request, expected) in [
        (request(false), "seen title"),
        (request(true), "seen similar{limit:5,tags:[a,b]}[title]"),
        (
            request(true).with_variable("limit", 9),
            "seen similar{limit:9,tags:[a,b]}[title]",
        ),
    ] {
        assert_eq!(data(&schema, request).await["book"]["seen"], expected);
    }
}

#[tokio::test]
async fn a_union_shows_the_fields_of_all_its_types_or_of_one() {
    let schema = schema();
    for (of_type, expected) in [
        ("null", "seen x:title minutes x:title"),
        (r#""Book""#, "seen x:title"),
        (r#""Film""#, "minutes x:title"),
        (r#""Query""#, ""),
    ] {
        let query = format!(
            "{{ works(ofType: {of_type}) {{ ... on Book {{ seen x: title }} ... on Film {{ minutes x: title }} }} }}"
        );
        let seen = data(&schema, query).await["works"][0]["seen"].take();
        assert_eq!(seen, expected);
    }
}

#[tokio::test]
async fn one_key_can_stand_for_a_different_field_in_each_type() {
    let query = "{ works { ... on Film { seen: title } ... on Book { seen } } }";
    assert_eq!(
        data(&schema(), query).await["works"][0]["seen"],
        "seen:title seen"
    );
}

#[tokio::test]
async fn a_resolver_reads_the_schemas_directives_and_then_the_clients() {
    let request = Request::new("query($name: String!) { tags @tag(name: $name) }")
        .with_variable("name", "client");
    assert_eq!(
        data(&schema(), request).await["tags"],
        serde_json::json!(["type", "field", "client"])
    );
}
