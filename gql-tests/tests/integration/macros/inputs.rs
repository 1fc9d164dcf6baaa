use gql_core::{Directive, Enum, Input, Map, Maybe, Object, Result, Value, hooks, resolvers};
use serde_json::json;

use super::{assert_sdl, data, error, schema};

#[derive(Debug, Default, Enum)]
enum Order {
    #[default]
    OldestFirst,
    NewestFirst,
}

#[derive(Debug, Input)]
struct Paging {
    #[gql(default = 10)]
    size: u8,
    #[gql(default)]
    order: Order,
}

#[derive(Debug, Input)]
struct Filter {
    text: Maybe<String>,
    #[gql(flatten)]
    paging: Paging,
    not: Option<Box<Filter>>,
}

#[derive(Input)]
enum By {
    Id(i32),
    Pair([i32; 2]),
}

/// Puts the given JSON in the place of an input.
#[derive(Directive)]
#[gql(on(argument_definition))]
struct Swap {
    #[gql(skip)]
    json: &'static str,
}

#[hooks]
impl Swap {
    fn input(&self, value: &mut Value) -> Result<()> {
        *value = Value::from_json(self.json.as_bytes())?;
        Ok(())
    }
}

#[derive(Object)]
struct Query;

#[resolvers]
impl Query {
    fn filter(filter: Filter) -> String {
        let Filter {
            text,
            paging: Paging { size, order },
            not,
        } = filter;
        format!("{text:?} {size} {order:?} {:?}", not.map(|not| not.text))
    }

    fn by(by: By) -> i32 {
        match by {
            By::Id(id) => id,
            By::Pair([a, b]) => a + b,
        }
    }

    fn defaults(
        #[gql(default = -1)] float: f64,
        #[gql(default = "x")] text: Option<&str>,
        #[gql(default = 3)] list: Vec<i32>,
        #[gql(default = Filter { text: Maybe::Null, paging: Paging { size: 1, order: Order::NewestFirst }, not: None })]
        filter: Filter,
        #[gql(default = Map::from_iter([("a", 1)]).into())] json: Value,
    ) -> String {
        format!("{float} {text:?} {list:?} {} {json}", Self::filter(filter))
    }

    fn reordered(
        #[gql(directive = Swap { json: r#"{"order":"NEWEST_FIRST","size":2,"text":"t"}"# })] filter: Filter,
    ) -> String {
        Self::filter(filter)
    }

    fn unknown(
        #[gql(directive = Swap { json: r#"{"size":2,"order":"NEWEST_FIRST","extra":1}"# })] filter: Filter,
    ) -> String {
        Self::filter(filter)
    }

    fn nulled(#[gql(directive = Swap { json: "null" })] numbers: Vec<Option<i32>>) -> usize {
        numbers.len()
    }

    fn doubled(#[gql(directive = Swap { json: r#"{"id":1,"pair":[1,2]}"# })] by: By) -> i32 {
        Self::by(by)
    }
}

#[tokio::test]
async fn absent_null_and_defaults_are_told_apart() {
    let query = r#"{ a: filter(filter: {}) b: filter(filter: {not: {text: null}, size: 2, text: "t"}) by(by: {pair: [1, 2]}) }"#;
    assert_eq!(
        data(&schema(Query), query).await,
        json!({"a": "Absent 10 OldestFirst None", "b": r#"Value("t") 2 OldestFirst Some(Null)"#, "by": 3})
    );
}

#[tokio::test]
async fn defaults_show_in_sdl_and_reach_the_resolver() {
    let schema = schema(Query);
    assert_sdl(
        &schema,
        &[
            r#"text: String = "x""#,
            "list: [Int!]! = [3]",
            "order: Order! = OLDEST_FIRST",
            "text: null, size: 1, order: NEWEST_FIRST",
            "input By @oneOf",
        ],
    );
    assert_eq!(
        data(&schema, "{ defaults }").await["defaults"],
        r#"-1 Some("x") [3] Null 1 NewestFirst None {"a":1}"#
    );
}

#[tokio::test]
async fn a_value_that_the_rust_type_cannot_hold_is_refused_at_its_path() {
    let schema = schema(Query);
    let refusal = error(&schema, "{ filter(filter: {not: {size: 256}}) }").await;
    assert_eq!(
        refusal["extensions"],
        json!({"code": "BAD_USER_INPUT", "inputPath": ["filter", "not", "size"]})
    );
    assert_eq!(
        error(&schema, "{ by(by: {pair: [1]}) }").await["extensions"]["inputPath"],
        json!(["by", "pair"])
    );
}

#[tokio::test]
async fn a_value_that_a_hook_changed_is_checked_again() {
    let schema = schema(Query);
    assert_eq!(
        data(&schema, "{ reordered(filter: {}) }").await["reordered"],
        r#"Value("t") 2 NewestFirst None"#
    );
    for (query, reason) in [
        ("{ unknown(filter: {}) }", "there is no field `extra`"),
        ("{ nulled(numbers: []) }", "expected a list, found null"),
        (
            "{ doubled(by: {id: 1}) }",
            "expected exactly one field, found 2",
        ),
    ] {
        let message = error(&schema, query).await["message"].to_string();
        assert!(message.contains(reason), "{message}");
    }
}
