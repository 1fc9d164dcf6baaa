//! Input hooks, and the checks that gql ships.

use futures_util::{Stream, stream};
use gql_core::directives::{item_count, length, pattern, range};
use gql_core::{
    Directive, ID, Input, Object, Request, Result, Schema, Value, hooks, resolvers, subscriptions,
};
use serde_json::json;

use crate::support::{data, faults, run, run_all};

#[derive(Directive)]
#[gql(on(argument_definition, input_field_definition))]
struct Trim;

#[hooks]
impl Trim {
    fn input(&self, value: &mut Value) -> Result<()> {
        *value = match value.as_str().expect("a string").trim() {
            "panic" => panic!("an input hook's secret"),
            "number" => 1.into(),
            text => text.into(),
        };
        Ok(())
    }
}

#[derive(Input)]
struct Post {
    #[gql(directive = Trim, directive = length(1..=3))]
    title: String,
    #[gql(default, directive = item_count(..=2), directive = pattern("^[a-z]+$"))]
    tags: Vec<String>,
    replies: Option<Vec<Post>>,
}

#[derive(Input)]
enum By {
    #[gql(directive = range(1..))]
    Id(i32),
}

#[derive(Object)]
struct Query;

#[resolvers]
impl Query {
    fn title(&self, post: Post) -> Option<String> {
        let replies = post.replies.into_iter().flatten().map(|reply| reply.title);
        Some(post.title + &post.tags.concat() + &replies.collect::<String>())
    }

    fn by(&self, v: By) -> i32 {
        let By::Id(id) = v;
        id
    }

    fn text(&self, #[gql(directive = length(2..4))] _v: Option<&str>) -> bool {
        true
    }

    fn id(&self, #[gql(directive = length(..=2))] _v: ID) -> bool {
        true
    }

    fn grid(
        &self,
        #[gql(directive = range(0..10), directive = item_count(1..))] _v: Vec<Vec<Option<i32>>>,
    ) -> bool {
        true
    }

    fn ratio(&self, #[gql(directive = range(0..1))] _v: f64) -> bool {
        true
    }

    fn signed(&self, #[gql(directive = range(i64::MIN + 1..=1 << 53))] _v: i64) -> bool {
        true
    }

    fn unsigned(&self, #[gql(directive = range(..u64::MAX))] _v: u128) -> bool {
        true
    }

    fn mixed(&self, #[gql(directive = range(0.5..=9_007_199_254_740_992.0))] _v: u64) -> bool {
        true
    }

    fn json_number(&self, #[gql(directive = range(..=5))] _v: Value) -> bool {
        true
    }

    fn json_text(&self, #[gql(directive = length(..=5))] _v: Value) -> bool {
        true
    }

    fn nested(&self, #[gql(directive = pattern("^(a+)+$"))] _v: &str) -> bool {
        true
    }
}

struct Subscription;

#[subscriptions]
impl Subscription {
    fn count(&self, #[gql(directive = range(..=2))] to: i32) -> impl Stream<Item = i32> {
        stream::iter(1..=to)
    }
}

fn schema() -> Schema {
    Schema::builder(Query)
        .subscription(Subscription)
        .build()
        .unwrap()
}

async fn assert_splits(field: &str, accepted: &[&str], refused: &[&str]) {
    let schema = schema();
    for value in accepted {
        data(&schema, format!("{{ {field}(v: {value}) }}")).await;
    }
    for value in refused {
        let response = run(&schema, format!("{{ {field}(v: {value}) }}")).await;
        assert_eq!(
            faults(&response),
            json!([[[field], "BAD_USER_INPUT"]]),
            "{field}: {value}"
        );
    }
}

#[tokio::test]
async fn length_counts_characters() {
    assert_splits(
        "text",
        &["null", r#""ab""#, r#""é😀字""#],
        &[r#""""#, r#""😀""#, r#""abcd""#],
    )
    .await;
    assert_splits("id", &["12", r#""ab""#], &["123", r#""abc""#]).await;
}

#[tokio::test]
async fn range_is_exact() {
    assert_splits("ratio", &["0", "0.999"], &["1", "1.0", "-0.001"]).await;
    assert_splits(
        "signed",
        &[
            "9007199254740992",
            r#""9007199254740992""#,
            "-9223372036854775807",
        ],
        &[
            "9007199254740993",
            r#""9007199254740993""#,
            "-9223372036854775808",
        ],
    )
    .await;
    let huge = format!("\"{}\"", u128::MAX);
    assert_splits(
        "unsigned",
        &["18446744073709551614"],
        &["18446744073709551615", &huge],
    )
    .await;
    assert_splits(
        "mixed",
        &["1", "9007199254740992"],
        &["0", "9007199254740993"],
    )
    .await;
    assert_splits("by", &["{ id: 1 }"], &["{ id: 0 }"]).await;
}

#[tokio::test]
async fn lists_are_counted_and_their_items_checked() {
    assert_splits(
        "grid",
        &["[[]]", "[[0, null], [9]]", "3"],
        &["[]", "[[1], [10]]", "10"],
    )
    .await;
}

#[tokio::test]
async fn a_custom_scalar_of_another_kind_is_refused() {
    assert_splits("jsonNumber", &["5"], &["6", "true", r#""NaN""#, "{ a: 1 }"]).await;
    assert_splits("jsonText", &[r#""a""#], &["1", "{ a: 1 }"]).await;
}

#[tokio::test]
async fn a_pattern_does_not_backtrack() {
    let almost = format!("\"{}!\"", "a".repeat(10_000));
    assert_splits("nested", &[r#""aaa""#], &[&almost]).await;
}

#[tokio::test]
async fn errors_name_the_inputs_path() {
    let schema = schema();
    let post = json!({ "title": "a", "replies": [{ "title": "b", "tags": ["ok", "NO"] }] });
    for request in [
        Request::new(
            r#"{ title(post: { title: "a", replies: { title: "b", tags: ["ok", "NO"] } }) }"#,
        ),
        Request::new("query($post: Post!) { title(post: $post) }").with_variable("post", post),
        Request::new(
            r#"query($tag: String! = "NO") { title(post: { title: "a", replies: [{ title: "b", tags: ["ok", $tag] }] }) }"#,
        ),
    ] {
        let error = &run(&schema, request).await["errors"][0];
        assert_eq!(
            error["message"],
            "The argument `post.replies[0].tags[1]` is invalid: it must match `^[a-z]+$`."
        );
        assert_eq!(
            error["extensions"]["inputPath"],
            json!(["post", "replies", 0, "tags", 1])
        );
    }
}

#[tokio::test]
async fn a_hook_changes_what_the_next_one_and_the_resolver_get() {
    let schema = schema();
    let query = r#"{ title(post: { title: "  abc  ", replies: { title: " d " } }) }"#;
    assert_eq!(data(&schema, query).await["title"], "abcd");
    let response = run(&schema, r#"{ title(post: { title: "  " }) }"#).await;
    assert_eq!(
        response["errors"][0]["message"],
        "The argument `post.title` is invalid: it must have at least 1 character, but has 0."
    );
}

#[tokio::test]
async fn a_broken_hook_costs_its_field() {
    let query = r#"{ a: title(post: { title: "panic" }) b: title(post: { title: "number" }) c: title(post: { title: "c" }) }"#;
    let response = run(&schema(), query).await;
    assert_eq!(response["data"], json!({ "a": null, "b": null, "c": "c" }));
    assert_eq!(
        faults(&response),
        json!([[["a"], "INTERNAL_SERVER_ERROR"], [["b"], "BAD_USER_INPUT"]])
    );
}

#[tokio::test]
async fn a_subscriptions_arguments_are_checked_before_its_stream() {
    let schema = schema();
    assert_eq!(
        run_all(&schema, "subscription { count(to: 2) }")
            .await
            .len(),
        2
    );
    let refused = run_all(&schema, "subscription { count(to: 3) }").await;
    assert_eq!(
        refused.iter().map(faults).collect::<Vec<_>>(),
        [json!([[["count"], "BAD_USER_INPUT"]])]
    );
}

#[test]
fn the_sdl_shows_the_checks() {
    let sdl = schema().sdl();
    for expected in [
        "@trim @length(min: 1, max: 3)",
        r#"@itemCount(max: 2) @pattern(regex: "^[a-z]+$")"#,
        "@range(min: -9223372036854775807, max: 9007199254740992)",
        "@range(min: 0, below: 1)",
    ] {
        assert!(sdl.contains(expected), "{expected} in {sdl}");
    }
}

#[test]
fn a_check_that_cannot_work_fails_the_build() {
    #[derive(Input)]
    struct Wrong {
        #[gql(directive = length(..3))]
        a: i64,
        #[gql(directive = range(..3))]
        b: Vec<String>,
        #[gql(directive = item_count(..3))]
        c: String,
        #[gql(directive = pattern("a"))]
        d: Post,
        #[gql(directive = pattern("("))]
        e: String,
        #[gql(directive = length(..0))]
        f: String,
        #[gql(directive = range(1..1))]
        g: i32,
        #[gql(directive = range(..f64::NAN))]
        h: f64,
    }

    #[derive(Object)]
    struct Root;

    #[resolvers]
    impl Root {
        fn take(&self, _wrong: Wrong, #[gql(directive = range(..3))] flag: bool) -> bool {
            flag
        }
    }

    let fault = Schema::builder(Root).build().unwrap_err().to_string();
    for (place, reason) in [
        ("Wrong.a", "`@length`, which checks only strings"),
        ("Wrong.b", "`@range`, which checks only numbers"),
        ("Wrong.c", "`@itemCount`, which checks only lists"),
        ("Wrong.d", "`@pattern`, which checks only strings"),
        ("Wrong.e", "invalid expression"),
        ("Wrong.f", "empty range"),
        ("Wrong.g", "empty range"),
        ("Wrong.h", "not a finite number"),
        ("Root.take(flag:)", "checks only numbers"),
    ] {
        assert!(
            fault
                .lines()
                .any(|line| line.contains(place) && line.contains(reason)),
            "{place} in {fault}"
        );
    }
}
