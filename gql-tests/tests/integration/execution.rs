//! Concurrency, order, cancellation and deadlines. The clock is Tokio's paused one, so nothing here is timed.

use std::sync::Mutex;
use std::time::Duration;

use futures_util::FutureExt;
use gql_core::{Data, Error, Object, Request, Schema, State, resolvers};
use serde_json::json;
use tokio::time::{Instant, sleep};

use crate::support::{Tally, data, faults, run};

#[derive(Clone, Default)]
struct Probe {
    calls: Tally,
    drops: Tally,
    log: std::sync::Arc<Mutex<Vec<String>>>,
}

#[derive(Object)]
struct Job {
    name: String,
}

#[resolvers]
impl Job {
    /// Borrows from an owned parent across a wait.
    async fn wait(&self, seconds: u32, probe: &State<Probe>) -> Option<&str> {
        let _guard = probe.drops.on_drop();
        sleep(Duration::from_secs(seconds.into())).await;
        probe.log.lock().unwrap().push(self.name.clone());
        Some(&self.name)
    }

    async fn fail(&self, seconds: u32) -> Result<i32, Error> {
        sleep(Duration::from_secs(seconds.into())).await;
        Err(Error::new("failed").with_code("FAILED"))
    }

    async fn dropped_after(&self, seconds: u32, probe: &State<Probe>) -> u32 {
        sleep(Duration::from_secs(seconds.into())).await;
        probe.drops.get() as u32
    }

    fn child(&self) -> Job {
        Job {
            name: format!("{}'", self.name),
        }
    }
}

struct User(&'static str);

#[derive(Object)]
struct Query;

#[resolvers]
impl Query {
    fn job(&self, name: String) -> Option<Job> {
        Some(Job { name })
    }

    fn jobs(&self, n: u32) -> Vec<Job> {
        (0..n)
            .map(|index| Job {
                name: index.to_string(),
            })
            .collect()
    }

    fn count(&self, probe: &State<Probe>) -> u32 {
        probe.calls.add() as u32
    }

    fn me(&self, user: Option<&Data<User>>) -> Option<&'static str> {
        user.map(|user| user.0)
    }
}

#[derive(Object)]
struct Mutation;

#[resolvers]
impl Mutation {
    fn start(&self, name: String, probe: &State<Probe>) -> Option<Job> {
        probe.log.lock().unwrap().push(format!("start {name}"));
        Some(Job { name })
    }
}

fn schema() -> (Schema, Probe) {
    let probe = Probe::default();
    (
        Schema::builder(Query)
            .mutation(Mutation)
            .state(probe.clone())
            .build()
            .unwrap(),
        probe,
    )
}

#[test]
fn the_schema_and_its_work_can_cross_threads() {
    fn shareable(_: impl Clone + Send + Sync + 'static) {}
    fn sendable<T: Send>(work: T) -> T {
        work
    }

    let (schema, _) = schema();
    shareable(schema.clone());
    drop(sendable(schema.subscribe("{ me }")));
    // It needs no runtime, either.
    assert_eq!(
        sendable(schema.execute("{ me }"))
            .now_or_never()
            .unwrap()
            .to_string(),
        r#"{"data":{"me":null}}"#
    );
}

#[tokio::test(start_paused = true)]
async fn siblings_and_items_run_concurrently() {
    let start = Instant::now();
    let data = data(
        &schema().0,
        "{ jobs(n: 500) { a: wait(seconds: 3) child { b: wait(seconds: 2) } } }",
    )
    .await;
    assert_eq!(
        data["jobs"][499],
        json!({"a": "499", "child": {"b": "499'"}})
    );
    assert_eq!(start.elapsed().as_secs(), 3);
}

#[tokio::test(start_paused = true)]
async fn each_mutation_finishes_its_selection_before_the_next_starts() {
    let (schema, probe) = schema();
    let query = r#"mutation { a: start(name: "a") { wait(seconds: 5) } __typename b: start(name: "b") { wait(seconds: 1) } }"#;
    assert_eq!(
        data(&schema, query).await.to_string(),
        r#"{"a":{"wait":"a"},"__typename":"Mutation","b":{"wait":"b"}}"#
    );
    assert_eq!(*probe.log.lock().unwrap(), ["start a", "a", "start b", "b"]);
}

#[tokio::test]
async fn a_repeated_field_is_resolved_once() {
    let query = "{ count count ... { count } ...F other: count } fragment F on Query { count }";
    assert_eq!(
        data(&schema().0, query).await,
        json!({"count": 1, "other": 2})
    );
}

#[tokio::test]
async fn a_cached_plan_takes_each_request_as_it_comes() {
    let (schema, _) = schema();
    let fields: String = (0..7)
        .map(|bit| format!("f{bit}: me @include(if: $v{bit}) "))
        .collect();
    let variables: String = (0..7).map(|bit| format!("$v{bit}: Boolean! ")).collect();
    // More settings than a plan keeps variants for.
    for setting in (0..128).chain(0..128) {
        let name = if setting % 2 == 0 { "ada" } else { "grace" };
        let request =
            Request::new(format!("query({variables}) {{ {fields} }}")).with_data(User(name));
        let request = (0..7).fold(request, |request, bit| {
            request.with_variable(&format!("v{bit}"), setting >> bit & 1 == 1)
        });
        let expected = (0..7)
            .filter(|bit| setting >> bit & 1 == 1)
            .map(|bit| (format!("f{bit}"), json!(name)));
        assert_eq!(
            data(&schema, request).await,
            serde_json::Value::Object(expected.collect())
        );
    }
}

#[tokio::test]
async fn a_null_condition_is_an_error_at_its_object() {
    let request = Request::new(
        r#"query($on: Boolean = true) { me job(name: "a") { name @include(if: $on) } }"#,
    );
    let response = run(
        &schema().0,
        request.with_variable("on", gql_core::Value::Null),
    )
    .await;
    assert_eq!(response["data"], json!({"me": null, "job": null}));
    assert_eq!(faults(&response), json!([[["job"], "BAD_USER_INPUT"]]));
}

#[tokio::test(start_paused = true)]
async fn work_under_a_null_is_dropped_at_once() {
    let (schema, probe) = schema();
    let query = r#"{
        doomed: job(name: "a") { wait(seconds: 100) child { wait(seconds: 100) child { fail(seconds: 1) } } }
        witness: job(name: "b") { droppedAfter(seconds: 2) }
    }"#;
    let start = Instant::now();
    let response = run(&schema, query).await;
    assert_eq!(
        response["data"],
        json!({"doomed": null, "witness": {"droppedAfter": 2}})
    );
    assert_eq!(
        faults(&response),
        json!([[["doomed", "child", "child", "fail"], "FAILED"]])
    );
    assert_eq!(
        (start.elapsed().as_secs(), probe.log.lock().unwrap().len()),
        (2, 0)
    );
}

#[tokio::test(start_paused = true)]
async fn dropping_a_request_cancels_its_resolvers() {
    let (schema, probe) = schema();
    assert!(
        schema
            .execute("{ jobs(n: 3) { wait(seconds: 1) } }")
            .now_or_never()
            .is_none()
    );
    assert_eq!(probe.drops.get(), 3);
}

#[tokio::test(start_paused = true)]
async fn a_deadline_fails_only_what_is_unfinished() {
    let (schema, probe) = schema();
    let query = r#"{ job(name: "a") { name quick: wait(seconds: 1) slow: wait(seconds: 9) } hard: job(name: "b") { fail(seconds: 9) } }"#;
    let response = run(
        &schema,
        Request::new(query).with_timeout(Duration::from_secs(5)),
    )
    .await;
    assert_eq!(
        response["data"],
        json!({"job": {"name": "a", "quick": "a", "slow": null}, "hard": null})
    );
    assert_eq!(
        faults(&response),
        json!([[["job", "slow"], "TIMEOUT"], [["hard", "fail"], "TIMEOUT"]])
    );
    assert_eq!(probe.drops.get(), 2);
}

#[tokio::test(start_paused = true)]
async fn no_mutation_starts_after_the_deadline() {
    let (schema, probe) = schema();
    let query =
        r#"mutation { a: start(name: "a") { wait(seconds: 9) } b: start(name: "b") { name } }"#;
    let response = run(
        &schema,
        Request::new(query).with_timeout(Duration::from_secs(5)),
    )
    .await;
    assert_eq!(response["data"], json!({"a": {"wait": null}, "b": null}));
    assert_eq!(
        faults(&response),
        json!([[["a", "wait"], "TIMEOUT"], [["b"], "TIMEOUT"]])
    );
    assert_eq!(*probe.log.lock().unwrap(), ["start a"]);
}

#[tokio::test]
async fn a_read_only_request_cannot_mutate() {
    let (schema, probe) = schema();
    let response = schema
        .execute(Request::new(r#"mutation { start(name: "a") { name } }"#).read_only())
        .await;
    assert_eq!(response.refusal_code(), Some("MUTATION_NOT_ALLOWED"));
    assert!(probe.log.lock().unwrap().is_empty());
}

#[tokio::test]
async fn a_request_makes_progress_when_tokio_has_no_budget_left() {
    while tokio::task::coop::has_budget_remaining() {
        tokio::task::coop::consume_budget().await;
    }
    let schema = gql_tests::conformance::schema();
    let mut response = Box::pin(schema.execute("{ node(id: 2) { slowHard } }"));
    let finished = (0..10).find_map(|_| (&mut response).now_or_never());
    assert_eq!(
        finished.unwrap().to_string(),
        r#"{"data":{"node":{"slowHard":2}}}"#
    );
}
