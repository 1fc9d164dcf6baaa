//! Transient and terminal errors, and the life of a source.

use futures_util::{FutureExt, Stream, StreamExt, stream};
use gql_core::{
    Error, ErrorMode, Object, Partial, Request, Schema, State, resolvers, subscriptions,
};
use serde_json::json;

use crate::support::{Tally, faults, run, run_all};

#[derive(Clone, Default)]
struct Probe {
    pulls: Tally,
    drops: Tally,
}

#[derive(Object)]
struct Event {
    id: i32,
}

#[resolvers]
impl Event {
    async fn odd(&self) -> Result<Option<i32>, Error> {
        gql_tests::conformance::stall(2).await;
        if self.id % 2 == 1 {
            Ok(Some(self.id))
        } else {
            Err(Error::new("even").with_code("EVEN"))
        }
    }
}

fn event(id: i32) -> Result<Event, Error> {
    match id {
        3 => Err(Error::new("skipped").with_code("TRANSIENT")),
        9 => Err(Error::new("closed").with_code("CLOSED").terminal()),
        13 => panic!("secret"),
        _ => Ok(Event { id }),
    }
}

#[derive(Object)]
struct Query {
    up: bool,
}

struct Subscription;

#[subscriptions]
impl Subscription {
    fn events(
        &self,
        ids: Vec<i32>,
        probe: &State<Probe>,
    ) -> impl Stream<Item = Result<Event, Error>> {
        let guard = probe.drops.on_drop();
        stream::iter(ids).map(move |id| {
            let _ = &guard;
            probe.pulls.add();
            event(id)
        })
    }

    async fn optional(&self, ids: Vec<i32>) -> impl Stream<Item = Result<Option<Event>, Error>> {
        stream::iter(ids).map(|id| event(id).map(Some))
    }

    async fn refused(&self) -> Result<impl Stream<Item = i32>, Error> {
        Err::<stream::Empty<i32>, _>(Error::new("no").with_code("NO"))
    }

    fn mixed(&self) -> impl Stream<Item = Result<Partial<i32>, Vec<Error>>> {
        let error = |code| Error::new("no").with_code(code);
        stream::iter([
            Ok(Partial::new(1).with_error(error("A"))),
            Err(vec![error("B"), error("C")]),
            Ok(Partial::new(2)),
        ])
    }
}

fn schema() -> (Schema, Probe) {
    let probe = Probe::default();
    (
        Schema::builder(Query { up: true })
            .subscription(Subscription)
            .state(probe.clone())
            .build()
            .unwrap(),
        probe,
    )
}

#[tokio::test]
async fn transient_errors_go_on_and_a_terminal_one_ends() {
    let responses = run_all(
        &schema().0,
        "subscription { it: events(ids: [1, 2, 3, 9, 5]) { odd } }",
    )
    .await;
    let data: Vec<_> = responses
        .iter()
        .map(|response| response.get("data").cloned())
        .collect();
    assert_eq!(
        data,
        [
            Some(json!({"it": {"odd": 1}})),
            Some(json!({"it": {"odd": null}})),
            Some(json!(null)),
            None
        ]
    );
    let faults: Vec<_> = responses.iter().map(faults).collect();
    assert_eq!(
        faults,
        [
            json!([]),
            json!([[["it", "odd"], "EVEN"]]),
            json!([[["it"], "TRANSIENT"]]),
            json!([[["it"], "CLOSED"]])
        ]
    );
}

#[tokio::test]
async fn a_nullable_event_fails_as_a_null_field() {
    let responses = run_all(&schema().0, "subscription { optional(ids: [3, 1]) { id } }").await;
    assert_eq!(
        [&responses[0]["data"], &responses[1]["data"]],
        [&json!({"optional": null}), &json!({"optional": {"id": 1}})]
    );
}

#[tokio::test]
async fn an_event_can_have_several_errors_or_a_value_with_errors() {
    let responses = run_all(&schema().0, "subscription { mixed }").await;
    assert_eq!(
        (&responses[0]["data"], faults(&responses[0])),
        (&json!({"mixed": 1}), json!([[["mixed"], "A"]]))
    );
    assert_eq!(
        faults(&responses[1]),
        json!([[["mixed"], "B"], [["mixed"], "C"]])
    );
    assert_eq!(responses[2], json!({"data": {"mixed": 2}}));
}

#[tokio::test]
async fn a_stream_that_cannot_be_made_is_a_refusal() {
    let responses = run_all(&schema().0, "subscription { refused }").await;
    assert_eq!((responses.len(), responses[0].get("data")), (1, None));
    assert_eq!(faults(&responses[0]), json!([[["refused"], "NO"]]));
}

#[tokio::test]
async fn a_terminal_error_or_a_panic_drops_the_source_first() {
    for (id, code) in [(9, "CLOSED"), (13, "INTERNAL_SERVER_ERROR")] {
        let (schema, probe) = schema();
        let mut responses = schema.subscribe(format!(
            "subscription {{ events(ids: [{id}, 1]) {{ id }} }}"
        ));
        let last = responses.next().await.unwrap();
        assert!(last.is_terminal() && !last.has_data() && !last.to_string().contains("secret"));
        assert_eq!(
            (last.errors()[0].code(), probe.drops.get()),
            (Some(code), 1)
        );
        assert!(responses.next().await.is_none());
    }
}

#[tokio::test]
async fn the_reader_sets_the_pace_and_ends_the_source() {
    let (schema, probe) = schema();
    let mut responses = schema.subscribe("subscription { events(ids: [1, 2, 4, 5]) { id } }");
    assert_eq!(probe.pulls.get(), 0);
    responses.next().now_or_never().unwrap();
    responses.next().now_or_never().unwrap();
    assert_eq!((probe.pulls.get(), probe.drops.get()), (2, 0));
    drop(responses);
    assert_eq!((probe.pulls.get(), probe.drops.get()), (2, 1));
}

#[tokio::test]
async fn halting_ends_one_event_only() {
    let request = Request::new("subscription { events(ids: [2, 1]) { odd } }")
        .with_error_mode(ErrorMode::Halt);
    let responses = run_all(&schema().0, request).await;
    assert_eq!(
        [&responses[0]["data"], &responses[1]["data"]],
        [&json!(null), &json!({"events": {"odd": 1}})]
    );
}

#[tokio::test]
async fn execute_refuses_a_subscription_and_subscribe_answers_a_query() {
    let (schema, _) = schema();
    assert_eq!(
        faults(&run(&schema, "subscription { mixed }").await),
        json!([[null, "BAD_REQUEST"]])
    );
    assert_eq!(
        run_all(&schema, "{ up }").await,
        [json!({"data": {"up": true}})]
    );
}
