//! `@defer`, `@stream`, and lists that come from streams.

use std::time::Duration;

use futures_util::{Stream, StreamExt, stream};
use gql_core::{Error, IncrementalFormat, Limits, Object, Request, Schema, State, resolvers};
use gql_tests::{cases, conformance, increments};
use serde_json::{Value, json};

use crate::support::{Tally, data, faults, json, run, run_all};

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

fn merge(payloads: &[Value], format: IncrementalFormat) -> Value {
    increments::merge(payloads, format).unwrap_or_else(|fault| panic!("{fault}: {payloads:?}"))
}

/// Adds `@defer` and `@stream` where they are allowed, and repeats some selections under a `@defer`.
fn sprinkle(query: &str, random: &mut fastrand::Rng) -> Option<String> {
    use apollo_compiler::ast::{Definition, Document, OperationType, Selection};

    fn directive(text: &str) -> apollo_compiler::Node<apollo_compiler::ast::Directive> {
        let document = Document::parse(format!("query {text} {{ a }}"), "").unwrap();
        document.definitions[0].directives()[0].clone()
    }

    fn visit(
        set: &mut Vec<Selection>,
        may_defer: bool,
        streams: &[Option<usize>],
        random: &mut fastrand::Rng,
    ) {
        const LISTS: [&str; 7] = [
            "kids",
            "slowKids",
            "strictKids",
            "hardKids",
            "grid",
            "things",
            "entities",
        ];
        for mut selection in std::mem::take(set) {
            match &mut selection {
                Selection::Field(field) => {
                    let field = field.make_mut();
                    // Merged fields must agree, so the choice is made for each name.
                    if let Some(count) = LISTS
                        .iter()
                        .position(|name| field.name == *name)
                        .and_then(|list| streams[list])
                    {
                        field
                            .directives
                            .push(directive(&format!("@stream(initialCount: {count})")));
                    }
                    visit(&mut field.selection_set, true, streams, random);
                }
                Selection::InlineFragment(inline) => visit(
                    &mut inline.make_mut().selection_set,
                    may_defer,
                    streams,
                    random,
                ),
                Selection::FragmentSpread(spread) if may_defer && random.bool() => {
                    spread.make_mut().directives.push(directive("@defer"))
                }
                Selection::FragmentSpread(_) => {}
            }
            let deferred = |selection: Selection| {
                let directives = [directive("@defer")].into_iter().collect();
                Selection::InlineFragment(
                    apollo_compiler::ast::InlineFragment {
                        type_condition: None,
                        directives,
                        selection_set: vec![selection],
                    }
                    .into(),
                )
            };
            match if may_defer { random.u8(..8) } else { u8::MAX } {
                0 | 1 => set.push(deferred(selection)),
                2 => set.extend([deferred(selection.clone()), deferred(deferred(selection))]),
                3 => set.extend([deferred(selection.clone()), selection]),
                4 if let Some(previous) = set.pop() => {
                    let Selection::InlineFragment(mut both) = deferred(previous) else {
                        unreachable!()
                    };
                    both.make_mut().selection_set.push(selection.clone());
                    set.extend([Selection::InlineFragment(both), deferred(selection)]);
                }
                _ => set.push(selection),
            }
        }
    }

    let mut document = Document::parse(query, "").ok()?;
    let streams: Vec<_> = (0..7)
        .map(|_| random.bool().then(|| random.usize(..3)))
        .collect();
    for definition in &mut document.definitions {
        match definition {
            Definition::OperationDefinition(operation)
                if operation.operation_type == OperationType::Subscription =>
            {
                return None;
            }
            Definition::OperationDefinition(operation) => {
                let is_query = operation.operation_type == OperationType::Query;
                visit(
                    &mut operation.make_mut().selection_set,
                    is_query,
                    &streams,
                    random,
                );
            }
            Definition::FragmentDefinition(fragment) => {
                let may_defer = fragment.type_condition != "Mutation";
                visit(
                    &mut fragment.make_mut().selection_set,
                    may_defer,
                    &streams,
                    random,
                );
            }
            _ => return None,
        }
    }
    Some(document.to_string())
}

#[tokio::test]
async fn merged_payloads_equal_the_plain_answer() {
    let schema = conformance::schema();
    let mut random = fastrand::Rng::with_seed(6);
    let mut incremental = 0;
    for case in cases::all()
        .iter()
        .filter(|case| case.clean_data().is_some() && case.group() != "introspection")
    {
        let request = Request::from_json(case.request().to_string().as_bytes()).unwrap();
        for format in [IncrementalFormat::Draft2026, IncrementalFormat::Draft2022].repeat(3) {
            let Some(query) = sprinkle(request.query(), &mut random) else {
                continue;
            };
            let plain = data(&schema, request.clone()).await;
            let request = request
                .clone()
                .with_query(&query)
                .with_incremental_format(format);
            let payloads = run_all(&schema, request.clone()).await;
            assert_eq!(merge(&payloads, format), plain, "{query}\n{payloads:?}");
            assert_eq!(data(&schema, request).await, plain, "{query}");
            incremental += usize::from(payloads.len() > 1);
        }
    }
    assert!(incremental > 500, "only {incremental} were incremental");
}

#[tokio::test]
async fn payloads_keep_the_protocol_when_fields_fail() {
    let schema = conformance::schema();
    let mut random = fastrand::Rng::with_seed(7);
    for case in cases::all()
        .iter()
        .filter(|case| case.group() == "random" && case.clean_data().is_none())
    {
        let request = Request::from_json(case.request().to_string().as_bytes()).unwrap();
        let Some(query) = sprinkle(request.query(), &mut random) else {
            continue;
        };
        merge(
            &run_all(&schema, request.clone().with_query(&query)).await,
            IncrementalFormat::Draft2026,
        );
        // With nulls in place no error hides anything, so the data must be the same too.
        let request = request.with_error_mode(gql_core::ErrorMode::Null);
        let merged = merge(
            &run_all(&schema, request.clone().with_query(&query)).await,
            IncrementalFormat::Draft2026,
        );
        assert_eq!(merged, run(&schema, request).await["data"], "{query}");
    }
}

async fn payloads(query: &str) -> Vec<Value> {
    run_all(&conformance::schema(), query).await
}

#[tokio::test]
async fn a_deferred_fragment_follows_its_object() {
    let query =
        r#"{ node { id child { id } ... @defer(label: "rest") { id name child { name } } } }"#;
    let first = json!({"node": {"id": 1, "child": {"id": 8}}});
    let rest = json!([{"id": "0", "subPath": ["child"], "data": {"name": "n8"}}, {"id": "0", "data": {"name": "n1"}}]);
    assert_eq!(
        payloads(query).await,
        [
            json!({"data": first, "pending": [{"id": "0", "path": ["node"], "label": "rest"}], "hasNext": true}),
            json!({"incremental": rest, "completed": [{"id": "0"}], "hasNext": false}),
        ]
    );
}

#[tokio::test]
async fn nothing_pending_gives_an_ordinary_response() {
    for query in [
        "{ node { id ... @defer { id } } }",
        "{ node { ... @defer(if: false) { id } } }",
    ] {
        assert_eq!(
            payloads(query).await,
            [json!({"data": {"node": {"id": 1}}})]
        );
    }
    let nulled = payloads("{ softNode { ... @defer { id } slowHard(every: 1) } }").await;
    assert_eq!((nulled.len(), nulled[0].get("hasNext")), (1, None));
}

#[tokio::test]
async fn a_null_stops_at_the_deferred_boundary() {
    let query = "{ node { id ... @defer { name hard(every: 1) ... @defer { ratio } } ... @defer { soft(every: 1) } } }";
    let payloads = payloads(query).await;
    assert_eq!(
        merge(&payloads, IncrementalFormat::Draft2026),
        json!({"node": {"id": 1, "soft": null}})
    );
    assert_eq!(
        faults(&payloads[1]["completed"][0]),
        json!([[["node", "hard"], "FAILED"]])
    );
    assert_eq!(
        faults(&payloads[1]["incremental"][0]),
        json!([[["node", "soft"], "FAILED"]])
    );

    let request = Request::new(query).with_incremental_format(IncrementalFormat::Draft2022);
    let failed = &run_all(&conformance::schema(), request).await[1]["incremental"][0];
    assert_eq!(
        (failed.get("data"), &failed["path"]),
        (Some(&json!(null)), &json!(["node"]))
    );
}

#[tokio::test]
async fn a_failing_item_is_null_or_ends_its_stream() {
    // The children of node 1 are 8, 9, 10 and 11.
    let soft = payloads("{ node { kids(n: 4, every: 5) @stream(initialCount: 1) { id } } }").await;
    assert_eq!(
        soft[1]["incremental"][0]["items"],
        json!([{"id": 9}, null, {"id": 11}])
    );
    assert_eq!(
        faults(&soft[1]["incremental"][0]),
        json!([[["node", "kids", 2], "FAILED"]])
    );
    assert_eq!(soft[1]["completed"], json!([{"id": "0"}]));

    let hard =
        payloads("{ node { hardKids(n: 4, every: 5) @stream(initialCount: 1) { id } } }").await;
    assert_eq!(
        merge(&hard, IncrementalFormat::Draft2026),
        json!({"node": {"hardKids": [{"id": 8}, {"id": 9}]}})
    );
    assert_eq!(
        faults(&hard[1]["completed"][0]),
        json!([[["node", "hardKids", 2], "FAILED"]])
    );
}

#[tokio::test]
async fn a_negative_initial_count_is_an_error_at_the_list() {
    let responses = payloads("{ node { strictKids @stream(initialCount: -1) { id } } }").await;
    assert_eq!(
        faults(&responses[0]),
        json!([[["node", "strictKids"], "BAD_USER_INPUT"]])
    );
}

#[derive(Clone, Default)]
struct Probe {
    pulls: Tally,
    drops: Tally,
}

#[derive(Object)]
struct Query;

#[resolvers]
impl Query {
    /// One row a second. Row 2 fails, and row `last` fails for good.
    fn rows(&self, n: i32, last: Option<i32>) -> Option<impl Stream<Item = Result<i32, Error>>> {
        Some(stream::iter(0..n).then(move |row| async move {
            tokio::time::sleep(Duration::from_secs(1)).await;
            match row {
                _ if Some(row) == last => Err(Error::new("lost").with_code("LOST").terminal()),
                2 => Err(Error::new("bad row").with_code("BAD_ROW")),
                _ => Ok(row),
            }
        }))
    }

    fn endless(&self, probe: &State<Probe>) -> impl Stream<Item = u32> {
        let guard = probe.drops.on_drop();
        stream::repeat_with(move || {
            let _ = &guard;
            probe.pulls.add() as u32
        })
    }

    async fn slow(&self) -> Option<i32> {
        tokio::time::sleep(Duration::from_secs(60)).await;
        Some(1)
    }
}

fn rows() -> (Schema, Probe) {
    let probe = Probe::default();
    let builder = Schema::builder(Query)
        .state(probe.clone())
        .incremental_delivery(true);
    (
        builder
            .limits(Limits::default().with_response_bytes(100_000))
            .build()
            .unwrap(),
        probe,
    )
}

#[tokio::test(start_paused = true)]
async fn a_stream_is_an_ordinary_list_without_the_directive() {
    let response = run(
        &rows().0,
        "{ rows(n: 4) cut: rows(n: 4, last: 1) none: rows(n: 0) }",
    )
    .await;
    assert_eq!(
        response["data"],
        json!({"rows": [0, 1, null, 3], "cut": [0, null], "none": []})
    );
    assert_eq!(
        faults(&response),
        json!([[["rows", 2], "BAD_ROW"], [["cut", 1], "LOST"]])
    );
    assert_eq!(
        faults(&run(&rows().0, "{ endless }").await)[0][1],
        "LIMIT_EXCEEDED"
    );
}

#[tokio::test(start_paused = true)]
async fn streamed_items_leave_as_they_come() {
    let start = tokio::time::Instant::now();
    let responses = rows()
        .0
        .subscribe("{ rows(n: 4) @stream(initialCount: 1) }");
    let timed: Vec<_> = responses
        .map(|response| (start.elapsed().as_secs(), json(&response)))
        .collect()
        .await;
    let (seconds, payloads): (Vec<_>, Vec<_>) = timed.into_iter().unzip();
    assert_eq!(seconds, [1, 2, 3, 4]);
    assert_eq!(
        merge(&payloads, IncrementalFormat::Draft2026),
        json!({"rows": [0, 1, null, 3]})
    );
    assert_eq!(
        faults(&payloads[2]["incremental"][0]),
        json!([[["rows", 2], "BAD_ROW"]])
    );
}

#[tokio::test]
async fn a_slow_reader_holds_a_streamed_source_back() {
    let (schema, probe) = rows();
    let mut responses = schema.subscribe("{ endless @stream }");
    let mut received = 0;
    // In all, several times the limit on one response.
    while received < 60_000 {
        let payload = json(&responses.next().await.unwrap());
        assert_eq!(payload["hasNext"], true, "{payload}");
        received += list(&payload["incremental"][0]["items"]).len();
        assert!(probe.pulls.get() <= received + 32);
    }
    drop(responses);
    assert_eq!(probe.drops.get(), 1);
}

#[tokio::test(start_paused = true)]
async fn a_deadline_ends_what_is_still_pending() {
    let request = Request::new("{ rows(n: 99) @stream ... @defer { slow } }")
        .with_timeout(Duration::from_millis(2500));
    let payloads = run_all(&rows().0, request).await;
    assert_eq!(
        merge(&payloads, IncrementalFormat::Draft2026),
        json!({"rows": [0, 1, null], "slow": null})
    );
    assert_eq!(json!(payloads).to_string().matches("TIMEOUT").count(), 2);
}

#[tokio::test]
async fn the_directives_are_unknown_until_the_schema_opts_in() {
    let schema = conformance::builder()
        .incremental_delivery(false)
        .build()
        .unwrap();
    assert_eq!(
        faults(&run(&schema, "{ ... @defer { int } }").await),
        json!([[null, "GRAPHQL_VALIDATION_FAILED"]])
    );
}
