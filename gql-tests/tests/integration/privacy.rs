//! A response that can depend on who asks is never public.

use std::collections::HashMap;
use std::time::Duration;

use gql_core::directives::range;
use gql_core::federation::{Key, Keys};
use gql_core::{
    Batch, CachePolicy, Context, Data, Directive, Enum, Error, Input, Interface, Loader, Object,
    Request, RequestData, RequestHook, Response, Result, Schema, SchemaBuilder, Union, Value,
    hooks, resolvers,
};

use crate::queries::Queries;

struct Me(i32);

const STAFF: i32 = 1;

fn is_staff(data: &RequestData) -> bool {
    data.get::<Me>().is_some_and(|me| me.0 == STAFF)
}

/// It reads nothing, so only its presence can make a response private.
#[derive(Directive)]
#[gql(on(field))]
struct Noted;

#[hooks]
impl Noted {
    fn before(&self) -> Result<()> {
        Ok(())
    }
}

#[derive(Directive)]
#[gql(on(argument_definition, input_field_definition))]
struct Checked;

#[hooks]
impl Checked {
    fn input(&self, _value: &mut Value) -> Result<()> {
        Ok(())
    }
}

struct Greetings;

impl Batch for Greetings {
    type Key = bool;
    type Value = i32;

    async fn load(&self, keys: &[bool], data: &RequestData) -> Result<HashMap<bool, Result<i32>>> {
        let value = |is_personal: bool| i32::from(is_personal && is_staff(data));
        Ok(keys.iter().map(|key| (*key, Ok(value(*key)))).collect())
    }
}

#[derive(Default, Object)]
#[gql(cache(max_age = 600), directive = Key::new("id"))]
struct Article {
    id: i32,
    title: &'static str,
    #[gql(visible = is_staff)]
    draft: bool,
}

#[resolvers]
impl Article {
    fn is_mine(&self, me: Option<&Data<Me>>) -> bool {
        me.is_some_and(|me| me.0 == self.id)
    }

    fn reader(&self, context: &Context<'_>) -> Option<i32> {
        context.data::<Me>().map(|me| me.0)
    }

    fn depth(&self, context: &Context<'_>) -> usize {
        context.path().len()
    }

    async fn greeting(&self, personal: bool, loader: Loader<Greetings>) -> Result<Option<i32>> {
        loader.load(personal).await
    }

    fn related(&self) -> Article {
        Article::default()
    }
}

#[derive(Default, Object)]
#[gql(cache(max_age = 600), directive = Key::new("id"))]
struct Memo {
    id: i32,
    #[gql(visible = is_staff)]
    title: &'static str,
}

#[derive(Object)]
struct Account {
    balance: i32,
}

#[derive(Default, Object)]
#[gql(cache(max_age = 5, private))]
struct Profile {
    email: &'static str,
}

#[derive(Default, Object)]
#[gql(cache(max_age = 600), visible = is_staff)]
struct Secret {
    id: i32,
}

#[derive(Union)]
enum Found {
    Article(Article),
    Account(Account),
}

#[derive(Interface)]
#[gql(fields(id, title))]
enum Text {
    Article(Article),
    Memo(Memo),
}

#[derive(Interface)]
#[gql(fields(id))]
enum Node {
    Article(Article),
    Secret(Secret),
}

#[derive(Enum)]
#[gql(visible = is_staff)]
enum Level {
    High,
}

#[derive(Input)]
struct Filter {
    level: Option<Level>,
}

#[derive(Input)]
struct Inner {
    #[gql(directive = Checked)]
    word: Option<String>,
}

#[derive(Input)]
struct Outer {
    inner: Option<Inner>,
}

#[derive(Default, Object)]
struct Query {
    article: Article,
    #[gql(cache(max_age = 60))]
    profile: Profile,
    secret: Secret,
}

#[resolvers]
impl Query {
    fn account(&self, me: &Data<Me>) -> Account {
        Account { balance: me.0 }
    }

    #[gql(cache(max_age = 60))]
    fn hinted_account(&self, me: &Data<Me>) -> Account {
        Account { balance: me.0 }
    }

    fn search(&self) -> [Found; 2] {
        [
            Found::Article(Article::default()),
            Found::Account(Account { balance: 1 }),
        ]
    }

    #[gql(cache(max_age = 60))]
    fn hinted_search(&self) -> [Found; 2] {
        self.search()
    }

    fn texts(&self) -> [Text; 2] {
        [
            Text::Article(Article::default()),
            Text::Memo(Memo::default()),
        ]
    }

    fn nodes(&self) -> [Option<Node>; 2] {
        [
            Node::Article(Article::default()),
            Node::Secret(Secret::default()),
        ]
        .map(Some)
    }

    fn filtered(&self, filter: Option<Filter>) -> Option<Article> {
        filter?.level.map(|_| Article::default())
    }

    fn checked(&self, outer: Option<Outer>) -> Option<Article> {
        outer?.inner?.word.map(|_| Article::default())
    }

    fn page(&self, #[gql(directive = range(1..=9))] _size: Option<i32>) -> Article {
        Article::default()
    }

    fn articles(&self, ids: Keys<i32>) -> Vec<Article> {
        ids.iter().map(|_| Article::default()).collect()
    }

    #[gql(guard = |_| Ok::<_, Error>(()))]
    fn memos(&self, ids: Keys<i32>) -> Vec<Memo> {
        ids.iter().map(|_| Memo::default()).collect()
    }
}

fn builder() -> SchemaBuilder {
    Schema::builder(Query::default())
        .loader(Greetings)
        .register_directive::<Noted>()
        .subgraph()
}

async fn ask(schema: &Schema, query: &str, user: i32) -> Response {
    schema
        .execute(Request::new(query).with_data(Me(user)))
        .await
}

fn public(seconds: u64) -> Option<CachePolicy> {
    Some(CachePolicy::public(Duration::from_secs(seconds)))
}

fn private(seconds: u64) -> Option<CachePolicy> {
    Some(CachePolicy::private(Duration::from_secs(seconds)))
}

#[tokio::test(start_paused = true)]
async fn each_way_to_depend_on_the_user_counts() {
    let schema = builder().build().unwrap();
    for (query, expected) in [
        ("{ article { __typename title depth } }", public(600)),
        ("{ account { balance } }", None),
        ("{ search { ... on Account { balance } } }", None),
        (
            "{ hintedSearch { ... on Account { balance } } }",
            public(60),
        ),
        ("{ profile { email } }", private(60)),
        ("{ hintedAccount { balance } }", private(60)),
        ("{ article { isMine } }", private(600)),
        ("{ article { reader } }", private(600)),
        ("{ article { greeting(personal: true) } }", private(600)),
        ("{ article { greeting(personal: false) } }", public(600)),
        ("{ article { title @noted } }", private(600)),
        ("{ article { draft } }", private(600)),
        ("{ secret { __typename } }", private(600)),
        ("{ texts { id } }", public(600)),
        ("{ texts { title } }", private(600)),
        ("{ article { ... on Node { __typename } } }", private(600)),
        ("{ filtered(filter: {level: HIGH}) { id } }", private(600)),
        (
            "{ checked(outer: {inner: {word: \"a\"}}) { id } }",
            private(600),
        ),
        ("{ page(size: 2) { id } }", public(600)),
        ("{ article { id } __schema { description } }", None),
        ("{ __typename @noted }", None),
    ] {
        let response = ask(&schema, query, STAFF).await;
        assert!(!response.has_errors(), "{response}");
        assert_eq!(response.cache_policy(), expected, "{query}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_guard_on_an_entity_resolver_counts() {
    #[derive(Object)]
    #[gql(directive = Key::new("id"))]
    struct Open {
        id: i32,
    }

    #[derive(Object)]
    #[gql(directive = Key::new("id"))]
    struct Guarded {
        id: i32,
    }

    #[derive(Object)]
    #[gql(cache(max_age = 60))]
    struct Query;

    #[resolvers]
    impl Query {
        fn open(&self, ids: Keys<i32>) -> Vec<Open> {
            ids.iter().map(|&id| Open { id }).collect()
        }

        #[gql(guard = |_| Ok::<_, Error>(()))]
        fn guarded(&self, ids: Keys<i32>) -> Vec<Guarded> {
            ids.iter().map(|&id| Guarded { id }).collect()
        }
    }

    let schema = Schema::builder(Query).subgraph().build().unwrap();
    for (name, expected) in [("Open", public(60)), ("Guarded", private(60))] {
        let query = format!(
            "{{ _entities(representations: [{{__typename: {name:?}, id: 1}}]) {{ __typename }} }}"
        );
        assert_eq!(ask(&schema, &query, STAFF).await.cache_policy(), expected);
    }
}

#[tokio::test(start_paused = true)]
async fn a_request_hook_counts_if_it_reads_the_requests_data() {
    #[derive(PartialEq)]
    enum Reads {
        Never,
        Before,
        After,
    }

    impl RequestHook for Reads {
        async fn before(&self, request: &mut Request) -> Result<()> {
            if *self == Self::Before && is_staff(request.data()) {
                *request = Request::new("{ article { title } }");
            }
            Ok(())
        }

        async fn after(&self, request: &Request, response: &mut Response) {
            response.set_extension("staff", *self == Self::After && is_staff(request.data()));
        }
    }

    for (hook, expected) in [
        (Reads::Never, public(600)),
        (Reads::Before, private(600)),
        (Reads::After, private(600)),
    ] {
        let schema = builder().request_hook(hook).build().unwrap();
        let response = ask(&schema, "{ article { id } }", STAFF).await;
        assert_eq!(response.cache_policy(), expected);
    }
}

#[tokio::test(start_paused = true)]
async fn a_public_response_is_the_same_for_two_users() {
    let schema = builder().build().unwrap();
    let queries = Queries::of(
        &schema,
        &[
            ("greeting", &["(personal: true)", "(personal: false)"]),
            ("filtered", &["", "(filter: {})", "(filter: {level: HIGH})"]),
            ("depth", &["", " @noted"]),
        ],
    );
    let (mut shared, mut differing) = (0, 0);
    for seed in 0..2000 {
        let (selections, fragments) = queries.random("Query", 3, seed);
        let query = selections + &fragments;
        let (one, other) = (
            ask(&schema, &query, STAFF).await,
            ask(&schema, &query, 0).await,
        );
        let is_public = |it: &Response| it.cache_policy().is_some_and(|it| !it.is_private());
        if is_public(&one) || is_public(&other) {
            assert_eq!(one.to_string(), other.to_string(), "seed {seed}: {query}");
            shared += 1;
        }
        differing += usize::from(one.as_bytes() != other.as_bytes());
    }
    assert!(shared > 50 && differing > 50, "{shared}, {differing}");
}
