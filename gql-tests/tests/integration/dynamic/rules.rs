//! Directives, guards, visibility, cost and caching on run-time types.

use std::time::Duration;

use gql_core::directives::{Cost, ListSize, Range, length};
use gql_core::dynamic::{Resolver, Rule};
use gql_core::{
    CachePolicy, Context, Directive, Error, Limits, Object, Outcome, Request, Result, Schema, hooks,
};
use serde_json::json;

use super::{assert_faults, from_sdl, with_root};
use crate::support::{data, faults, run, run_all};

struct Scope(&'static str);

#[derive(Directive)]
#[gql(on(object, interface, field_definition))]
struct Needs {
    scope: String,
}

#[hooks]
impl Needs {
    fn before(&self, context: &Context<'_>) -> Result<()> {
        match context.data::<Scope>() {
            Some(scope) if scope.0 == self.scope => Ok(()),
            _ => Err(Error::new("No.").with_code(self.scope.to_uppercase())),
        }
    }
}

#[derive(Directive)]
#[gql(on(field, field_definition))]
struct Upper;

#[hooks]
impl Upper {
    fn after(&self, outcome: &mut Outcome<'_>) {
        if let Some(text) = outcome.value().as_ref().and_then(|it| it.as_str()) {
            outcome.replace(text.to_uppercase());
        }
    }
}

#[tokio::test]
async fn a_registered_directive_runs_wherever_sdl_puts_it() {
    let sdl = r#"
        directive @needs(scope: String!) on OBJECT | INTERFACE | FIELD_DEFINITION
        interface Secret @needs(scope: "outer") { a: Int }
        type One implements Secret { a: Int  b: String @upper }
        type Two { a: Int }
        extend type Two @needs(scope: "type") { b: Int }
        type Query { one: One  two: Two  own: Int @needs(scope: "field")  text: String }
    "#;
    let schema = from_sdl(sdl)
        .register_directive::<Needs>()
        .register_directive::<Upper>()
        .build()
        .unwrap();
    let root =
        json!({ "one": { "a": 1, "b": "x" }, "two": { "a": 2, "b": 3 }, "own": 4, "text": "y" });
    let request = || with_root("{ one { a b } two { a b } own text @upper }", root.clone());
    let response = run(&schema, request()).await;
    let expected = json!([
        [["one", "a"], "OUTER"],
        [["two", "a"], "TYPE"],
        [["two", "b"], "TYPE"],
        [["own"], "FIELD"]
    ]);
    assert_eq!(faults(&response), expected);
    assert_eq!(
        (&response["data"]["one"]["b"], &response["data"]["text"]),
        (&json!("X"), &json!("Y"))
    );
    assert_eq!(
        run(&schema, request().with_data(Scope("type"))).await["data"]["two"],
        json!({ "a": 2, "b": 3 })
    );
}

#[tokio::test]
async fn an_extensions_directive_covers_derived_fields() {
    #[derive(Object)]
    struct Query {
        old: Option<i32>,
    }
    let builder = Schema::builder(Query { old: Some(1) }).register_directive::<Needs>();
    let schema = builder
        .define_sdl(r#"extend type Query @needs(scope: "all")"#)
        .build()
        .unwrap();
    assert_eq!(
        faults(&run(&schema, "{ old }").await),
        json!([[["old"], "ALL"]])
    );
}

#[tokio::test]
async fn input_checks_run_on_arguments_and_input_fields() {
    let schema = from_sdl(
        "type Query { a(n: Int @range(max: 3), input: In): Int } input In { text: String }",
    )
    .register_directive::<Range>()
    .rule("In.text", Rule::directive(length(..=2)))
    .build()
    .unwrap();
    assert_eq!(
        data(&schema, r#"{ a(n: 3, input: {text: "ab"}) }"#).await,
        json!({ "a": null })
    );
    for query in ["{ a(n: 4) }", r#"{ a(input: {text: "abc"}) }"#] {
        assert_eq!(
            faults(&run(&schema, query).await),
            json!([[["a"], "BAD_USER_INPUT"]]),
            "{query}"
        );
    }
    assert!(schema.sdl().contains("text: String @length(max: 2)"));
}

#[tokio::test]
async fn guards_run_before_every_kind_of_resolver() {
    let refuse = || Error::new("No.").with_code("FORBIDDEN");
    let never = || Resolver::sync(|(), _| -> Result<i32> { unreachable!() });
    let schema = from_sdl("type Query { a: Int  b: Int } type Subscription { c: Int }")
        .resolver("Query.a", never())
        .resolver("Query.b", never())
        .resolver(
            "Subscription.c",
            Resolver::stream(|(), _| Box::pin(async { Ok(futures_util::stream::iter([1])) })),
        )
        .rule("Query.a", Rule::guard(move |_| Err(refuse())))
        .rule(
            "Query.b",
            Rule::async_guard(move |_| Box::pin(async move { Err(refuse()) })),
        )
        .rule("Subscription", Rule::guard(move |_| Err(refuse())))
        .build()
        .unwrap();
    assert_eq!(
        faults(&run(&schema, "{ a b }").await),
        json!([[["a"], "FORBIDDEN"], [["b"], "FORBIDDEN"]])
    );
    assert_eq!(
        faults(&run_all(&schema, "subscription { c }").await[0]),
        json!([[["c"], "FORBIDDEN"]])
    );
}

#[tokio::test]
async fn what_is_hidden_is_named_nowhere() {
    let sdl = "
        type Query { pet(f: Filter = {level: SECRET, n: 1}): Pet  secretCount: Int }
        union Pet = Cat | SecretCat  type Cat { n: Int }  type SecretCat { n: Int }
        input Filter { level: SecretLevel  n: Int }  enum SecretLevel { SECRET }
    ";
    let is_staff = |data: &gql_core::RequestData| data.get::<Scope>().is_some();
    let hidden = ["Query.secretCount", "SecretCat", "SecretLevel"];
    let schema = hidden
        .iter()
        .fold(from_sdl(sdl), |builder, it| {
            builder.rule(it, Rule::visible(is_staff))
        })
        .build()
        .unwrap();
    let query = "{ pet { __typename } __schema { types { name fields { name args { defaultValue } } inputFields { name } } } }";
    let request = || with_root(query, json!({ "pet": { "__typename": "SecretCat" } }));
    assert!(
        !run(&schema, request())
            .await
            .to_string()
            .to_lowercase()
            .contains("secret")
    );
    assert_eq!(
        data(&schema, request().with_data(Scope(""))).await["pet"]["__typename"],
        "SecretCat"
    );
}

#[tokio::test]
async fn cost_and_cache_hints_count() {
    let schema =
        from_sdl("type Query { cheap: T  dear: Int  many(n: Int!): [T] } type T { a: Int }")
            .resolver("Query.cheap", Resolver::sync(|(), _| Ok(json!({ "a": 1 }))))
            .rule("Query.dear", Rule::cost(11))
            .rule(
                "Query.many",
                Rule::computed_cost(|arguments, each| {
                    arguments.get("n").unwrap().as_u64().unwrap() * each
                }),
            )
            .rule(
                "T",
                Rule::cache(CachePolicy::public(Duration::from_secs(60))),
            )
            .limits(Limits::default().with_cost(10))
            .build()
            .unwrap();
    for (query, is_refused) in [
        ("{ dear }", true),
        ("{ many(n: 11) { a } }", true),
        ("{ many(n: 10) { a } }", false),
    ] {
        assert_eq!(
            schema.execute(query).await.has_errors(),
            is_refused,
            "{query}"
        );
    }
    let policy = async |request: Request| schema.execute(request).await.cache_policy().unwrap();
    assert_eq!(
        policy("{ cheap { a } }".into()).await,
        CachePolicy::public(Duration::from_secs(60))
    );
    assert!(
        policy(with_root("{ many(n: 1) { a } }", json!({ "many": [] })))
            .await
            .is_private()
    );
}

#[tokio::test]
async fn the_directives_on_cost_count_from_sdl() {
    let sdl = r#"type Query { rows(first: Int): [Row] @listSize(slicingArguments: ["first"]) } type Row { a: Int @cost(weight: 4) }"#;
    let builder = from_sdl(sdl)
        .register_directive::<Cost>()
        .register_directive::<ListSize>();
    let schema = builder
        .limits(Limits::default().with_cost(10))
        .build()
        .unwrap();
    assert!(
        !schema
            .execute("{ rows(first: 2) { a } }")
            .await
            .has_errors()
    );
    assert_eq!(
        schema.execute("{ rows(first: 3) { a } }").await.errors()[0].code(),
        Some("LIMIT_EXCEEDED")
    );
}

#[test]
fn a_rule_or_a_directive_that_could_not_work_is_a_fault() {
    let base =
        || from_sdl("type Query { a(n: Int): E } enum E { A }").register_directive::<Needs>();
    assert_faults(
        base().rule("E", Rule::guard(|_| Ok(()))),
        &["a guard fits only"],
    );
    assert_faults(base().rule("Query", Rule::cost(1)), &["has a cost"]);
    assert_faults(
        base().rule("Query.a(m:)", Rule::cost(1)),
        &["`Query.a` has no argument `m`"],
    );
    assert_faults(
        base().rule("Query.a(n:)", Rule::directive(length(..=1))),
        &["`Query.a(n:)` (from `SDL:1:16`) is of type `Int`"],
    );
    assert_faults(
        base()
            .rule("Query.a", Rule::cost(1))
            .rule("Query.a", Rule::cost(2)),
        &["has one of that kind already"],
    );
    assert_faults(
        base().define_sdl("directive @needs(role: String!) on ENUM"),
        &["no argument `role`", "no location ENUM"],
    );
    assert_faults(
        base().define_sdl(r#"directive @needs(scope: String! = "all") on OBJECT"#),
        &["another default, or none, for `scope`"],
    );
    assert_faults(
        base().define_sdl("extend type Query @needs"),
        &["(from `SDL 2:1:19`) gives `@needs` an invalid argument: `scope` is missing"],
    );
}
