//! A short input can stand for very large Rust values.

use gql_core::{Directive, Input, Limits, Object, Request, Scalar, Schema, hooks, resolvers};
use serde_json::{Value, json};

use crate::support::run;

macro_rules! wide {
    ($name:ident of $ty:ty $(, $more:ident: $other:ty)*) => {
        wide!($name, $ty, [a b c d e f g h i j k l m n o p] $($more: $other,)*);
    };
    ($name:ident, $ty:ty, [$($field:ident)*] $($more:ident: $other:ty,)*) => {
        #[derive(Input)]
        struct $name {
            $($field: Option<$ty>,)*
            $($more: Option<$other>,)*
        }
    };
}

wide!(Comparison of String);
wide!(Columns of Comparison);
wide!(Filter of Comparison, more: Columns, and: Vec<Option<Filter>>, choice: Box<Choice>);

#[derive(Input)]
#[expect(clippy::large_enum_variant, reason = "its size is the point")]
enum Choice {
    Columns(Columns),
    Not(Box<Choice>),
}

#[derive(Scalar, serde::Serialize, serde::Deserialize)]
#[gql(serde)]
struct Tree {
    padding: Option<[[u128; 32]; 8]>,
    below: Option<Box<Tree>>,
}

#[derive(Directive)]
#[gql(on(field_definition))]
struct Watched;

#[hooks]
impl Watched {
    async fn before(&self) -> gql_core::Result<()> {
        Ok(())
    }
}

#[derive(Object)]
struct Query;

#[resolvers]
impl Query {
    #[gql(directive = Watched)]
    async fn next(&self) -> Vec<Option<Query>> {
        vec![Some(Query)]
    }

    #[gql(directive = Watched)]
    async fn grid(&self) -> [[[[Option<Query>; 1]; 1]; 1]; 1] {
        tokio::task::yield_now().await;
        [[[[Some(Query)]]]]
    }

    fn echo(&self, json: Value) -> Value {
        json
    }

    fn echo_value(&self, json: gql_core::Value) -> gql_core::Value {
        json
    }

    fn is_leaf(&self, tree: Tree) -> bool {
        tree.below.is_none()
    }

    async fn count(&self, filter: Filter) -> Option<usize> {
        filter.and.map(|all| all.len())
    }
}

/// Runs on a stack of 2 MiB, and gives the code of the first error.
fn outcome(query: String, filter: Value) -> Value {
    outcome_within(Limits::default(), query, filter)
}

fn outcome_within(limits: Limits, query: String, filter: Value) -> Value {
    let answer = move || {
        let request = Request::new(query).with_variable("f", filter);
        let schema = Schema::builder(Query).limits(limits).build().unwrap();
        let runtime = tokio::runtime::Builder::new_current_thread()
            .build()
            .unwrap();
        let response = runtime.block_on(schema.execute(request));
        json!(response.errors().first().and_then(|error| error.code()))
    };
    let thread = std::thread::Builder::new().stack_size(2 * 1024 * 1024);
    thread.spawn(answer).unwrap().join().unwrap()
}

fn nested(key: &str, levels: usize, core: Value) -> Value {
    (0..levels).fold(core, |inner, _| json!({ key: inner }))
}

const BY_VARIABLE: &str = "query($f: Filter!) { count(filter: $f) }";

#[test]
fn a_deep_one_is_refused_before_the_stack_ends() {
    let under = |levels| {
        format!(
            "query($f: Filter!) {{{}count(filter: $f){}}}",
            "next{".repeat(levels),
            "}".repeat(levels)
        )
    };
    for query in [under(0), under(126)] {
        assert_eq!(
            outcome(query.clone(), nested("and", 3, json!({}))),
            Value::Null
        );
        assert_eq!(
            outcome(query.clone(), nested("and", 126, json!({}))),
            "LIMIT_EXCEEDED"
        );
        let choices = json!({"choice": nested("not", 125, json!({"columns": {}}))});
        assert_eq!(outcome(query, choices), "LIMIT_EXCEEDED");
    }
}

/// Where the limit falls depends on the build, so each may be answered or refused.
#[test]
fn the_deepest_request_that_any_limit_allows_fits_the_stack() {
    let literal = |key: &str| format!("{}{{}}{}", format!("{{{key}:").repeat(250), "}".repeat(250));
    for (variable, leaf, key) in [
        ("Filter", "count(filter: $f)".to_owned(), "and"),
        (
            "Filter",
            format!("a: count(filter: $f) count(filter: {})", literal("and")),
            "and",
        ),
        (
            "JSON",
            format!("echo(json: {})", literal("a").replace("{}", "$f")),
            "a",
        ),
        (
            "JSON",
            format!("echoValue(json: {})", literal("a").replace("{}", "$f")),
            "a",
        ),
        ("Tree", "isLeaf(tree: $f)".to_owned(), "below"),
    ] {
        for field in ["next", "grid"] {
            for levels in [0, 120, 140, 250] {
                let query = format!(
                    "query($f: {variable}!) {{{}...F{}}} fragment F on Query {{ {leaf} }}",
                    format!("{field}{{").repeat(levels),
                    "}".repeat(levels)
                );
                let limits = Limits::default().with_nesting(usize::MAX);
                let code = outcome_within(limits, query, nested(key, 250, json!({})));
                assert!(
                    code.is_null() || code == "LIMIT_EXCEEDED",
                    "{variable}: {code}"
                );
            }
        }
    }
}

#[test]
fn a_long_list_of_empty_ones_counts_for_its_memory() {
    let fits = 24 * 1024 * 1024 / size_of::<Filter>();
    for item in [json!({}), json!(null)] {
        for (count, expected) in [(fits, Value::Null), (3 * fits, json!("LIMIT_EXCEEDED"))] {
            let items = vec![item.clone(); count];
            assert_eq!(outcome(BY_VARIABLE.into(), json!({"and": items})), expected);
            let literal = format!("{{ count(filter: {{and: {}}}) }}", json!(items));
            assert_eq!(outcome(literal, Value::Null), expected);
        }
    }
}

#[tokio::test]
async fn each_use_of_a_variable_counts_for_it_again() {
    let items = vec![json!({}); 24 * 1024 * 1024 / size_of::<Filter>()];
    let query =
        "query($f: Filter!) { a: count(filter: $f) b: count(filter: $f) c: count(filter: $f) }";
    let request = Request::new(query).with_variable("f", json!({"and": items}));
    let response = run(&Schema::builder(Query).build().unwrap(), request).await;
    assert_eq!(response["errors"][0]["path"], json!(["c"]));
}
