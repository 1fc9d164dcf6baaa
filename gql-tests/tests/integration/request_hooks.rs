//! Code around a whole request, and the spans of an operation.

use std::sync::Mutex;
use std::time::Duration;

use futures_util::{Stream, stream};
use gql_core::{
    Data, Error, Object, Request, RequestData, RequestHook, Response, Result, Schema,
    SchemaBuilder, Value, resolvers, subscriptions,
};
use serde_json::json;

use crate::logs::Logs;
use crate::support::{Tally, data, faults, run, run_all};

#[derive(Default)]
struct Trail(Mutex<String>);

/// Leaves its name on the trail, and does what the request's extension of that name says.
struct Step(&'static str);

impl Step {
    fn is_told(&self, request: &Request, order: &str) -> bool {
        request.extensions().get(self.0).and_then(Value::as_str) == Some(order)
    }

    fn mark(&self, request: &Request, mark: &str) -> String {
        let mut trail = request.data().get::<Trail>().unwrap().0.lock().unwrap();
        *trail += mark;
        trail.clone()
    }
}

impl RequestHook for Step {
    async fn before(&self, request: &mut Request) -> Result<()> {
        if request.data().get::<Trail>().is_none() {
            request.data_mut().insert(Trail::default());
        }
        self.mark(request, self.0);
        assert!(!self.is_told(request, "panic before"));
        if self.is_told(request, "stall") {
            std::future::pending::<()>().await;
        }
        if self.is_told(request, "refuse") {
            return Err(Error::new("No.").with_code("REFUSED"));
        }
        Ok(())
    }

    async fn after(&self, request: &Request, response: &mut Response) {
        tokio::task::yield_now().await;
        assert!(!self.is_told(request, "panic after"));
        if self.is_told(request, "stall after") {
            std::future::pending::<()>().await;
        }
        response.set_extension("trail", self.mark(request, &self.0.to_uppercase()));
    }
}

struct Unlucky;

fn is_visible(request: &RequestData) -> bool {
    assert!(request.get::<Unlucky>().is_none());
    true
}

#[derive(Object)]
struct Query {
    plain: i32,
    #[gql(visible = is_visible)]
    shy: i32,
}

#[resolvers]
impl Query {
    fn visit(&self, trail: &Data<Trail>) -> bool {
        trail.0.lock().unwrap().push('-');
        true
    }

    fn quick(&self, _password: Option<&str>) -> i32 {
        1
    }

    async fn slow(&self) -> i32 {
        tokio::task::yield_now().await;
        1
    }

    #[gql(guard = |_| Ok::<_, Error>(()))]
    async fn guarded(&self, _: &gql_core::Context<'_>) -> i32 {
        1
    }
}

struct Subscription;

#[subscriptions]
impl Subscription {
    fn ticks(&self, ended: Option<&Data<Tally>>) -> impl Stream<Item = i32> + use<> {
        let guard = ended.map(|ended| ended.on_drop());
        stream::iter((1..=2).inspect(move |_| _ = &guard))
    }
}

fn builder() -> SchemaBuilder {
    Schema::builder(Query { plain: 1, shy: 1 })
        .subscription(Subscription)
        .incremental_delivery(true)
}

fn hooked() -> Schema {
    builder()
        .request_hook(Step("a"))
        .request_hook(Step("b"))
        .build()
        .unwrap()
}

fn telling(query: &str, order: &str) -> Request {
    Request::new(query).with_extensions([("b", order)].into_iter().collect())
}

#[tokio::test]
async fn hooks_nest_and_add_extensions() {
    assert_eq!(
        hooked().execute("{ visit }").await.to_string(),
        r#"{"data":{"visit":true},"extensions":{"trail":"ab-BA"}}"#
    );
}

#[tokio::test]
async fn hooks_see_a_request_that_is_refused() {
    let response = run(&hooked(), "{ visit").await;
    assert_eq!(faults(&response), json!([[null, "GRAPHQL_PARSE_FAILED"]]));
    assert_eq!(response["extensions"]["trail"], "abBA");
}

#[tokio::test(start_paused = true)]
async fn a_hook_that_refuses_panics_or_stalls_runs_nothing() {
    let schema = hooked();
    for (order, code) in [
        ("refuse", "REFUSED"),
        ("panic before", "INTERNAL_SERVER_ERROR"),
        ("stall", "TIMEOUT"),
    ] {
        let response = run(
            &schema,
            telling("{ visit }", order).with_timeout(Duration::from_secs(1)),
        )
        .await;
        assert_eq!(faults(&response), json!([[null, code]]));
        assert_eq!(response.get("data"), None);
        assert_eq!(response["extensions"]["trail"], "abA");
    }
    data(&schema, "{ visit }").await;
}

#[tokio::test]
async fn a_panic_afterwards_costs_one_request() {
    let (schema, ended) = (hooked(), Tally::default());
    for query in [
        "{ visit }",
        "subscription { ticks }",
        "{ plain ... @defer { slow } }",
    ] {
        let responses = run_all(
            &schema,
            telling(query, "panic after").with_data(ended.clone()),
        )
        .await;
        assert_eq!(
            responses.iter().map(faults).collect::<Vec<_>>(),
            [json!([[null, "INTERNAL_SERVER_ERROR"]])]
        );
    }
    assert_eq!(ended.get(), 1);
    data(&schema, "{ visit }").await;
}

#[tokio::test(start_paused = true)]
async fn a_stall_afterwards_ends_the_operation() {
    for query in [
        "{ visit }",
        "subscription { ticks }",
        "{ plain ... @defer { slow } }",
    ] {
        let request = telling(query, "stall after").with_data(Tally::default());
        let responses = run_all(&hooked(), request.with_timeout(Duration::from_secs(1))).await;
        assert_eq!(
            responses.iter().map(faults).collect::<Vec<_>>(),
            [json!([[null, "TIMEOUT"]])]
        );
    }
}

#[tokio::test]
async fn after_runs_on_each_event_and_increment() {
    for query in ["subscription { ticks }", "{ plain ... @defer { slow } }"] {
        let responses = run_all(&hooked(), query).await;
        let trails: Vec<_> = responses
            .iter()
            .map(|response| &response["extensions"]["trail"])
            .collect();
        assert_eq!(trails, ["abBA", "abBABA"], "{query}");
    }
}

#[tokio::test]
async fn a_panic_in_a_visibility_function_costs_one_request() {
    for schema in [builder().build().unwrap(), hooked()] {
        let request = || Request::new("{ shy }").with_data(Unlucky);
        assert_eq!(schema.operation_kind(&request()), None);
        for response in [
            run(&schema, request()).await,
            run_all(&schema, request()).await.remove(0),
        ] {
            assert_eq!(faults(&response), json!([[null, "INTERNAL_SERVER_ERROR"]]));
        }
        assert_eq!(data(&schema, "{ shy }").await["shy"], 1);
    }
}

const TRACED: &str = r#"query Mine($p: String) { plain quick(password: $p) a: slow guarded }"#;
const OPERATION_SPAN: &str =
    "graphql graphql.operation.type=query graphql.operation.name=\"Mine\"\n";

#[tokio::test]
async fn an_operation_has_one_span_without_its_variables() {
    let (schema, logs) = (builder().build().unwrap(), Logs::capture());
    data(
        &schema,
        Request::new(TRACED).with_variable("p", "swordfish"),
    )
    .await;
    assert_eq!(logs.text(), OPERATION_SPAN);
}

#[tokio::test]
async fn only_async_resolvers_can_have_spans() {
    let (schema, logs) = (
        builder().trace_resolvers(true).build().unwrap(),
        Logs::capture(),
    );
    data(&schema, TRACED).await;
    let span = |name, path| {
        format!(
            "graphql.resolve graphql.field.parent=\"Query\" graphql.field.name=\"{name}\" graphql.field.path=\"{path}\"\n"
        )
    };
    assert_eq!(
        logs.text(),
        [
            OPERATION_SPAN,
            &span("slow", "a"),
            &span("guarded", "guarded")
        ]
        .concat()
    );
}
