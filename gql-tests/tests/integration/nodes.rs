//! Global ids, and the fields `node` and `nodes`.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Mutex};

use gql_core::federation::{Authenticated, RequiresScopes};
use gql_core::relay::{GlobalId, Node};
use gql_core::{
    Context, Error, Limits, Object, Request, RequestData, Result, Schema, SchemaBuilder, resolvers,
};
use serde_json::json;

use crate::support::{data, faults, run, run_all};

#[derive(Clone, Default)]
struct Calls(Arc<Mutex<Vec<String>>>);

impl Calls {
    fn note(&self, call: String) {
        self.0.lock().unwrap().push(call);
    }

    fn take(&self) -> String {
        std::mem::take(&mut *self.0.lock().unwrap()).join(" ")
    }
}

struct Admin;

fn admin_only(context: &Context<'_>) -> Result<()> {
    let refusal = || Error::new("No.").with_code("FORBIDDEN");
    context.data::<Admin>().map(drop).ok_or_else(refusal)
}

fn is_admin(data: &RequestData) -> bool {
    data.get::<Admin>().is_some()
}

#[derive(Object)]
#[gql(implements(Node), cache(max_age = 60))]
struct Book {
    id: GlobalId<Book>,
    title: String,
    #[gql(guard = admin_only)]
    price: Option<i32>,
}

#[derive(Object)]
#[gql(implements(Node), cache(max_age = 60))]
struct User {
    id: GlobalId<User, String>,
}

#[derive(Object)]
#[gql(implements(Node), visible = is_admin, cache(max_age = 60))]
struct Audit {
    id: GlobalId<Audit>,
}

#[derive(Object)]
struct Query;

#[resolvers]
impl Query {
    #[gql(node)]
    async fn book(
        keys: &[i64],
        #[gql(state)] calls: &Calls,
        context: &Context<'_>,
    ) -> HashMap<i64, Result<Book>> {
        let wants_title = context.selection().field("title").is_some();
        calls.note(format!("book{keys:?}"));
        tokio::task::yield_now().await;
        let find = |key| match key {
            13 => Err(Error::new("It is torn.").with_code("TORN")),
            _ => Ok(Book {
                id: GlobalId::new(key),
                title: if wants_title {
                    format!("book{key}")
                } else {
                    String::new()
                },
                price: Some(9),
            }),
        };
        let known = keys.iter().filter(|key| **key < 100);
        known.map(|key| (*key, find(*key))).collect()
    }

    #[gql(node, guard = admin_only)]
    fn user(keys: &[String], #[gql(state)] calls: &Calls) -> Result<BTreeMap<String, User>> {
        calls.note(format!("user{keys:?}"));
        let user = |key: &String| {
            (
                key.clone(),
                User {
                    id: key.clone().into(),
                },
            )
        };
        Ok(keys.iter().map(user).collect())
    }

    #[gql(node)]
    fn audit(keys: &[i64]) -> HashMap<i64, Audit> {
        let audit = |key: &i64| {
            (
                *key,
                Audit {
                    id: GlobalId::new(*key),
                },
            )
        };
        keys.iter().map(audit).collect()
    }

    fn key_of(&self, id: GlobalId<Book>) -> Option<String> {
        Some(id.key().to_string())
    }
}

fn builder(calls: &Calls) -> SchemaBuilder {
    let builder = Schema::builder(Query).node_fields();
    builder.state(calls.clone()).incremental_delivery(true)
}

fn schema() -> (Schema, Calls) {
    let calls = Calls::default();
    (builder(&calls).build().unwrap(), calls)
}

fn book(key: i64) -> String {
    GlobalId::<Book>::new(key).to_string()
}

fn user(key: &str) -> String {
    GlobalId::<User, _>::new(key).to_string()
}

fn nodes(ids: &[&str]) -> Request {
    Request::new(format!("{{ nodes(ids: {ids:?}) {{ id }} }}"))
}

#[test]
fn the_schema_is_what_relay_expects() {
    let sdl = schema().0.sdl();
    for line in [
        "node(id: ID!): Node\n",
        "nodes(ids: [ID!]!): [Node]!\n",
        "book(id: ID!): Book\n",
        "type Book implements Node",
    ] {
        assert!(sdl.contains(line), "{line}{sdl}");
    }
    apollo_compiler::Schema::parse_and_validate(sdl, "schema").unwrap();
}

#[tokio::test]
async fn one_call_for_each_type_serves_every_field() {
    let (schema, calls) = schema();
    let query = format!(
        "{{ all: nodes(ids: {:?}) {{ id }} one: node(id: {:?}) {{ ... on Book {{ title }} }} book(id: {:?}) {{ id }} }}",
        [book(2), user("a:b"), book(100), book(13), book(2)],
        book(3),
        book(4),
    );
    let response = run(&schema, Request::new(query).with_data(Admin)).await;
    assert_eq!(
        response["data"],
        json!({
            "all": [{"id": book(2)}, {"id": user("a:b")}, null, null, {"id": book(2)}],
            "one": {"title": "book3"},
            "book": {"id": book(4)},
        })
    );
    assert_eq!(faults(&response), json!([[["all", 3], "TORN"]]));
    assert_eq!(calls.take(), r#"book[2, 100, 13, 3, 4] user["a:b"]"#);
}

#[tokio::test]
async fn guards_hold_and_a_refused_id_is_not_fetched() {
    let (schema, calls) = schema();
    let response = run(&schema, nodes(&[&user("ada"), &book(1)])).await;
    assert_eq!(response["data"]["nodes"], json!([null, {"id": book(1)}]));
    assert_eq!(faults(&response), json!([[["nodes", 0], "FORBIDDEN"]]));
    assert_eq!(calls.take(), "book[1]");

    let query = format!(
        "{{ node(id: {:?}) {{ ... on Book {{ price }} }} }}",
        book(1)
    );
    assert_eq!(
        faults(&run(&schema, query).await),
        json!([[["node", "price"], "FORBIDDEN"]])
    );
}

#[tokio::test]
async fn the_guard_of_the_query_type_runs_once_for_each_id() {
    fn note(context: &Context<'_>) -> Result<()> {
        let id = context.argument("id").and_then(|id| id.as_str()).unwrap();
        let calls = context.state::<Calls>().unwrap();
        calls.note(format!("{}({id})", context.field_name()));
        admin_only(context)
    }
    #[derive(Object)]
    #[gql(guard = note)]
    struct Guarded;
    let calls = Calls::default();
    let builder = Schema::builder(Guarded).query(Query).node_fields();
    let schema = builder.state(calls.clone()).build().unwrap();
    let response = run(&schema, nodes(&[&book(1)])).await;
    assert_eq!(faults(&response), json!([[["nodes", 0], "FORBIDDEN"]]));
    assert_eq!(calls.take(), format!("book({})", book(1)));
}

#[tokio::test]
async fn a_hidden_type_is_like_one_that_does_not_exist() {
    let (schema, _) = schema();
    let (audit, unknown) = (GlobalId::<Audit>::new(1).to_string(), "Tm9uZTox");
    let hidden = run(&schema, nodes(&[&audit])).await;
    assert_eq!(hidden, run(&schema, nodes(&[unknown])).await);
    let shown = data(&schema, nodes(&[&audit]).with_data(Admin)).await;
    assert_eq!(shown, json!({"nodes": [{"id": audit}]}));
}

#[tokio::test]
async fn a_bad_id_fails_alone() {
    let (schema, calls) = schema();
    let spelled = |key| GlobalId::<Book, _>::new(key).to_string();
    let response = run(
        &schema,
        nodes(&["", "?", &spelled("x"), &spelled("+1"), &book(1)]),
    )
    .await;
    assert_eq!(
        response["data"]["nodes"],
        json!([null, null, null, null, {"id": book(1)}])
    );
    let expected: Vec<_> = (0..4)
        .map(|index| json!([["nodes", index], "BAD_USER_INPUT"]))
        .collect();
    assert_eq!(faults(&response), json!(expected));
    assert_eq!(calls.take(), "book[1]");
}

#[tokio::test]
async fn a_typed_id_refuses_those_of_other_types() {
    let (schema, _) = schema();
    let (own, other) = (book(7), user("7"));
    let query = format!(
        "{{ a: keyOf(id: {own:?}) b: keyOf(id: {other:?}) c: book(id: {other:?}) {{ id }} }}"
    );
    let response = run(&schema, query).await;
    assert_eq!(response["data"], json!({"a": "7", "b": null, "c": null}));
    assert_eq!(
        faults(&response),
        json!([[["b"], "BAD_USER_INPUT"], [["c"], "BAD_USER_INPUT"]])
    );
    assert!(
        response["errors"][0]["message"]
            .as_str()
            .unwrap()
            .contains("`Book`")
    );
}

#[tokio::test]
async fn nodes_can_be_streamed_and_deferred() {
    let (schema, _) = schema();
    let ids = [book(1), book(2)];
    let query = format!(
        "{{ nodes(ids: {ids:?}) @stream(initialCount: 1) {{ ... on Book @defer {{ title }} }} }}"
    );
    let text = json!(run_all(&schema, query).await).to_string();
    assert!(
        text.contains("book1") && text.contains("book2") && !text.contains("errors"),
        "{text}"
    );
}

#[tokio::test]
async fn what_a_guard_let_through_is_never_cached_publicly() {
    #[derive(Object)]
    #[gql(implements(Node), cache(max_age = 60))]
    struct Page {
        id: GlobalId<Page>,
    }
    #[derive(Object)]
    struct Pages;
    #[resolvers]
    impl Pages {
        #[gql(node, guard = |_| Ok::<_, Error>(()))]
        fn page(keys: &[i64]) -> HashMap<i64, Page> {
            HashMap::from([(keys[0], Page { id: keys[0].into() })])
        }
    }
    let schema = Schema::builder(Pages).node_fields().build().unwrap();
    let id = GlobalId::<Page>::new(1).to_string();
    let policy = schema.execute(nodes(&[&id])).await.cache_policy().unwrap();
    assert_eq!(
        (policy.max_age().as_secs(), policy.is_private()),
        (60, true)
    );
}

#[tokio::test]
async fn each_id_counts_toward_the_cost() {
    let limits = Limits::default().with_cost(4);
    let schema = builder(&Calls::default()).limits(limits).build().unwrap();
    let id = book(1);
    data(&schema, nodes(&[&id, &id])).await;
    let refused = run(&schema, nodes(&[&id, &id, &id])).await;
    assert_eq!(faults(&refused), json!([[null, "LIMIT_EXCEEDED"]]));
}

#[test]
fn mistakes_are_faults() {
    #[derive(Object)]
    struct Plain {
        id: GlobalId<Plain>,
    }
    #[derive(Object)]
    #[gql(implements(Node))]
    struct Orphan {
        id: GlobalId<Orphan>,
    }
    #[resolvers]
    impl Orphan {
        #[gql(node)]
        fn misplaced(_keys: &[i64]) -> HashMap<i64, Book> {
            HashMap::new()
        }
    }
    #[derive(Object)]
    struct Wrong {
        orphan: Option<Orphan>,
    }
    #[resolvers]
    impl Wrong {
        #[gql(node)]
        fn plain(_keys: &[i64]) -> HashMap<i64, Plain> {
            HashMap::new()
        }
        #[gql(node)]
        fn again(_keys: &[i64]) -> HashMap<i64, Book> {
            HashMap::new()
        }
        #[gql(node)]
        fn filtered(_keys: &[i64], _year: i32) -> HashMap<i64, Book> {
            HashMap::new()
        }
    }
    let built = builder(&Calls::default())
        .query(Wrong { orphan: None })
        .build();
    let fault = built.unwrap_err().to_string();
    for reason in [
        "only a resolver of the query type can",
        "not objects with `#[gql(implements(Node))]`",
        "another resolver looks up the same ids",
        "has an argument",
        "`Orphan` implements `Node`, but has no lookup",
    ] {
        assert!(fault.contains(reason), "{reason}\n{fault}");
    }
    let unrouted = Schema::builder(Query).state(Calls::default()).build();
    assert!(
        unrouted
            .unwrap_err()
            .to_string()
            .contains("Call the builder's `node_fields`")
    );
}

/// A schema with one kind of node, whose type and lookup have these options.
macro_rules! reports {
    ([$($of_type:tt)*], [$($of_lookup:tt)*]) => {{
        #[derive(Object)]
        #[gql(implements(Node), $($of_type)*)]
        struct Report {
            id: GlobalId<Report>,
        }

        #[derive(Object)]
        struct Query;

        #[resolvers]
        impl Query {
            #[gql(node, $($of_lookup)*)]
            fn report(keys: &[i64]) -> HashMap<i64, Report> {
                let report = |key: &i64| (*key, Report { id: GlobalId::new(*key) });
                keys.iter().map(report).collect()
            }
        }

        Schema::builder(Query).node_fields()
    }};
}

/// `Report:1`
const REPORT: &str = "UmVwb3J0OjE=";

#[tokio::test]
async fn an_id_costs_as_much_as_its_lookup() {
    use gql_core::directives::Cost;

    let builders: [fn() -> SchemaBuilder; 3] = [
        || reports!([], [cost = 10]),
        || reports!([], [directive = Cost::new(10)]),
        || reports!([directive = Cost::new(10)], []),
    ];
    for builder in builders {
        for (field, cost) in [
            (format!("report(id: {REPORT:?})"), 11),
            (format!("node(id: {REPORT:?})"), 11),
            (format!("nodes(ids: {:?})", [REPORT; 3]), 33),
        ] {
            for limit in [cost - 1, cost] {
                let schema = builder().limits(Limits::default().with_cost(limit));
                let query = format!("{{ {field} {{ id }} }}");
                let response = schema.build().unwrap().execute(query).await;
                assert_eq!(response.has_errors(), limit < cost, "{field}: {response}");
            }
        }
    }
    let fault = reports!([], [cost = |_, below| below]).build().unwrap_err();
    assert!(fault.to_string().contains("Give it a number"), "{fault}");
}

#[test]
fn a_routers_rule_on_a_lookup_must_be_on_its_type() {
    for builder in [
        reports!([], [directive = Authenticated]),
        reports!(
            [directive = RequiresScopes::new(["a"])],
            [directive = RequiresScopes::new(["b"])]
        ),
    ] {
        let fault = builder.subgraph().build().unwrap_err().to_string();
        assert!(fault.contains("would not enforce on `node`"), "{fault}");
    }
    let both = reports!([directive = Authenticated], [directive = Authenticated]);
    assert!(both.subgraph().build().is_ok());
}

#[tokio::test]
async fn a_guards_selection_has_the_id_by_every_route() {
    fn hide_the_first(context: &Context<'_>) -> Result<()> {
        match context.selection().arguments().get("id") {
            Some(id) if id.as_str() == Some(REPORT) => {
                Err(Error::new("No.").with_code("FORBIDDEN"))
            }
            _ => Ok(()),
        }
    }
    let schema = reports!([], [guard = hide_the_first]).build().unwrap();
    let query = format!(
        "{{ report(id: {REPORT:?}) {{ id }} node(id: {REPORT:?}) {{ id }} nodes(ids: {REPORT:?}) {{ id }} }}"
    );
    assert_eq!(
        faults(&run(&schema, query).await),
        json!([
            [["report"], "FORBIDDEN"],
            [["node"], "FORBIDDEN"],
            [["nodes", 0], "FORBIDDEN"]
        ])
    );
}

#[tokio::test]
async fn a_rule_on_node_itself_holds() {
    use gql_core::dynamic::Rule;

    let builder = || reports!([], []).limits(Limits::default().with_cost(10));
    let query = format!("{{ node(id: {REPORT:?}) {{ id }} }}");
    let guarded = builder().rule("Query.node", Rule::guard(admin_only));
    let response = run(&guarded.build().unwrap(), &query).await;
    assert_eq!(faults(&response), json!([[["node"], "FORBIDDEN"]]));
    let dear = builder().rule("Query.node", Rule::cost(10));
    let response = dear.build().unwrap().execute(query).await;
    assert_eq!(response.refusal_code(), Some("LIMIT_EXCEEDED"));
}
