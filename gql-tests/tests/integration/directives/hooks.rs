//! What `before` and `after` see and can do, and their order.

use futures_util::{Stream, stream};
use gql_core::{
    Answer, Context, Directive, Enum, Error, FieldError, Interface, Map, Object, Outcome, Result,
    Schema, Value, hooks, resolvers, subscriptions,
};
use serde_json::json;

use super::{Journal, note};
use crate::support::{data, faults, run, run_all};

#[derive(Directive)]
#[gql(on(object, interface, field_definition, field), repeatable)]
struct Mark {
    name: String,
}

#[hooks]
impl Mark {
    fn before(&self, context: &Context<'_>) -> Result<()> {
        note(context, format!("{}(", self.name));
        Ok(())
    }

    async fn after(&self, _: &mut Outcome<'_>, context: &Context<'_>) {
        tokio::task::yield_now().await;
        note(context, format!("){}", self.name));
    }
}

fn mark(name: &str) -> Mark {
    Mark { name: name.into() }
}

#[derive(Clone, Copy, PartialEq, Enum)]
enum Act {
    Refuse,
    Panic,
    Answer,
}

impl Act {
    fn on(self, value: &Option<Value>) -> Result<Value> {
        match self {
            Self::Refuse => Err(Error::new("No.").with_code("REFUSED")),
            Self::Panic => panic!("a hook's secret"),
            Self::Answer => Ok(value.clone().unwrap_or_default()),
        }
    }
}

/// The same four hooks, which the tests steer from the query.
macro_rules! actors {
    ($($before:ident $after:ident $($asynchrony:ident $pause:expr)?;)*) => {$(
        #[derive(Directive)]
        #[gql(on(field, field_definition))]
        struct $before {
            #[gql(default = Act::Answer)]
            act: Act,
            value: Option<Value>,
        }

        #[hooks]
        impl $before {
            $($asynchrony)? fn before(&self) -> Result<Option<Answer>> {
                $($pause;)?
                Ok(Some(Answer::new(self.act.on(&self.value)?)))
            }
        }

        #[derive(Directive)]
        #[gql(on(field))]
        struct $after {
            #[gql(default = Act::Answer)]
            act: Act,
            value: Option<Value>,
        }

        #[hooks]
        impl $after {
            $($asynchrony)? fn after(&self, outcome: &mut Outcome<'_>) -> Result<()> {
                $($pause;)?
                outcome.replace(self.act.on(&self.value)?);
                Ok(())
            }
        }
    )*};
}

actors! {
    Early Late;
    SlowEarly SlowLate async tokio::task::yield_now().await;
}

const ACTORS: [&str; 4] = ["early", "late", "slowEarly", "slowLate"];

#[derive(Directive)]
#[gql(on(field_definition))]
struct Describe;

#[hooks]
impl Describe {
    fn before(&self, context: &Context<'_>) -> Result<Option<Answer>> {
        let arguments = context
            .arguments()
            .map(|(name, value)| (name, value.clone()));
        Ok(Some(Answer::new(format!(
            "{}.{} of {:?} at {} with {}",
            context.parent_type(),
            context.field_name(),
            context.parent::<Item>().map(|item| item.int),
            json!(context.path()),
            Value::from(arguments.collect::<Map>()),
        ))))
    }
}

#[derive(Debug, thiserror::Error, FieldError)]
#[error("{0} is missing")]
#[gql(code = "MISSING")]
struct Missing(i32);

#[derive(Directive)]
#[gql(on(field_definition))]
struct Recover;

#[hooks]
impl Recover {
    fn after(&self, outcome: &mut Outcome<'_>) {
        if let Some(&Missing(id)) = outcome.error() {
            outcome.replace(-id);
        }
    }
}

#[derive(Directive)]
#[gql(on(field))]
struct NextItem;

#[hooks]
impl NextItem {
    fn after(&self, outcome: &mut Outcome<'_>) {
        let int = outcome.object::<Item>().map_or(0, |item| item.int);
        outcome.replace(item(int + 1));
    }
}

#[derive(Clone, Object)]
struct Item {
    int: i32,
    maybe: Option<i32>,
    float: Option<f64>,
    text: Option<&'static str>,
    act: Option<Act>,
    wide: Option<u64>,
    list: Option<Vec<i32>>,
}

#[resolvers]
impl Item {
    #[gql(directive = Describe)]
    fn about(&self, _a: Option<f64>, #[gql(default = 7)] _b: i32, _c: Option<i32>) -> String {
        unreachable!("the hook answers")
    }
}

fn item(int: i32) -> Item {
    Item {
        int,
        maybe: None,
        float: None,
        text: None,
        act: None,
        wide: None,
        list: None,
    }
}

#[derive(Object)]
#[gql(directive = mark("type"))]
struct Layered;

#[resolvers(directive = mark("block"))]
impl Layered {
    #[gql(directive = mark("first"), directive = mark("second"))]
    fn deep(&self, context: &Context<'_>) -> i32 {
        note(context, "resolver");
        1
    }
}

#[derive(Interface)]
#[gql(directive = mark("interface"), fields(#[gql(directive = mark("declared"))] deep))]
enum Deep {
    Layered(Layered),
}

#[derive(Object)]
struct Query {
    item: Option<Item>,
    items: Vec<Item>,
    layered: Option<Deep>,
}

#[resolvers]
impl Query {
    #[gql(directive = Recover)]
    async fn find(&self, id: i32) -> Result<i32, Missing> {
        if id > 1 { Err(Missing(id)) } else { Ok(id) }
    }

    #[gql(directive = mark("outer"), directive = Early { act: Act::Answer, value: Some(5.into()) }, directive = mark("inner"))]
    fn answered(&self, context: &Context<'_>) -> i32 {
        note(context, "resolver");
        1
    }

    #[gql(directive = mark("outer"), directive = Early { act: Act::Refuse, value: None }, directive = mark("inner"))]
    fn refused(&self, context: &Context<'_>) -> i32 {
        note(context, "resolver");
        1
    }

    #[gql(guard = |_| -> Result<()> { panic!("a hook's secret") })]
    fn badly_guarded(&self) -> Option<i32> {
        Some(1)
    }
}

struct Subscription;

#[subscriptions]
impl Subscription {
    #[gql(directive = mark("m"), directive = Recover)]
    fn ids(&self, context: &Context<'_>) -> impl Stream<Item = Result<i32, Missing>> + use<> {
        note(context, "resolver");
        stream::iter([Ok(1), Err(Missing(2))])
    }
}

fn schema() -> Schema {
    let layered = Some(Deep::Layered(Layered));
    Schema::builder(Query {
        item: Some(item(1)),
        items: vec![item(1), item(2)],
        layered,
    })
    .subscription(Subscription)
    .register_directive::<Late>()
    .register_directive::<SlowEarly>()
    .register_directive::<SlowLate>()
    .register_directive::<NextItem>()
    .build()
    .unwrap()
}

#[tokio::test]
async fn before_sees_the_parent_the_path_and_the_coerced_arguments() {
    assert_eq!(
        data(
            &schema(),
            "query($a: Float = 1.5) { all: items { it: about(a: $a) } }"
        )
        .await["all"][1]["it"],
        r#"Item.about of Some(2) at ["all",1,"it"] with {"a":1.5,"b":7}"#
    );
}

#[tokio::test]
async fn after_sees_and_replaces_results_and_errors() {
    assert_eq!(
        data(
            &schema(),
            "{ a: find(id: 1) b: find(id: 2) item @nextItem { int } }"
        )
        .await,
        json!({ "a": 1, "b": -2, "item": { "int": 2 } })
    );
}

#[tokio::test]
async fn a_value_that_fits_is_sent() {
    let schema = schema();
    for actor in ACTORS {
        for (field, value) in [
            ("int", json!(5)),
            ("maybe", json!(null)),
            ("float", json!(1.5)),
            ("text", json!("a")),
            ("act", json!("PANIC")),
            ("wide", json!(u64::MAX)),
            ("list", json!([1, 2])),
        ] {
            let query = format!("{{ item {{ {field} @{actor}(value: {value}) }} }}");
            assert_eq!(data(&schema, &query).await["item"][field], value, "{query}");
        }
    }
}

#[tokio::test]
async fn a_value_that_does_not_fit_is_an_error() {
    let schema = schema();
    for actor in ACTORS {
        for (field, value) in [
            ("int", "null"),
            ("maybe", "\"5\""),
            ("maybe", "1.5"),
            ("maybe", "2147483648"),
            ("maybe", "[1]"),
            ("float", "true"),
            ("text", "5"),
            ("text", "{ a: 1 }"),
            ("act", "\"DANCE\""),
            ("wide", "-1"),
            ("list", "1"),
            ("list", "[1, null]"),
        ] {
            let query = format!("{{ item {{ {field} @{actor}(value: {value}) }} }}");
            let response = run(&schema, &query).await;
            assert_eq!(
                faults(&response),
                json!([[["item", field], "INVALID_RESULT"]]),
                "{query}"
            );
        }
    }
    for (query, path) in [
        ("{ item @late(value: { int: 1 }) { int } }", json!(["item"])),
        ("{ layered @nextItem { deep } }", json!(["layered"])),
        ("{ items @nextItem { int } }", json!(["items"])),
        ("{ item { text @nextItem } }", json!(["item", "text"])),
    ] {
        assert_eq!(
            faults(&run(&schema, query).await),
            json!([[path, "INVALID_RESULT"]])
        );
    }
}

#[tokio::test]
async fn an_error_or_a_panic_follows_its_fields_nullability() {
    let schema = schema();
    for actor in ACTORS {
        for (act, code) in [("REFUSE", "REFUSED"), ("PANIC", "INTERNAL_SERVER_ERROR")] {
            let directive = format!("@{actor}(act: {act})");
            let query =
                format!("{{ a: item {{ int maybe {directive} }} b: item {{ int {directive} }} }}");
            let response = run(&schema, query).await;
            assert_eq!(
                response["data"],
                json!({ "a": { "int": 1, "maybe": null }, "b": null })
            );
            assert_eq!(
                faults(&response),
                json!([[["a", "maybe"], code], [["b", "int"], code]])
            );
            assert!(!response.to_string().contains("secret"));
        }
    }
}

#[tokio::test]
async fn a_guard_that_panics_refuses() {
    let response = run(&schema(), "{ badlyGuarded item { int } }").await;
    assert_eq!(
        response["data"],
        json!({ "badlyGuarded": null, "item": { "int": 1 } })
    );
    assert_eq!(
        faults(&response),
        json!([[["badlyGuarded"], "INTERNAL_SERVER_ERROR"]])
    );
}

#[tokio::test]
async fn hooks_nest_from_the_most_general_and_the_clients_come_last() {
    let journal = Journal::default();
    let query = r#"{ layered { deep @mark(name: "c1") @mark(name: "c2") } }"#;
    data(&schema(), journal.request(query)).await;
    assert_eq!(
        journal.take(),
        "interface( type( declared( block( first( second( c1( c2( resolver \
         )second )first )block )declared )type )interface )c1 )c2"
    );
}

#[tokio::test]
async fn an_answer_skips_the_resolver_but_no_before() {
    let journal = Journal::default();
    assert_eq!(
        data(&schema(), journal.request("{ answered }")).await["answered"],
        5
    );
    assert_eq!(journal.take(), "outer( inner( )outer");
}

#[tokio::test]
async fn a_refusal_skips_all_that_is_inside_it() {
    let journal = Journal::default();
    let response = run(&schema(), journal.request("{ refused }")).await;
    assert_eq!(faults(&response), json!([[["refused"], "REFUSED"]]));
    assert_eq!(journal.take(), "outer( )outer");
}

#[tokio::test]
async fn hooks_run_before_a_stream_and_around_each_event() {
    let journal = Journal::default();
    assert_eq!(
        run_all(&schema(), journal.request("subscription { ids }")).await,
        [
            json!({ "data": { "ids": 1 } }),
            json!({ "data": { "ids": -2 } })
        ]
    );
    assert_eq!(journal.take(), "m( resolver m( )m m( )m");
}

#[tokio::test]
async fn a_hook_that_panics_on_an_event_costs_that_event() {
    let events = run_all(&schema(), "subscription { ids @late(act: PANIC) }").await;
    let fault = json!([[["ids"], "INTERNAL_SERVER_ERROR"]]);
    assert_eq!(
        events.iter().map(faults).collect::<Vec<_>>(),
        [fault.clone(), fault]
    );
}
