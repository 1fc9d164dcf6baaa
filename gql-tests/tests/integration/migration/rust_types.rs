//! Maps, JSON, `()`, lock guards, wrappers, enums of other crates, and what interfaces and builders can state.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;
use std::time::Duration;

use futures_util::{Stream, StreamExt, stream};
use gql_core::{
    Enum, Input, Interface, Json, Maybe, Object, Output, Request, Result, Scalar, Schema, State,
    TypeNames, resolvers, subscriptions,
};
use serde::{Deserialize, Serialize};
use serde_json::json;
use tokio::sync::{Mutex, MutexGuard, OwnedRwLockReadGuard, RwLock, RwLockReadGuard};

use super::{assert_sdl, schema};
use crate::support::{data, faults, run, run_all};

#[derive(Serialize, Deserialize, Default)]
struct Point {
    x: i32,
}

#[tokio::test]
async fn a_map_is_a_json_object() {
    #[derive(Object)]
    struct Query {
        labels: BTreeMap<String, i32>,
    }

    #[resolvers]
    impl Query {
        fn echo(&self, #[gql(default)] points: HashMap<u8, Point>) -> Option<HashMap<u8, Point>> {
            Some(points)
        }
    }

    let schema = schema(Query {
        labels: [("a".into(), 1)].into(),
    });
    assert_sdl(
        &schema,
        &[
            "labels: JSONObject!",
            "echo(points: JSONObject! = {}): JSONObject",
        ],
    );
    let echo = |points: serde_json::Value| {
        let request = Request::new("query($p: JSONObject) { labels echo(points: $p) }");
        run(&schema, request.with_variable("p", points))
    };
    assert_eq!(
        echo(json!({"7": {"x": 1}})).await,
        json!({"data": {"labels": {"a": 1}, "echo": {"7": {"x": 1}}}})
    );
    for (points, path) in [
        (json!({"seven": {"x": 1}}), json!(["points", "seven"])),
        (json!({"7": {"x": "one"}}), json!(["points", "7"])),
        (
            json!({"7": {"x": 1}, "07": {"x": 2}}),
            json!(["points", "07"]),
        ),
        (json!([]), json!(["p"])),
    ] {
        let extensions = &echo(points).await["errors"][0]["extensions"];
        assert_eq!(
            *extensions,
            json!({"code": "BAD_USER_INPUT", "inputPath": path})
        );
    }
}

#[tokio::test]
async fn any_serde_type_is_json() {
    #[derive(Object)]
    struct Query {
        raw: serde_json::Value,
    }

    #[resolvers]
    impl Query {
        fn shift(&self, #[gql(default)] point: Json<Point>) -> Option<Json<[Point; 1]>> {
            Some(Json([Point { x: point.x + 1 }]))
        }
    }

    let schema = schema(Query { raw: json!(1) });
    assert_sdl(
        &schema,
        &["raw: JSON!", "shift(point: JSON! = { x: 0 }): JSON"],
    );
    let response = run(
        &schema,
        "{ a: shift b: shift(point: {x: 4}) c: shift(point: 4) }",
    )
    .await;
    assert_eq!(
        response["data"],
        json!({"a": [{"x": 1}], "b": [{"x": 5}], "c": null})
    );
    assert_eq!(faults(&response), json!([[["c"], "BAD_USER_INPUT"]]));
}

#[tokio::test]
async fn unit_is_true() {
    #[derive(Object)]
    struct Query;

    #[resolvers]
    impl Query {
        async fn wipe(&self) -> Result<()> {
            Ok(())
        }
    }

    let schema = schema(Query);
    assert_sdl(&schema, &["wipe: Boolean!"]);
    assert_eq!(data(&schema, "{ wipe }").await, json!({"wipe": true}));
}

#[tokio::test(start_paused = true)]
async fn a_guard_lends_its_value_and_is_then_released() {
    type Shared = Arc<RwLock<World>>;

    #[derive(Object)]
    struct World {
        n: i32,
    }

    #[resolvers]
    impl World {
        async fn slow(&self) -> i32 {
            tokio::time::sleep(Duration::from_secs(1)).await;
            self.n
        }
    }

    #[derive(Object)]
    #[gql(skip_fields)]
    struct Query(Mutex<Vec<i32>>);

    #[resolvers]
    impl Query {
        async fn world<'a>(&self, world: &'a State<Shared>) -> RwLockReadGuard<'a, World> {
            world.read().await
        }

        async fn list(&self) -> MutexGuard<'_, Vec<i32>> {
            self.0.lock().await
        }
    }

    #[subscriptions(name = "Subscription")]
    impl Query {
        fn worlds(&self, world: &State<Shared>) -> impl Stream<Item = OwnedRwLockReadGuard<World>> {
            stream::repeat(Shared::clone(world)).then(RwLock::read_owned)
        }
    }

    let world = Shared::new(RwLock::new(World { n: 1 }));
    let root = || Query(Mutex::new(vec![1, 2]));
    let builder = Schema::builder(root())
        .subscription(root())
        .state(world.clone());
    let schema = builder.incremental_delivery(true).build().unwrap();
    assert_eq!(
        data(&schema, "{ world { n slow } a: list b: list }").await,
        json!({"world": {"n": 1, "slow": 1}, "a": [1, 2], "b": [1, 2]})
    );
    let payloads = run_all(&schema, "{ world { ... @defer { slow } } }").await;
    assert_eq!(payloads[1]["incremental"][0]["data"], json!({"slow": 1}));

    let mut events = schema.subscribe("subscription { worlds { slow } }");
    let event = events.next().await.unwrap();
    assert_eq!(event.to_string(), r#"{"data":{"worlds":{"slow":1}}}"#);
    assert!(world.try_write().is_ok());

    let mut abandoned = Box::pin(schema.execute("{ world { slow } }"));
    assert!(futures_util::FutureExt::now_or_never(&mut abandoned).is_none());
    assert!(world.try_write().is_err());
    drop(abandoned);
    assert!(world.try_write().is_ok());
}

#[tokio::test]
async fn a_transparent_wrapper_is_on_the_sides_of_its_inner_type() {
    #[derive(Object)]
    struct Tag {
        n: i32,
        related: Tags,
    }

    #[derive(Input)]
    struct Ask {
        n: i32,
    }

    #[derive(Scalar)]
    #[gql(transparent)]
    struct Weight(f64);

    #[derive(Scalar)]
    #[gql(transparent)]
    struct Tags(Vec<Tag>);

    #[derive(Scalar)]
    #[gql(transparent)]
    struct Checked(Ask);

    #[derive(Scalar)]
    #[gql(transparent)]
    struct Patch(Maybe<i32>);

    #[derive(Scalar)]
    #[gql(transparent)]
    struct Stored<T>(Json<T>);

    #[derive(Scalar)]
    #[gql(transparent)]
    struct Text<'a>(&'a str);

    #[derive(Object)]
    struct Query {
        w: Weight,
        stored: Stored<Point>,
        text: Text<'static>,
    }

    #[resolvers]
    impl Query {
        fn tags(&self, a: Checked, patch: Patch) -> Tags {
            assert!(patch.0.is_absent());
            Tags(vec![Tag {
                n: a.0.n,
                related: Tags(Vec::new()),
            }])
        }
    }

    let schema = schema(Query {
        w: Weight(1.5),
        stored: Stored(Json(Point { x: 2 })),
        text: Text("t"),
    });
    assert_eq!(
        data(
            &schema,
            "{ w stored text tags(a: {n: 1}) { n related { n } } }"
        )
        .await,
        json!({"w": 1.5, "stored": {"x": 2}, "text": "t", "tags": [{"n": 1, "related": []}]})
    );
}

#[test]
fn a_remote_enum_converts_both_ways() {
    #[derive(Debug, PartialEq)]
    enum Domain {
        Open,
        Other(u8),
    }

    #[derive(Enum, Debug, PartialEq)]
    #[gql(remote = "Domain")]
    enum Status {
        Open,
        #[gql(skip)]
        Other(u8),
    }

    #[derive(Enum, Debug, PartialEq)]
    #[gql(remote = std::cmp::Ordering)]
    enum Order {
        Greater,
        Equal,
        Less,
    }

    assert_eq!(Status::from(Domain::Other(3)), Status::Other(3));
    assert_eq!(Domain::from(Status::Open), Domain::Open);
    assert_eq!(Order::from(1.cmp(&2)), Order::Less);
    assert_eq!(std::cmp::Ordering::from(Order::Greater), 2.cmp(&1));
}

#[test]
fn an_interface_keeps_the_arguments_that_it_states() {
    #[derive(Object)]
    struct Blog;

    #[resolvers]
    impl Blog {
        fn title(&self, _language: Option<&str>) -> i32 {
            0
        }

        fn posts(&self, #[gql(default = 10)] _page_size: i32, _drafts: Option<bool>) -> i32 {
            0
        }
    }

    #[derive(Interface)]
    #[gql(fields(title(), posts(#[gql(default = 10)] page_size: i32): Option<i32>))]
    enum Feed {
        Blog(Blog),
    }

    #[derive(Interface)]
    #[gql(fields(title(region: String)))]
    enum Unsatisfied {
        Blog(Blog),
    }

    #[derive(Object)]
    struct Query {
        feed: Feed,
    }

    let query = || Query {
        feed: Feed::Blog(Blog),
    };
    let interface = "interface Feed {\n  title: Int!\n  posts(pageSize: Int! = 10): Int\n}";
    assert_sdl(&schema(query()), &[interface]);
    let error = Schema::builder(query())
        .register::<Unsatisfied>()
        .build()
        .unwrap_err();
    assert!(error.to_string().contains("region"), "{error}");
    _ = Unsatisfied::Blog(Blog);
}

#[test]
fn an_input_that_nothing_names_can_be_registered() {
    #[derive(Object, Input)]
    struct Query {
        n: i32,
    }

    let schema = Schema::builder(Query { n: 0 }).register_input::<Query>();
    assert_sdl(
        &schema.build().unwrap(),
        &["input QueryInput {\n  n: Int!\n}"],
    );
}

#[tokio::test]
async fn a_function_can_compute_a_name() {
    #[derive(Object, Input)]
    #[gql(name_with = |names| format!("Entry_{}", names.of_output::<K>()), bound(K: Output + Input))]
    struct Entry<K> {
        key: K,
    }

    #[derive(Enum)]
    #[gql(name_with = sized)]
    enum Unit {
        Byte,
    }

    fn sized(names: &TypeNames<'_>) -> String {
        let ty = names.of_input::<Vec<Option<u64>>>();
        assert_eq!(ty.notation(), format!("[{}]!", ty.named()));
        format!("{}Unit", ty.named())
    }

    #[derive(Object)]
    struct Query {
        unit: Unit,
    }

    #[resolvers]
    impl Query {
        fn first(&self, entry: Entry<Vec<i64>>) -> Entry<i64> {
            Entry { key: entry.key[0] }
        }
    }

    let ours = schema(Query { unit: Unit::Byte });
    assert_sdl(
        &ours,
        &[
            "first(entry: Entry_Int64ListInput!): Entry_Int64!",
            "unit: UInt64Unit!",
        ],
    );
    assert_eq!(
        data(&ours, "{ first(entry: {key: 1}) { __typename } }").await,
        json!({"first": {"__typename": "Entry_Int64"}})
    );
    let wide = gql_core::Conventions::default().with_wide_ints(true);
    let theirs = super::schema_with(wide, Query { unit: Unit::Byte });
    assert_sdl(
        &theirs,
        &[
            "first(entry: Entry_IntListInput!): Entry_Int!",
            "unit: IntUnit!",
        ],
    );
}

/// The released derive accepted this, so the bounds that it now adds must not trip the lints on privacy.
#[deny(private_bounds, private_interfaces)]
#[allow(dead_code)]
mod public {
    #[derive(gql_core::Scalar)]
    struct Private(i32);

    #[derive(gql_core::Scalar)]
    #[gql(transparent)]
    pub struct Public(Private);
}
