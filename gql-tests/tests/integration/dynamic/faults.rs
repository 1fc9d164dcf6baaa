//! `build()` reports every fault at once, with its place.

use gql_core::Schema;
use gql_core::dynamic::{Member, Resolver, Sdl, Type};

use super::{assert_faults, faults_of, from_sdl};

fn one() -> Resolver {
    Resolver::sync(|(), _| Ok(1))
}

#[test]
fn syntax_errors_hide_no_other_fault_and_cause_none() {
    let sdl = "type Query {\n  a: Broken\n  b: Usre\n}\ntype Broken {\n  x Int\n}\ntype Open {\n  y: Int\ntype User implements Node {\n  é: Int\n}\n\
        interface Node { id: ID }\ntype Post implements Node { title: String @old }";
    let builder = Schema::dynamic()
        .define_sdl(Sdl::named("a.graphql", sdl))
        .resolver("Broken.x", one());
    let line = line!() + 1;
    let builder = builder.resolver("Post.titel", one());
    assert_faults(
        builder,
        &[
            "The SDL cannot be parsed at `a.graphql:6:5`: expected `:` and a type, found `Int`.",
            "at `a.graphql:10:6`: expected `:`",
            "at `a.graphql:11:3`: expected a field, found the character U+00E9.",
            "`Query.b` (from `a.graphql:3:6`) has the unknown type `Usre`.",
            &format!(
                "faults.rs:{line}:27`) is given a resolver, but `Post` has no field `titel`. The nearest name is `title`."
            ),
            "`Post.title` (from `a.graphql:14:43`) has the unknown directive `@old`.",
            "`Post` (from `a.graphql:14:6`) lacks the interface's field `Node.id` (from `a.graphql:13:11`).",
        ],
    );
}

#[test]
fn each_rule_of_the_type_system_is_applied() {
    let cases = [
        (
            "query { a }",
            "2:1`: expected a type, a directive or `schema`, found `query`",
        ),
        ("type T {}", "2:9`: expected a field"),
        (
            "extend type Query",
            "expected something for the extension to add",
        ),
        (
            "\"Text.\" extend type Query { b: Int }",
            "an extension cannot have a description",
        ),
        (
            "input I { a: Int = $v }",
            "2:20`: a schema cannot use a variable",
        ),
        ("directive @d on NOWHERE", "expected a location"),
        (
            "type Query { b: Int }",
            "`Query` (from `SDL:2:6`) is defined at `SDL:1:6` too",
        ),
        ("type Int { a: Int }", "is a built-in scalar"),
        (
            "type __T { a: Int }",
            "`__T` (from `SDL:2:6`) has a reserved name",
        ),
        ("extend type __Type { b: Int }", "is a built-in type"),
        ("type T", "`T` (from `SDL:2:6`) is empty"),
        (
            "type T { a(x: Int, x: Int): Int }",
            "`T.a(x:)` (from `SDL:2:20`) is defined twice",
        ),
        ("enum E { A A }", "`E.A` (from `SDL:2:12`) is defined twice"),
        (
            "enum E { null }",
            "`E.null` (from `SDL:2:10`) has a reserved name",
        ),
        (
            "input I { a: Query }",
            "`I.a` (from `SDL:2:11`) takes the output type",
        ),
        ("input I { a: I! }", "has no finite value"),
        (
            "extend type Missing { a: Int }",
            "extends the unknown type `Missing`",
        ),
        (
            "extend enum Query { A }",
            "is defined with `type`, so `extend enum` cannot add to it",
        ),
        (
            "union U = Query | Query",
            "(from `SDL:2:19`) holds `Query` twice",
        ),
        ("union U = Int", "holds `Int`, which is not an object"),
        (
            "type T implements Query { a: Int }",
            "implements `Query`, which is not an interface",
        ),
        (
            "interface A { a: Int } interface B implements A { a: Int } type T implements B { a: Int }",
            "must implement `A` too",
        ),
        (
            "interface A { a: Int } interface B implements A { b: Int }",
            "`B` (from `SDL:2:34`) lacks the interface's field",
        ),
        (
            "interface A implements B { a: Int } interface B implements A { a: Int }",
            "which implements it in turn",
        ),
        (
            "input I { a: Int = \"1\" }",
            "has an invalid default: `\"1\"` is not a valid `Int`",
        ),
        (
            "enum E { A } input I { a: E = \"A\" }",
            "is not a valid `E`",
        ),
        ("input I { a: I = {} }", "whose default leads back to it"),
        (
            "input I @oneOf { a: Int b: Int } type T { a(i: I = {a: 1, b: 2}): Int }",
            "has an invalid default",
        ),
        (
            "input I { a: Int } extend input I @oneOf",
            "cannot get `@oneOf` from an extension",
        ),
        (
            "type T @deprecated { a: Int }",
            "(from `SDL:2:8`) has `@deprecated`, which cannot stand on OBJECT",
        ),
        (
            "type T { a: Int @deprecated @deprecated }",
            "has `@deprecated` twice",
        ),
        (
            "type T { a(x: Int! @deprecated): Int }",
            "is required, so it cannot be deprecated",
        ),
        (
            "directive @d(x: Int @d) on ARGUMENT_DEFINITION",
            "`@d` (from `SDL:2:12`) is used within its own arguments",
        ),
        (
            "directive @d on FIELD directive @d on FIELD",
            "is defined twice",
        ),
        (
            "extend directive @d @deprecated",
            "is extended, but not defined",
        ),
        (
            "schema { query: Query } schema { mutation: M } type M { a: Int }",
            "is defined twice",
        ),
        (
            "schema { query: Query mutation: Query }",
            "is the root type of two kinds",
        ),
        (
            "schema { query: Query mutation: M }",
            "`schema` (from `SDL:2:33`) has the unknown mutation type `M`",
        ),
        (
            "schema { mutation: M } type M { a: Int }",
            "The schema has no query type",
        ),
        (
            "schema { query: Query mutation: Boolean }",
            "(from `SDL:2:33`) has the built-in type `Boolean` as its mutation type",
        ),
        (
            "enum Mutation { A }",
            "is a root type, so it must be an object",
        ),
    ];
    for (sdl, fault) in cases {
        assert_faults(
            from_sdl(&format!("type Query {{ a: Int }}\n{sdl}")),
            &[fault],
        );
    }
    assert_faults(
        from_sdl("# Nothing yet."),
        &["The schema has no query type"],
    );
}

#[test]
fn a_resolver_must_fit_its_field() {
    let base =
        || from_sdl("type Query { a: Int } interface I { a: Int } type Subscription { s: Int }");
    let stream =
        || Resolver::stream(|(), _| Box::pin(async { Ok(futures_util::stream::iter([1])) }));
    assert_faults(
        base().resolver("Qeury.a", one()),
        &["defines no type `Qeury`. The nearest name is `Query`"],
    );
    assert_faults(
        base().resolver("Query", one()),
        &["it is no field of an object"],
    );
    assert_faults(
        base().resolver("I.a", one()),
        &["an interface runs no code"],
    );
    assert_faults(
        base().resolver("Query.a", one()).resolver("Query.a", one()),
        &["it has one already"],
    );
    assert_faults(
        base().resolver("Query.a", stream()),
        &["a stream fits only a subscription or a list"],
    );
    assert_faults(
        base().resolver("Subscription.s", one()),
        &["a subscription needs `Resolver::stream`"],
    );
}

#[test]
fn the_builders_mistakes_point_at_rust() {
    let query = Type::object("Query")
        .with_member(Member::field("a b", "Int"))
        .with_member(Member::field("b", "[Int"))
        .with_member(Member::value("c"))
        .with_member(Member::field("d", "Int").with_default(1))
        .with_member(
            Member::field("e", "Int")
                .with_argument(Member::field("x", "Float").with_default(f64::NAN)),
        );
    let builder = || Schema::dynamic().define(query.clone());
    assert_faults(
        builder(),
        &[
            "unknown type `[Int`",
            "has no type",
            "has a default",
            "is not finite",
            "does not allow",
        ],
    );
    let extension = Type::object("Query")
        .into_extension()
        .with_description("More.");
    assert_faults(
        from_sdl("type Query { a: Int }").define(extension),
        &["cannot get a description"],
    );
    assert!(
        faults_of(builder())
            .iter()
            .all(|fault| fault.contains("faults.rs:"))
    );
}

fn repeat(count: usize, make: impl Fn(usize) -> String) -> String {
    (0..count).map(make).collect::<Vec<_>>().join("\n")
}

#[test]
fn each_limit_has_a_case_on_both_sides() {
    type MakeSdl = fn(usize) -> String;
    let cases: [(usize, MakeSdl, &str); 10] = [
        (
            16 << 20,
            |n| " ".repeat(n - "type Query{a:Int}".len()),
            "the limit is 16777216",
        ),
        (
            64,
            |n| {
                format!(
                    "scalar S input I {{ a: S = {}{} }}",
                    "[".repeat(n),
                    "]".repeat(n)
                )
            },
            "nests too deeply: the limit is 64.",
        ),
        (
            31,
            |n| format!("input I {{ a: {}Int{} }}", "[".repeat(n), "]".repeat(n)),
            "more than 31 nested lists",
        ),
        (
            512,
            |n| format!("scalar {}", "S".repeat(n)),
            "limit of 512 letters",
        ),
        (
            100_000,
            |n| repeat(n - 1, |i| format!("scalar S{i}")),
            "the limit is 100000",
        ),
        (
            10_000,
            |n| format!("enum E {{ {} }}", repeat(n, |i| format!("V{i}"))),
            "limit of 10000 members",
        ),
        (
            256,
            |n| {
                format!(
                    "type T {{ a({}): Int }}",
                    repeat(n, |i| format!("a{i}: Int"))
                )
            },
            "limit of 256 arguments",
        ),
        (
            64,
            |n| {
                repeat(n, |i| {
                    format!("interface I{i} {{ a: Int }} extend type Query implements I{i}")
                })
            },
            "limit of 64 interfaces",
        ),
        (
            500,
            |n| repeat(n, |i| format!("directive @d{i} on FIELD")),
            "the limit is 500",
        ),
        (
            256,
            |n| {
                format!(
                    "directive @d repeatable on SCALAR scalar S {}",
                    "@d ".repeat(n)
                )
            },
            "the limit is 256.",
        ),
    ];
    for (limit, make, fault) in cases {
        let builder = |count| from_sdl(&format!("type Query{{a:Int}}{}", make(count)));
        builder(limit).build().unwrap();
        assert_faults(builder(limit + 1), &[fault]);
    }
}

#[test]
fn small_sdl_cannot_take_much_stack_or_memory() {
    let with = |definitions: String| from_sdl(&format!("type Query {{ a: Int }} {definitions}"));
    let chain = |count, fields: &str| {
        repeat(count, |i| {
            format!(
                "input I{i} {{ {} }}",
                fields.replace('#', &(i + 1).to_string())
            )
        })
    };
    let doubling = faults_of(with(
        chain(60, "a: I# = {} b: I# = {}") + "input I60 { a: Int }",
    ));
    assert!(
        doubling
            .iter()
            .any(|fault| fault.contains("pass the limit of 67108864 bytes"))
    );
    let deep = faults_of(with(chain(5000, "a: I# = {}") + "input I5000 { a: Int }"));
    assert!(
        deep.iter()
            .any(|fault| fault.contains("limit of 64 levels"))
    );
    assert_eq!(
        (deep.len(), deep[1000].as_str()),
        (1001, "There are more faults than these 1000.")
    );
    with(chain(30_000, "a: I#!") + "input I30000 { a: Int } directive @d(i: I0) on FIELD")
        .build()
        .unwrap();
    let heirs = repeat(30_000, |i| {
        format!("interface N{} implements N{i} {{ a: Int }}", i + 1)
    });
    assert!(
        faults_of(with(heirs + "interface N0 { a: Int }"))[0].contains("must implement `N0` too")
    );
}
