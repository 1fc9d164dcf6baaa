//! Which directives, guards and hints reach a field, and in what order.

use std::sync::Mutex;
use std::time::Duration;

use gql_core::{
    CachePolicy, Context, Directive, Error, Input, Interface, Object, Request, Result, Schema,
    Union, Value, hooks, interface, resolvers,
};

use super::{assert_sdl, data, error, schema};

type Log = Mutex<Vec<String>>;

#[derive(Directive)]
#[gql(
    on(object, interface, field_definition, argument_definition),
    repeatable
)]
struct Trace {
    label: String,
}

#[hooks]
impl Trace {
    fn before(&self, context: &Context<'_>) -> Result<()> {
        context
            .state::<&Log>()
            .unwrap()
            .lock()
            .unwrap()
            .push(self.label.clone());
        Ok(())
    }

    fn input(&self, value: &mut Value) -> Result<()> {
        *value = format!("{}{}", value.as_str().unwrap(), self.label).into();
        Ok(())
    }
}

fn trace(label: &str) -> Trace {
    Trace {
        label: label.into(),
    }
}

#[tokio::test]
async fn directives_nest_in_the_documented_order() {
    static LOG: Log = Mutex::new(Vec::new());

    #[derive(Object)]
    #[gql(directive = trace("part"))]
    struct Part;

    #[resolvers(directive = trace("block"))]
    impl Part {
        #[gql(directive = trace("first"), directive = trace("second"))]
        fn value(&self) -> i32 {
            1
        }
    }

    #[derive(Object)]
    #[gql(directive = trace("object"))]
    struct Whole {
        #[gql(flatten, directive = trace("flatten"))]
        part: Part,
    }

    #[derive(Interface)]
    #[gql(directive = trace("interface"), fields(#[gql(directive = trace("declared"))] value))]
    enum Valued {
        Whole(Whole),
    }

    #[derive(Object)]
    struct Query {
        valued: Valued,
    }

    let query = Query {
        valued: Valued::Whole(Whole { part: Part }),
    };
    let schema = Schema::builder(query).state(&LOG).build().unwrap();
    data(&schema, "{ valued { ... on Whole { value } } }").await;
    assert_eq!(
        LOG.lock().unwrap().join(" "),
        "interface object flatten part declared block first second"
    );
    assert_sdl(
        &schema,
        &[
            r#"value: Int! @trace(label: "flatten") @trace(label: "part") @trace(label: "block") @trace(label: "first")"#,
        ],
    );
}

#[tokio::test]
async fn a_trait_methods_directives_run_once_in_each_implementation() {
    static LOG: Log = Mutex::new(Vec::new());

    #[interface]
    trait Echo {
        #[gql(directive = trace("method"))]
        fn echo(&self, #[gql(directive = trace("!"))] text: String) -> String {
            text
        }
    }

    #[derive(Object)]
    #[gql(implements(dyn Echo))]
    struct Query;

    impl Echo for Query {}

    let schema = Schema::builder(Query).state(&LOG).build().unwrap();
    assert_eq!(data(&schema, r#"{ echo(text: "a") }"#).await["echo"], "a!");
    assert_eq!(*LOG.lock().unwrap(), ["method"]);
}

#[tokio::test]
async fn a_guard_can_be_any_kind_of_function() {
    fn signed_in(context: &Context<'_>) -> Result<()> {
        context
            .data::<&str>()
            .map(drop)
            .ok_or_else(|| Error::new("who?"))
    }

    async fn signed_in_later(context: &Context<'_>) -> Result<()> {
        tokio::task::yield_now().await;
        signed_in(context)
    }

    fn made() -> impl Fn(&Context<'_>) -> Result<()> {
        signed_in
    }

    #[derive(Object, Input, Default)]
    struct Query {
        #[gql(guard = signed_in)]
        a: i32,
        #[gql(guard = signed_in_later)]
        b: i32,
        #[gql(guard = |context| signed_in(context).map_err(Error::terminal))]
        c: i32,
        #[gql(guard = async |context| signed_in_later(context).await)]
        d: i32,
        #[gql(guard = made())]
        e: i32,
    }

    #[derive(Object, Default)]
    #[gql(guard = signed_in)]
    struct More {
        f: i32,
    }

    let schema = Schema::builder(Query::default())
        .query(More::default())
        .build()
        .unwrap();
    for field in ["a", "b", "c", "d", "e", "f"] {
        let query = format!("{{ {field} }}");
        assert_eq!(error(&schema, query.clone()).await["message"], "who?");
        assert_eq!(
            data(&schema, Request::new(query).with_data("Jo")).await[field],
            0
        );
    }
}

#[tokio::test]
async fn a_types_cache_hint_holds_through_a_union() {
    #[derive(Object)]
    #[gql(cache(max_age = 10, private))]
    struct Account {
        id: i32,
    }

    #[derive(Union)]
    enum Hit {
        Account(Account),
    }

    #[derive(Object)]
    #[gql(cache(max_age = 60))]
    struct Query {
        version: i32,
        hit: Hit,
    }

    let schema = schema(Query {
        version: 1,
        hit: Hit::Account(Account { id: 1 }),
    });
    let policy = async |query: &str| schema.execute(query).await.cache_policy();
    assert_eq!(
        policy("{ version }").await,
        Some(CachePolicy::public(Duration::from_secs(60)))
    );
    assert_eq!(
        policy("{ hit { ... on Account { id } } }").await,
        Some(CachePolicy::private(Duration::from_secs(10)))
    );
}
