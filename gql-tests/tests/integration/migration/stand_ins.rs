//! Types that stand for others.

use std::collections::HashMap;
use std::sync::{Arc, Weak};
use std::time::Duration;

use futures_util::{Stream, stream};
use gql_core::{
    AsOutput, Directive, Error, FromInput, Object, Outcome, Output, Result, Schema, ToOutput,
    Union, hooks, resolvers, stand_in, subscriptions,
};
use serde_json::json;

use super::{assert_sdl, schema};
use crate::support::{data, faults, run, run_all};

#[derive(Object)]
struct User {
    id: i32,
}

#[resolvers]
impl User {
    async fn slow(&self) -> i32 {
        tokio::time::sleep(Duration::from_secs(1)).await;
        self.id
    }
}

struct Register<C, T: ?Sized>(C, Box<T>);

#[stand_in]
impl<C: Send + Sync, T: Output + ?Sized> AsOutput for Register<C, T> {
    type Target = T;

    fn as_output(&self) -> &T {
        &self.1
    }
}

struct Row(i32);

#[stand_in]
impl ToOutput for Row {
    type Target = Result<Option<User>>;

    fn to_output(&self) -> Self::Target {
        assert!(self.0 != 13, "a damaged row");
        let deleted = || Error::new("Gone.").with_code("GONE");
        (self.0 >= 0)
            .then_some(Some(User { id: self.0 }))
            .ok_or_else(deleted)
    }
}

struct Range(i32);

#[stand_in]
impl ToOutput for Range {
    type Target = Vec<Row>;

    fn to_output(&self) -> Vec<Row> {
        (0..self.0).map(Row).collect()
    }
}

struct Link<T>(Weak<T>);

#[stand_in]
impl<T: Output> ToOutput for Link<T> {
    type Target = Option<Arc<T>>;

    fn to_output(&self) -> Option<Arc<T>> {
        self.0.upgrade()
    }
}

#[derive(Union)]
enum Hit {
    User(Register<(), User>),
}

#[derive(Object)]
struct Query {
    text: Register<u8, str>,
    hit: Hit,
    row: Row,
    rows: Vec<Row>,
    range: Range,
    link: Link<i32>,
}

#[resolvers]
impl Query {
    async fn owned(&self) -> Row {
        Row(7)
    }

    fn shared(&self) -> Arc<Row> {
        Row(3).into()
    }

    #[gql(batch = |_| 4)]
    fn batched(ids: &[i32]) -> HashMap<i32, Option<Box<Row>>> {
        ids.iter().map(|id| (*id, Some(Row(*id).into()))).collect()
    }
}

#[subscriptions(name = "Subscription")]
impl Query {
    fn rows(&self) -> impl Stream<Item = &Row> {
        stream::iter(&self.rows[..2])
    }
}

fn query() -> Query {
    Query {
        text: Register(0, "a".into()),
        hit: Hit::User(Register((), Box::new(User { id: 5 }))),
        row: Row(1),
        rows: vec![Row(2), Row(-1), Row(13)],
        range: Range(2),
        link: Link(Weak::new()),
    }
}

#[tokio::test(start_paused = true)]
async fn a_result_is_lent_or_converted_and_fails_at_its_own_path() {
    let schema = schema(query());
    assert_sdl(
        &schema,
        &[
            "text: String!",
            "row: User\n",
            "rows: [User]!",
            "link: Int\n",
        ],
    );
    let query = "{ text link hit { ... on User { slow } } row { slow } rows { id } range { slow } owned { slow } }";
    let response = run(&schema, query).await;
    assert_eq!(
        response["data"],
        json!({
            "text": "a", "link": null, "hit": {"slow": 5}, "row": {"slow": 1}, "rows": [{"id": 2}, null, null],
            "range": [{"slow": 0}, {"slow": 1}], "owned": {"slow": 7},
        })
    );
    assert_eq!(
        faults(&response),
        json!([
            [["rows", 1], "GONE"],
            [["rows", 2], "INTERNAL_SERVER_ERROR"]
        ])
    );
}

#[tokio::test(start_paused = true)]
async fn a_converted_value_can_be_deferred_streamed_and_an_event() {
    let builder = Schema::builder(query()).subscription(query());
    let schema = builder.incremental_delivery(true).build().unwrap();

    let payloads = run_all(&schema, "{ row { ... @defer { id } } }").await;
    assert_eq!(payloads[1]["incremental"][0]["data"], json!({"id": 1}));

    let payloads = run_all(&schema, "{ range @stream(initialCount: 1) { slow } }").await;
    assert_eq!(payloads[0]["data"], json!({"range": [{"slow": 0}]}));
    assert_eq!(payloads[1]["incremental"][0]["items"], json!([{"slow": 1}]));

    let events = run_all(&schema, "subscription { rows { slow } }").await;
    assert_eq!(events[0], json!({"data": {"rows": {"slow": 2}}}));
    assert_eq!(faults(&events[1]), json!([[["rows"], "GONE"]]));
}

#[tokio::test]
async fn a_hook_sees_the_converted_value() {
    #[derive(Directive)]
    #[gql(on(field))]
    struct Double;

    #[hooks]
    impl Double {
        fn after(&self, outcome: &mut Outcome<'_>) {
            let id = outcome.object::<User>().map_or(0, |user| user.id);
            outcome.replace(vec![Row(2 * id)].pop());
        }
    }

    let schema = Schema::builder(query()).register_directive::<Double>();
    let query = "{ row @double { id } shared @double { id } batched @double { id } }";
    assert_eq!(
        data(&schema.build().unwrap(), query).await,
        json!({"row": {"id": 2}, "shared": {"id": 6}, "batched": {"id": 8}})
    );
}

#[tokio::test]
async fn an_input_is_checked_and_converted() {
    struct Timeout(Duration);

    #[stand_in]
    impl FromInput for Timeout {
        type Source = Option<u8>;

        fn from_input(seconds: Option<u8>) -> Result<Self> {
            let seconds = seconds.ok_or_else(|| Error::new("there must be a timeout"))?;
            Ok(Self(Duration::from_secs(seconds.into())))
        }

        fn to_input(&self) -> Option<u8> {
            self.0.as_secs().try_into().ok()
        }
    }

    #[derive(Object)]
    struct Query;

    #[resolvers]
    impl Query {
        fn millis(&self, #[gql(default = 2)] timeout: Timeout) -> Option<u32> {
            timeout.0.as_millis().try_into().ok()
        }

        fn strict(&self, _timeout: Timeout) -> Option<bool> {
            Some(true)
        }
    }

    let schema = schema(Query);
    assert_sdl(&schema, &["millis(timeout: Int = 2): Int"]);
    let response = run(&schema, "{ a: millis b: millis(timeout: 3) strict }").await;
    assert_eq!(
        response["data"],
        json!({"a": 2000, "b": 3000, "strict": null})
    );
    assert_eq!(
        response["errors"][0]["message"],
        "The argument `timeout` is invalid: there must be a timeout."
    );
}
