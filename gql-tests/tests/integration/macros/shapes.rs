//! Rust as people write it, in forms that are easy for a macro to miss.

use std::collections::BTreeMap;

use gql_core::directives::range;
use gql_core::{FieldError, Input, Object, Request, Scalar, Schema, interface, resolvers};
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::{assert_sdl, data, error, schema};

#[tokio::test]
async fn cfg_attr_applies_to_methods_and_parameters() {
    #[interface]
    trait Named {
        #[cfg_attr(test, gql(name = "label"))]
        fn name(&self) -> i32 {
            7
        }
    }

    #[derive(Object)]
    #[gql(implements(dyn Named))]
    struct Query;

    impl Named for Query {}

    #[resolvers]
    impl Query {
        #[cfg_attr(test, gql(name = "renamed"), doc = "Only in tests.")]
        #[cfg_attr(not(test), gql(skip))]
        fn first(&self, #[cfg_attr(test, gql(default = 2))] n: i32) -> i32 {
            n
        }

        #[cfg_attr(test, cfg_attr(test, deprecated(note = "Old.")))]
        fn second(&self) -> i32 {
            0
        }

        #[cfg_attr(test, cfg(not(test)))]
        fn gone(&self) -> i32 {
            0
        }
    }

    let schema = schema(Query);
    assert_sdl(
        &schema,
        &[
            "\"Only in tests.\"\n  renamed(n: Int! = 2): Int!\n  second: Int! @deprecated(reason: \"Old.\")\n  label: Int!\n}",
        ],
    );
    assert_eq!(
        data(&schema, "{ renamed label }").await,
        json!({"renamed": 2, "label": 7})
    );
}

#[tokio::test]
async fn a_block_comment_loses_its_margin() {
    /**
     * One.
     *
     * * A bullet.
     */
    #[derive(Object)]
    struct Query {
        up: bool,
    }

    let found = data(
        &schema(Query { up: true }),
        r#"{ __type(name: "Query") { description } }"#,
    )
    .await;
    assert_eq!(found["__type"]["description"], "One.\n\n* A bullet.");
}

#[tokio::test]
async fn a_parameter_or_a_box_can_be_flattened() {
    #[derive(Input, Object)]
    struct Filter {
        year: i32,
    }

    #[derive(Input, Object)]
    #[gql(name = "Paged")]
    struct Paged<T> {
        first: i32,
        #[gql(flatten)]
        rest: T,
    }

    #[derive(Object)]
    struct Query;

    #[resolvers]
    impl Query {
        fn echo(&self, paged: Paged<Box<Filter>>) -> Paged<Box<Filter>> {
            paged
        }
    }

    let found = data(
        &schema(Query),
        "{ echo(paged: {first: 1, year: 2}) { first year } }",
    )
    .await;
    assert_eq!(found["echo"], json!({"first": 1, "year": 2}));
}

#[tokio::test]
async fn a_boxed_error_keeps_its_code_and_its_type() {
    #[derive(Debug, thiserror::Error, FieldError)]
    #[error("large")]
    #[gql(code = "LARGE")]
    struct Large;

    #[derive(Object)]
    struct Query {
        size: Result<i32, Box<Large>>,
    }

    let builder = Schema::builder(Query {
        size: Err(Box::new(Large)),
    })
    .on_error(|error, original| {
        _ = error
            .extensions_mut()
            .insert("known", original.is::<Large>())
    });
    let error = error(&builder.build().unwrap(), "{ size }").await;
    assert_eq!(error["extensions"], json!({"code": "LARGE", "known": true}));
}

#[tokio::test]
async fn a_serde_scalar_reads_the_keys_that_it_writes() {
    #[derive(PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
    struct Rank(u64);

    #[derive(PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
    enum Side {
        Home,
    }

    #[derive(Scalar, Serialize, Deserialize)]
    #[gql(serde)]
    struct Scores(
        BTreeMap<i32, i32>,
        BTreeMap<Rank, i32>,
        BTreeMap<Side, i32>,
        BTreeMap<String, i32>,
    );

    #[derive(Object)]
    struct Query;

    #[resolvers]
    impl Query {
        fn echo(&self, scores: Scores) -> Scores {
            scores
        }
    }

    let scores = json!([{"-1": 1}, {"2": 2}, {"Home": 3}, {"4": 4}]);
    let request =
        Request::new("query($s: Scores!) { echo(scores: $s) }").with_variable("s", scores.clone());
    assert_eq!(data(&schema(Query), request).await["echo"], scores);
}

#[test]
fn a_default_must_pass_its_own_check() {
    #[derive(Object)]
    struct Query;

    #[resolvers]
    impl Query {
        fn rate(&self, #[gql(default = 9, directive = range(1..=5))] stars: i32) -> i32 {
            stars
        }
    }

    let faults = Schema::builder(Query).build().unwrap_err().to_string();
    assert!(
        faults.contains("a default that its own check refuses"),
        "{faults}"
    );
}

#[test]
fn a_field_cannot_override_the_visibility_of_its_interfaces() {
    #[interface]
    trait Coded {
        #[gql(visible = |_| false)]
        fn code(&self) -> i32 {
            0
        }
    }

    #[derive(Object)]
    #[gql(implements(dyn Coded))]
    struct Query {
        #[gql(visible = |_| true)]
        code: i32,
    }

    impl Coded for Query {}

    let faults = Schema::builder(Query { code: 1 })
        .build()
        .unwrap_err()
        .to_string();
    assert!(
        faults.contains("more than one `visible` function"),
        "{faults}"
    );
}
