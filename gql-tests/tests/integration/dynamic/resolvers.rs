//! Each kind of resolver, and what it can ask of its context.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use futures_util::{StreamExt, stream};
use gql_core::dynamic::{AnyValue, Resolver};
use gql_core::{Batch, Error, Limits, Request, RequestData, Result, Schema, Value};
use serde_json::json;
use tokio::sync::Semaphore;
use tokio::time::sleep;

use super::{from_sdl, with_root};
use crate::support::{Tally, data, faults, run, run_all};

struct User {
    id: i32,
    name: String,
}

fn user(id: i32) -> AnyValue {
    AnyValue::opaque(User {
        id,
        name: format!("user{id}"),
    })
}

const USERS: &str = "
    type Query { users: [User]! }
    type User { id: Int!  name: String  plain: String  friends(step: Int! = 1): [User!]  boss: User }
";

fn users() -> gql_core::SchemaBuilder {
    let all = Resolver::future(|(), _| {
        Box::pin(async {
            sleep(Duration::from_millis(1)).await;
            Ok(vec![
                Ok(user(1)),
                Err(Error::new("Gone.").with_code("GONE")),
                Ok(user(3)),
            ])
        })
    });
    from_sdl(USERS)
        .resolver("Query.users", all)
        .resolver("User.id", Resolver::sync(|user: &User, _| Ok(user.id)))
        .resolver(
            "User.name",
            Resolver::getter(|user: &User| user.name.as_str()),
        )
}

#[tokio::test(start_paused = true)]
async fn any_rust_value_is_a_parent_and_an_item_fails_alone() {
    let response = run(&users().build().unwrap(), "{ users { id name } }").await;
    let expected = json!([{ "id": 1, "name": "user1" }, null, { "id": 3, "name": "user3" }]);
    assert_eq!(response["data"]["users"], expected);
    assert_eq!(faults(&response), json!([[["users", 1], "GONE"]]));
}

#[tokio::test(start_paused = true)]
async fn a_mistake_of_the_server_is_masked() {
    let builder = || {
        users()
            .resolver(
                "User.boss",
                Resolver::sync(|other: &String, _| Ok(other.clone())),
            )
            .resolver(
                "User.friends",
                Resolver::getter(|_: &User| -> &str { panic!("on purpose") }),
            )
    };
    let (masking, revealing) = (
        builder().build().unwrap(),
        builder().reveal_internal_errors(true).build().unwrap(),
    );
    for (field, reason) in [
        ("plain", "has no properties"),
        ("boss { id }", "takes a `alloc::string::String`"),
        ("friends { id }", "on purpose"),
    ] {
        let query = format!("{{ users {{ {field} }} }}");
        assert_eq!(
            run(&masking, &*query).await["errors"][0]["message"],
            "Internal server error"
        );
        assert!(
            run(&revealing, &*query).await["errors"][0]
                .to_string()
                .contains(reason),
            "{field}"
        );
    }
}

#[tokio::test(start_paused = true)]
async fn a_batch_resolver_is_called_once_for_each_level_and_set_of_arguments() {
    let calls = Arc::new(Mutex::new(Vec::new()));
    let log = calls.clone();
    let friends = Resolver::batch(
        |user: &User| Some(user.id),
        move |ids, field| {
            let log = log.clone();
            Box::pin(async move {
                let step: i32 = field.argument_as("step")?;
                log.lock().unwrap().push((ids.to_vec(), step));
                Ok(ids
                    .iter()
                    .filter(|id| **id != 4)
                    .map(|id| (*id, vec![user(id + step)]))
                    .collect())
            })
        },
    );
    let schema = users().resolver("User.friends", friends).build().unwrap();
    let response = run(
        &schema,
        "{ users { friends { friends { id } } far: friends(step: 10) { id } } }",
    )
    .await;
    let expected = json!([
        { "friends": [{ "friends": [{ "id": 3 }] }], "far": [{ "id": 11 }] },
        null,
        { "friends": [{ "friends": null }], "far": [{ "id": 13 }] },
    ]);
    assert_eq!(response["data"]["users"], expected);
    assert_eq!(
        *calls.lock().unwrap(),
        [(vec![1, 3], 1), (vec![1, 3], 10), (vec![2, 4], 1)]
    );
}

#[tokio::test(start_paused = true)]
async fn a_resolver_reaches_the_loaders() {
    struct Bosses(Tally);
    impl Batch for Bosses {
        type Key = i32;
        type Value = AnyValue;

        async fn load(
            &self,
            ids: &[i32],
            _: &RequestData,
        ) -> Result<HashMap<i32, Result<AnyValue>>> {
            self.0.add();
            Ok(ids.iter().map(|id| (*id, Ok(user(id * 10)))).collect())
        }
    }
    let boss = || {
        Resolver::future(|user: &User, field| {
            Box::pin(async { field.loader::<Bosses>()?.load(user.id).await })
        })
    };
    let (loads, query) = (Tally::default(), "{ users { boss { id } } }");
    let schema = users()
        .resolver("User.boss", boss())
        .loader(Bosses(loads.clone()))
        .build()
        .unwrap();
    assert_eq!(
        run(&schema, query).await["data"]["users"][2],
        json!({ "boss": { "id": 30 } })
    );
    assert_eq!(loads.get(), 1);
    let lacking = users().resolver("User.boss", boss()).build().unwrap();
    assert!(
        run(&lacking, query)
            .await
            .to_string()
            .contains("Internal server error")
    );
}

fn echo() -> Schema {
    let sdl = r#"
        type Query { echo(n: Int! = 7, page: Page = {}, one: One): Any  plain(n: Int!): Int }
        input Page { size: Float! = 2  ids: [ID!] = 5  order: Order = {by: NAME} }
        input Order { by: Key!  up: Boolean = true }
        input One @oneOf { a: Int }
        enum Key { NAME }
        scalar Any
    "#;
    let arguments = Resolver::sync(|(), field| {
        Ok(Value::Object(
            field.arguments().map(|(k, v)| (k, v.clone())).collect(),
        ))
    });
    from_sdl(sdl)
        .resolver("Query.echo", arguments)
        .build()
        .unwrap()
}

#[tokio::test]
async fn arguments_come_coerced_with_all_their_defaults() {
    let expected = json!({ "n": 7, "page": { "size": 2.0, "ids": ["5"], "order": { "by": "NAME", "up": true } } });
    assert_eq!(data(&echo(), "{ echo }").await["echo"], expected);
}

#[tokio::test]
async fn a_null_variable_never_reaches_a_non_null_place() {
    for (field, path) in [
        ("echo(n: $v)", json!(["n"])),
        ("plain(n: $v)", json!(["n"])),
        ("echo(page: {ids: [1, $w]})", json!(["page", "ids", 1])),
    ] {
        let declared = if field.contains("$v") {
            "$v: Int = 1"
        } else {
            "$w: ID = 1"
        };
        let request = Request::new(format!("query({declared}) {{ {field} }}"));
        let response = run(
            &echo(),
            request
                .with_variable("v", Value::Null)
                .with_variable("w", Value::Null),
        )
        .await;
        assert_eq!(
            response["errors"][0]["extensions"],
            json!({ "code": "BAD_USER_INPUT", "inputPath": path }),
            "{field}"
        );
    }
}

#[tokio::test]
async fn a_one_of_literal_takes_only_a_variable_that_is_declared_non_null() {
    for (declared, is_refused) in [("Int = 1", true), ("Int! = 1", false)] {
        let response = echo()
            .execute(format!("query($v: {declared}) {{ echo(one: {{a: $v}}) }}"))
            .await;
        assert_eq!(response.has_errors(), is_refused, "{declared}");
    }
}

#[tokio::test]
async fn every_resolver_can_look_ahead() {
    let asked = |field: &gql_core::Context<'_>| {
        let names: Vec<_> = field
            .selection()
            .fields()
            .iter()
            .map(|it| it.name())
            .collect();
        json!({ "a": names.join(" "), "b": field.path().len() })
    };
    let schema = from_sdl("type Query { now: T  later: T } type T { a: String  b: Int  c: Int }")
        .resolver(
            "Query.now",
            Resolver::sync(move |(), field| Ok(asked(field))),
        )
        .resolver(
            "Query.later",
            Resolver::future(move |(), field| Box::pin(async move { Ok(asked(field)) })),
        )
        .build()
        .unwrap();
    let expected = json!({ "now": { "a": "a b", "b": 1 }, "later": { "c": null, "a": "c a" } });
    assert_eq!(
        data(
            &schema,
            "{ now { a b c @skip(if: true) } later { ...{ c } a } }"
        )
        .await,
        expected
    );
}

fn ticker(dropped: &Tally) -> Schema {
    let dropped = dropped.clone();
    let ticks = Resolver::stream(move |(), field| {
        let guard = dropped.on_drop();
        Box::pin(async move {
            if field.argument_as("refuse")? {
                return Err(Error::new("No.").with_code("FORBIDDEN"));
            }
            let events = [
                Ok(json!({ "n": 1 })),
                Err(Error::new("Lost.").with_code("LOST")),
                Ok(json!(3)),
                Ok(json!({ "n": "x" })),
            ];
            Ok(stream::iter(events)
                .chain(stream::pending())
                .inspect(move |_| _ = &guard))
        })
    });
    let sdl = "type Query { s: Subscription } type Subscription { ticks(refuse: Boolean! = false): Tick } type Tick { n: Int }";
    from_sdl(sdl)
        .resolver("Subscription.ticks", ticks)
        .build()
        .unwrap()
}

#[tokio::test]
async fn an_event_fails_alone_and_a_client_that_leaves_drops_the_stream() {
    let dropped = Tally::default();
    let schema = ticker(&dropped);
    let events = schema.subscribe("subscription { ticks { n } }").take(4);
    let events: Vec<_> = events
        .map(|event| faults(&crate::support::json(&event)))
        .collect()
        .await;
    let expected = json!([
        [],
        [[["ticks"], "LOST"]],
        [[["ticks"], "INVALID_RESULT"]],
        [[["ticks", "n"], "INVALID_RESULT"]]
    ]);
    assert_eq!(json!(events), expected);
    tokio::task::yield_now().await;
    assert_eq!(dropped.get(), 1);

    let refused = run_all(&schema, "subscription { ticks(refuse: true) { n } }").await;
    assert_eq!(
        (refused.len(), faults(&refused[0])),
        (1, json!([[["ticks"], "FORBIDDEN"]]))
    );
    let nested = run(
        &schema,
        with_root("{ s { ticks { n } } }", json!({ "s": {} })),
    )
    .await;
    assert_eq!(faults(&nested), json!([[["s", "ticks"], "INVALID_RESULT"]]));
}

#[tokio::test(start_paused = true)]
async fn defer_and_stream_work_beside_a_pool_of_one() {
    let sdl = "
        directive @defer(if: Boolean! = true, label: String) on FRAGMENT_SPREAD | INLINE_FRAGMENT
        directive @stream(if: Boolean! = true, label: String, initialCount: Int! = 0) on FIELD
        type Query { rows: [Row]  feed: [Int] }
        type Row { id: Int  slow: Int }
    ";
    let slow = Resolver::future(|row: &serde_json::Value, field| {
        Box::pin(async move {
            let _connection = field.state::<Semaphore>().unwrap().acquire().await;
            sleep(Duration::from_millis(5)).await;
            Ok(row["id"].as_i64().map(|id| id * 2))
        })
    });
    let schema = from_sdl(sdl)
        .state(Semaphore::new(1))
        .resolver(
            "Query.rows",
            Resolver::sync(|(), _| Ok(json!([{ "id": 1 }, { "id": 2 }, "no row"]))),
        )
        .resolver(
            "Query.feed",
            Resolver::stream(|(), _| Box::pin(async { Ok(stream::iter(["1", "x", "3"])) })),
        )
        .resolver("Row.slow", slow)
        .build()
        .unwrap();
    let query = "{ rows @stream(initialCount: 1) { id ... @defer { slow } } feed @stream(initialCount: 1) }";
    let payloads = run_all(&schema, query).await;
    assert_eq!(
        payloads[0]["data"],
        json!({ "rows": [{ "id": 1 }], "feed": [1] })
    );
    let expected = json!({ "rows": [{ "id": 1, "slow": 2 }, { "id": 2, "slow": 4 }, null], "feed": [1, null, 3] });
    assert_eq!(
        gql_tests::increments::merge(&payloads, gql_core::IncrementalFormat::Draft2026).unwrap(),
        expected
    );
}

#[tokio::test(start_paused = true)]
async fn mutations_run_in_turn_and_limits_hold() {
    let count = Tally::default();
    let add = Resolver::future(move |(), field| {
        let count = count.clone();
        Box::pin(async move {
            sleep(Duration::from_secs(field.argument_as::<i32>("wait")? as u64)).await;
            Ok(count.add())
        })
    });
    let schema =
        from_sdl("type Query { q: Query  texts: [String] } type Mutation { add(wait: Int!): Int }")
            .resolver("Mutation.add", add)
            .limits(Limits::default().with_depth(3).with_response_bytes(4096))
            .build()
            .unwrap();
    assert_eq!(
        data(&schema, "mutation { a: add(wait: 2) b: add(wait: 1) }").await,
        json!({ "a": 1, "b": 2 })
    );
    let code = async |request: Request| {
        run(&schema, request).await["errors"][0]["extensions"]["code"].clone()
    };
    assert_eq!(
        code(Request::new("mutation { add(wait: 9) }").with_timeout(Duration::from_secs(1))).await,
        "TIMEOUT"
    );
    assert_eq!(
        code("{ q { q { q { texts } } } }".into()).await,
        "LIMIT_EXCEEDED"
    );
    assert_eq!(
        code(with_root(
            "{ texts }",
            json!({ "texts": vec!["long enough"; 1000] })
        ))
        .await,
        "LIMIT_EXCEEDED"
    );
}

#[tokio::test]
async fn the_deepest_request_needs_no_large_stack() {
    let schema = from_sdl("type Query { q: [[Query]]  n: Int }")
        .resolver("Query.q", Resolver::sync(|(), _| Ok(json!([[{ "n": 1 }]]))))
        .build()
        .unwrap();
    let response = schema
        .execute(format!("{}{{ n }}{}", "{ q ".repeat(127), "}".repeat(127)))
        .await;
    assert!(
        response.to_string().contains(r#"{"n":1}"#)
            || response.errors()[0].code() == Some("LIMIT_EXCEEDED")
    );
}
