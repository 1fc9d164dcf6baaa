use std::borrow::Cow;
use std::collections::{BTreeSet, VecDeque};
use std::future::ready;
use std::sync::Arc;

use futures_util::future::BoxFuture;
use futures_util::stream::{self, BoxStream, Stream, StreamExt};
use gql_core::{
    Context, Data, Error, Object, Partial, Request, Result, Schema, State, resolvers, subscriptions,
};
use serde_json::json;

use super::{assert_sdl, data, error, respond, schema};

fn items() -> [Result<i32>; 2] {
    [Ok(1), Err(Error::new("no"))]
}

#[tokio::test]
async fn every_collection_keeps_the_items_beside_a_failed_one() {
    #[derive(Object)]
    struct Query {
        array: [Result<i32>; 2],
        vec: Vec<Result<i32>>,
        deque: VecDeque<Result<i32>>,
        boxed: Box<[Result<i32>]>,
        shared: Arc<[Result<i32>]>,
        pointed: Arc<Vec<Box<Result<i32>>>>,
        set: BTreeSet<i32>,
    }

    #[resolvers]
    impl Query {
        fn slice(&self) -> &[Result<i32>] {
            &self.vec
        }

        fn cow(&self) -> Cow<'_, [Result<i32>]> {
            Cow::Borrowed(&self.vec)
        }

        #[gql(non_null_items)]
        fn strict(&self) -> Option<&Vec<Result<i32>>> {
            Some(&self.vec)
        }
    }

    let schema = schema(Query {
        array: items(),
        vec: items().into(),
        deque: items().into(),
        boxed: items().into(),
        shared: items().into(),
        pointed: Arc::new(items().map(Box::new).into()),
        set: [2, 1].into(),
    });
    for field in [
        "array", "vec", "deque", "boxed", "shared", "pointed", "slice", "cow",
    ] {
        assert_sdl(&schema, &[&format!(" {field}: [Int]!\n")]);
        let response = respond(&schema, format!("{{ {field} }}")).await;
        assert_eq!(response["data"][field], json!([1, null]));
        assert_eq!(response["errors"][0]["path"], json!([field, 1]));
    }
    assert_sdl(&schema, &["strict: [Int!]\n"]);
    assert_eq!(
        respond(&schema, "{ strict set }").await["data"],
        json!({"strict": null, "set": [1, 2]})
    );
}

#[tokio::test]
async fn futures_and_streams_are_recognised_however_they_are_spelled() {
    type Later<'a> = BoxFuture<'a, anyhow::Result<&'a str>>;

    #[derive(Object)]
    struct Query;

    #[resolvers]
    impl Query {
        fn alias(&self) -> Later<'_> {
            Box::pin(ready(Ok("a")))
        }

        fn opaque(&self) -> impl Future<Output = Option<i32>> {
            ready(Some(1))
        }

        async fn nested(&self) -> Result<impl Future<Output = i32>> {
            Ok(ready(2))
        }

        fn streamed(&self) -> impl Stream<Item = i32> {
            stream::iter([1, 2])
        }

        async fn optional(&self, present: bool) -> Result<Option<BoxStream<'static, i32>>> {
            Ok(present.then(|| stream::iter([3]).boxed()))
        }

        fn partial() -> Partial<i32> {
            Partial::new(4).with_error(Error::new("stale"))
        }
    }

    let schema = schema(Query);
    assert_sdl(
        &schema,
        &[
            "alias: String!\n  opaque: Int\n  nested: Int!\n  streamed: [Int!]!\n  optional(present: Boolean!): [Int!]\n",
        ],
    );
    assert_eq!(
        data(&schema, "{ alias opaque nested streamed a: optional(present: true) b: optional(present: false) }").await,
        json!({"alias": "a", "opaque": 1, "nested": 2, "streamed": [1, 2], "a": [3], "b": null})
    );
    let response = respond(&schema, "{ partial }").await;
    assert_eq!(
        (
            &response["data"]["partial"],
            &response["errors"][0]["message"]
        ),
        (&json!(4), &json!("stale"))
    );
}

#[tokio::test]
async fn arguments_and_provided_parameters_mix_in_any_order() {
    #[derive(Object)]
    struct Query;

    #[resolvers]
    impl Query {
        async fn mixed(
            &self,
            state: &State<u8>,
            a: &str,
            context: &Context<'_>,
            b: Option<&str>,
            user: Option<&Data<char>>,
        ) -> String {
            format!(
                "{} {a} {} {b:?} {:?}",
                **state,
                context.field_name(),
                user.map(|user| **user)
            )
        }

        fn user(&self, user: &Data<char>) -> char {
            **user
        }

        #[cfg(any())]
        fn absent(&self) -> Missing {}

        fn after_gap(&self, #[cfg(any())] missing: Missing, n: i32) -> i32 {
            n
        }
    }

    let schema = Schema::builder(Query).state(7_u8).build().unwrap();
    let request = Request::new(r#"{ mixed(b: "y", a: "x") user afterGap(n: 3) }"#).with_data('u');
    assert_eq!(
        data(&schema, request).await,
        json!({"mixed": r#"7 x mixed Some("y") Some('u')"#, "user": "u", "afterGap": 3})
    );
    assert_eq!(
        error(&schema, "{ user }").await["extensions"]["code"],
        "INTERNAL_SERVER_ERROR"
    );
}

#[tokio::test]
async fn flattened_parts_and_root_parts_resolve_on_their_own_values() {
    #[derive(Object)]
    struct Inner(#[gql(name = "depth")] i32);

    #[resolvers]
    impl Inner {
        async fn twice(&self) -> i32 {
            self.0 * 2
        }
    }

    #[derive(Object)]
    struct Middle {
        #[gql(skip)]
        _hidden: (),
        #[gql(flatten)]
        inner: Arc<Inner>,
    }

    #[derive(Object)]
    struct Query {
        first: i32,
    }

    #[derive(Object)]
    struct More {
        second: i32,
        #[gql(flatten)]
        middle: Middle,
    }

    #[subscriptions(name = "Events")]
    impl Query {
        fn one(&self) -> impl Stream<Item = i32> {
            stream::iter([self.first])
        }
    }

    #[subscriptions]
    impl Inner {
        async fn two(&self) -> Result<impl Stream<Item = &i32>> {
            Ok(stream::iter([&self.0]))
        }
    }

    let middle = Middle {
        _hidden: (),
        inner: Arc::new(Inner(3)),
    };
    let builder = Schema::builder(Query { first: 1 }).query(More { second: 2, middle });
    let schema = builder
        .subscription(Query { first: 4 })
        .subscription(Inner(5))
        .build()
        .unwrap();
    assert_eq!(
        data(&schema, "{ first second depth twice }").await,
        json!({"first": 1, "second": 2, "depth": 3, "twice": 6})
    );
    assert_sdl(&schema, &["type Events {\n  one: Int!\n  two: Int!\n}"]);
    assert!(!schema.sdl().contains("Middle"));
    let event = schema
        .subscribe("subscription { two }")
        .next()
        .await
        .unwrap();
    assert_eq!(event.to_string(), r#"{"data":{"two":5}}"#);
}

#[tokio::test]
async fn a_block_too_large_for_one_match_reaches_every_resolver() {
    macro_rules! query {
        ($($name:ident)*) => {
            #[derive(Object)]
            struct Query;

            #[resolvers]
            impl Query {
                $(async fn $name(&self, text: &str) -> String { format!("{text}{}", stringify!($name)) })*
            }

            const NAMES: &[&str] = &[$(stringify!($name)),*];
        };
    }
    query!(a b c d e f g h i j k l m n o p q r s t u v w x y z aa ab ac ad ae af ag ah);

    let schema = schema(Query);
    for name in NAMES {
        assert_eq!(
            data(&schema, format!(r#"{{ {name}(text: "-") }}"#)).await[name],
            format!("-{name}")
        );
    }
}
