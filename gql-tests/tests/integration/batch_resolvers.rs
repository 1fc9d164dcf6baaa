//! `#[gql(batch = ...)]`

use std::collections::{BTreeMap, HashMap};
use std::future::poll_fn;
use std::pin::pin;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use futures_util::{Stream, stream};
use gql_core::{
    Context, Data, Directive, Error, Object, Outcome, Request, Result, Schema, State, hooks,
    resolvers, subscriptions,
};
use serde_json::json;
use tokio::sync::Semaphore;
use tokio::time::sleep;

use crate::support::{Tally, data, faults, run, run_all};

#[derive(Clone)]
struct Database {
    calls: Arc<Mutex<Vec<String>>>,
    pool: Arc<Semaphore>,
    dropped: Tally,
}

impl Database {
    async fn query(&self, text: String, millis: u64) {
        self.calls.lock().unwrap().push(text);
        let _connection = self.pool.acquire().await;
        sleep(Duration::from_millis(millis)).await;
    }

    fn take(&self) -> Vec<String> {
        std::mem::take(&mut self.calls.lock().unwrap())
    }
}

/// Neither it nor its key is `Clone`.
#[derive(Object)]
struct Author {
    id: i32,
}

#[derive(Debug, PartialEq, Eq, Hash)]
struct AuthorId(i32);

#[derive(Object)]
struct Book<'a> {
    title: String,
    #[gql(skip)]
    author_id: i32,
    #[gql(skip)]
    editor_id: Option<i32>,
    #[gql(skip)]
    shelf: &'a str,
}

#[derive(Directive)]
#[gql(on(field_definition))]
struct Twice;

#[hooks]
impl Twice {
    fn after(&self, outcome: &mut Outcome<'_>) {
        let number = outcome.value().and_then(|value| value.as_i64());
        outcome.replace(number.map(|number| 2 * number as i32));
    }
}

fn odd_only(context: &Context<'_>) -> Result<()> {
    match context.parent::<Author>().unwrap().id % 2 {
        1 => Ok(()),
        _ => Err(Error::new("no").with_code("FORBIDDEN")),
    }
}

fn each<V>(ids: &[i32], value: impl Fn(i32) -> V) -> HashMap<i32, V> {
    ids.iter().map(|id| (*id, value(*id))).collect()
}

#[resolvers]
impl Author {
    /// Author 3 has none.
    #[gql(batch = |author| author.id)]
    async fn books(
        ids: &[i32],
        #[gql(default = 1)] first: i32,
        database: &State<Database>,
    ) -> Result<HashMap<i32, Vec<Book<'static>>>> {
        database.query(format!("books{ids:?}/{first}"), 1).await;
        let book = |id, n| Book {
            title: format!("{id}.{n}"),
            author_id: id,
            editor_id: (n == 1).then_some(9),
            shelf: "top",
        };
        let mut books = each(ids, |id| (0..first).map(|n| book(id, n)).collect());
        books.remove(&3);
        Ok(books)
    }

    #[gql(batch = |author| author.id)]
    fn name(ids: &[i32]) -> BTreeMap<i32, String> {
        let named = ids.iter().filter(|id| **id != 2);
        named.map(|id| (*id, format!("a{id}"))).collect()
    }

    #[gql(batch = |author| author.id)]
    async fn broken(_: &[i32], panics: bool) -> Result<HashMap<i32, Option<i32>>> {
        assert!(!panics, "a secret");
        Err(Error::new("down").with_code("DOWN"))
    }

    #[gql(batch = |author| author.id, guard = odd_only, directive = Twice)]
    async fn salary(ids: &[i32], database: &State<Database>) -> HashMap<i32, Option<i32>> {
        database.query(format!("salary{ids:?}"), 1).await;
        each(ids, Some)
    }

    #[gql(batch = |author| author.id)]
    async fn twin(
        ids: &[i32],
        context: &Context<'_>,
        offset: &Data<i32>,
        database: &State<Database>,
    ) -> HashMap<i32, Author> {
        let fields = context.selection().fields();
        let names: Vec<_> = fields.iter().map(|field| field.name()).collect();
        database.query(format!("twin{ids:?}{names:?}"), 1).await;
        each(ids, |id| Author { id: id + **offset })
    }

    #[gql(batch = |author| author.id)]
    async fn slow(ids: &[i32], database: &State<Database>) -> HashMap<i32, Option<i32>> {
        let _guard = database.dropped.on_drop();
        database.calls.lock().unwrap().push(format!("slow{ids:?}"));
        sleep(Duration::from_millis(50)).await;
        each(ids, Some)
    }

    /// Arrives one by one, behind the pool.
    async fn itself(&self, database: &State<Database>) -> Option<Author> {
        let _connection = database.pool.acquire().await;
        sleep(Duration::from_millis(1)).await;
        Some(Author { id: self.id })
    }

    async fn fails_if_first(&self) -> Result<bool> {
        sleep(Duration::from_millis(5)).await;
        (self.id != 1).then_some(true).ok_or(Error::new("no"))
    }
}

#[resolvers]
impl Book<'_> {
    #[gql(batch = |book| AuthorId(book.author_id))]
    async fn author(
        ids: &[AuthorId],
        database: &State<Database>,
    ) -> HashMap<AuthorId, Result<Option<Author>>> {
        database.query(format!("author{ids:?}"), 1).await;
        let find = |id| match id {
            2 => Err(Error::new("gone").with_code("GONE")),
            _ => Ok(Some(Author { id })),
        };
        ids.iter().map(|id| (AuthorId(id.0), find(id.0))).collect()
    }

    #[gql(batch = |book| book.editor_id)]
    async fn editor(ids: &[i32]) -> HashMap<i32, Option<Author>> {
        assert_eq!(ids, [9]);
        each(ids, |id| Some(Author { id }))
    }

    #[gql(batch = |book| &book.title)]
    fn length(titles: &[String]) -> HashMap<String, i32> {
        let lengths = titles.iter().map(|it| (it.clone(), it.len() as i32));
        lengths.collect()
    }

    fn shelf(&self) -> &str {
        self.shelf
    }
}

#[derive(Object)]
struct Query;

#[resolvers]
impl Query {
    fn authors(&self, ids: Vec<i32>) -> Vec<Option<Author>> {
        ids.into_iter().map(|id| Some(Author { id })).collect()
    }

    fn range(&self, count: i32) -> Vec<Author> {
        (0..count).map(|id| Author { id }).collect()
    }
}

struct Subscription;

#[subscriptions]
impl Subscription {
    fn pairs(&self) -> impl Stream<Item = [Author; 2]> {
        stream::iter([0, 1].map(|_| [Author { id: 1 }, Author { id: 4 }]))
    }
}

fn setup() -> (Schema, Database) {
    let database = Database {
        calls: Arc::default(),
        pool: Arc::new(Semaphore::new(1)),
        dropped: Tally::default(),
    };
    let builder = Schema::builder(Query).subscription(Subscription);
    let builder = builder.state(database.clone()).incremental_delivery(true);
    (builder.build().unwrap(), database)
}

#[test]
fn the_field_has_the_type_of_the_values() {
    let sdl = setup().0.sdl();
    for line in [
        "books(first: Int! = 1): [Book!]!",
        "name: String!",
        "author: Author\n",
    ] {
        assert!(sdl.contains(line), "{line} in {sdl}");
    }
}

#[tokio::test(start_paused = true)]
async fn each_level_is_one_call_with_distinct_keys_in_order() {
    let (schema, database) = setup();
    let query = "{ authors(ids: [2, 1, 3, 2]) { books(first: 2) { author { id } } } }";
    let response = run(&schema, query).await;
    let by = |author| json!({"books": [{"author": author}, {"author": author}]});
    assert_eq!(
        response["data"]["authors"],
        json!([by(json!(null)), by(json!({"id": 1})), {"books": []}, by(json!(null))])
    );
    let gone = |author, book| json!([["authors", author, "books", book, "author"], "GONE"]);
    assert_eq!(
        faults(&response),
        json!([gone(0, 0), gone(0, 1), gone(3, 0), gone(3, 1)])
    );
    assert_eq!(
        database.take(),
        ["books[2, 1, 3]/2", "author[AuthorId(2), AuthorId(1)]"]
    );
}

#[tokio::test(start_paused = true)]
async fn each_distinct_set_of_arguments_is_one_call() {
    let (schema, database) = setup();
    let query = "query($one: Int! = 1) {
        x: authors(ids: 1) { a: books { title } b: books(first: 2) { title } }
        y: authors(ids: 4) { c: books(first: $one) { title shelf } }
    }";
    let found = data(&schema, query).await;
    assert_eq!(found["x"][0]["b"][1]["title"], "1.1");
    assert_eq!(
        found["y"][0]["c"],
        json!([{"title": "4.0", "shelf": "top"}])
    );
    assert_eq!(database.take(), ["books[1, 4]/1", "books[1]/2"]);
}

#[tokio::test(start_paused = true)]
async fn a_key_can_be_lent_or_absent() {
    let query = "{ authors(ids: 1) { books(first: 2) { length editor { id } } } }";
    assert_eq!(
        data(&setup().0, query).await["authors"][0]["books"],
        json!([{"length": 3, "editor": null}, {"length": 3, "editor": {"id": 9}}])
    );
}

#[tokio::test]
async fn a_required_value_that_is_left_out_is_an_internal_error() {
    let response = run(&setup().0, "{ authors(ids: [1, 2]) { name } }").await;
    assert_eq!(response["data"]["authors"], json!([{"name": "a1"}, null]));
    assert_eq!(
        faults(&response),
        json!([[["authors", 1, "name"], "INTERNAL_SERVER_ERROR"]])
    );
}

#[tokio::test]
async fn an_outer_error_or_a_panic_fails_every_position() {
    for (panics, code) in [(false, "DOWN"), (true, "INTERNAL_SERVER_ERROR")] {
        let query = format!("{{ authors(ids: [1, 2]) {{ id broken(panics: {panics}) }} }}");
        let response = run(&setup().0, query).await;
        assert_eq!(
            response["data"]["authors"][1],
            json!({"id": 2, "broken": null})
        );
        assert_eq!(
            faults(&response),
            json!([
                [["authors", 0, "broken"], code],
                [["authors", 1, "broken"], code]
            ])
        );
        assert!(!response.to_string().contains("secret"));
    }
}

#[tokio::test(start_paused = true)]
async fn hooks_run_for_each_parent_and_a_refused_one_is_not_fetched() {
    let (schema, database) = setup();
    let response = run(&schema, "{ authors(ids: [1, 2, 3]) { salary } }").await;
    assert_eq!(response["data"]["authors"][2]["salary"], 6);
    assert_eq!(
        faults(&response),
        json!([[["authors", 1, "salary"], "FORBIDDEN"]])
    );
    assert_eq!(database.take(), ["salary[1, 3]"]);
}

#[tokio::test(start_paused = true)]
async fn lookahead_covers_every_position_of_the_call() {
    let (schema, database) = setup();
    let query = "{ a: authors(ids: 1) { twin { id } } b: authors(ids: 3) { twin { name } } }";
    assert_eq!(
        data(&schema, Request::new(query).with_data(10)).await,
        json!({"a": [{"twin": {"id": 11}}], "b": [{"twin": {"name": "a13"}}]})
    );
    assert_eq!(database.take(), [r#"twin[1, 3]["id", "name"]"#]);
    assert_eq!(
        faults(&run(&schema, query).await)[0][1],
        "INTERNAL_SERVER_ERROR"
    );
}

#[tokio::test]
async fn a_call_sees_the_arguments_and_directives_of_each_position() {
    #[derive(Directive)]
    #[gql(on(field))]
    struct Lang {
        to: String,
    }

    #[hooks]
    impl Lang {}

    #[derive(Object)]
    struct Shelf {
        /// What lookahead showed.
        seen: String,
    }

    #[resolvers]
    impl Shelf {
        fn books(&self, first: i32, skip: Option<i32>) -> i32 {
            first + skip.unwrap_or(0)
        }

        #[gql(batch = |_| 0)]
        fn next(ids: &[i32], context: &Context<'_>) -> HashMap<i32, Shelf> {
            let selection = context.selection();
            let arguments = selection.fields().into_iter().map(|it| it.arguments());
            let firsts: Vec<_> = arguments
                .filter_map(|it| it.get("first")?.as_i64())
                .collect();
            let languages = selection.directives::<Lang>().into_iter().map(|it| it.to);
            let seen = format!("{firsts:?}{}", String::from_iter(languages));
            each(ids, |_| Shelf { seen: seen.clone() })
        }
    }

    let builder = Schema::builder(Shelf {
        seen: String::new(),
    });
    let schema = builder.register_directive::<Lang>().build().unwrap();
    let query = "{
        a: next { seen books(first: 1, skip: 0) }
        b: next { books(first: 5) }
        c: next { books(skip: 0, first: 1) }
    }";
    assert_eq!(data(&schema, query).await["a"]["seen"], "[1, 5]");
    let query =
        r#"{ a: next @lang(to: "fr") { seen } b: next @lang(to: "de") { seen } c: next { seen } }"#;
    assert_eq!(
        data(&schema, query).await,
        json!({"a": {"seen": "[]fr"}, "b": {"seen": "[]de"}, "c": {"seen": "[]"}})
    );
}

#[tokio::test(start_paused = true)]
async fn a_call_outlives_the_null_of_its_first_parent() {
    let (schema, database) = setup();
    let response = run(&schema, "{ authors(ids: [1, 2]) { slow failsIfFirst } }").await;
    assert_eq!(
        response["data"]["authors"],
        json!([null, {"slow": 2, "failsIfFirst": true}])
    );
    assert_eq!(database.take(), ["slow[1, 2]"]);
}

#[tokio::test(start_paused = true)]
async fn a_deadline_fails_each_position_and_drops_the_call() {
    let (schema, database) = setup();
    let request = Request::new("{ authors(ids: [1, 2]) { slow } }");
    let response = run(&schema, request.with_timeout(Duration::from_millis(10))).await;
    assert_eq!(
        faults(&response),
        json!([
            [["authors", 0, "slow"], "TIMEOUT"],
            [["authors", 1, "slow"], "TIMEOUT"]
        ])
    );
    assert_eq!(database.dropped.get(), 1);
}

#[tokio::test(start_paused = true)]
async fn deferred_parents_and_those_of_one_event_share_a_call() {
    let (schema, database) = setup();
    let payloads = run_all(
        &schema,
        "{ authors(ids: [1, 4]) { id ... @defer { books { title } } } }",
    )
    .await;
    assert_eq!(
        payloads[1]["incremental"][1]["data"]["books"][0]["title"],
        "4.0"
    );
    assert_eq!(database.take(), ["books[1, 4]/1"]);

    let events = run_all(&schema, "subscription { pairs { books { title } } }").await;
    assert_eq!(events[1]["data"]["pairs"][1]["books"][0]["title"], "4.0");
    assert_eq!(database.take(), ["books[1, 4]/1", "books[1, 4]/1"]);
}

#[tokio::test(start_paused = true)]
async fn keys_that_come_one_by_one_gather_while_calls_are_in_flight() {
    let (schema, database) = setup();
    let found = data(&schema, "{ range(count: 100) { itself { slow } } }").await;
    assert_eq!(found["range"][99]["itself"]["slow"], 99);
    let calls = database.take();
    assert!(calls.len() <= 6, "{calls:?}");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_level_of_thousands_is_still_one_call() {
    let (schema, database) = setup();
    let query = "{ range(count: 5000) { books { author { id } } } }";
    let response = tokio::spawn(async move { run(&schema, query).await })
        .await
        .unwrap();
    assert_eq!(
        response["data"]["range"][4999]["books"][0]["author"]["id"],
        4999
    );
    assert_eq!(database.take().len(), 2);
}

#[tokio::test(start_paused = true)]
async fn a_call_that_ends_costs_the_task_one_poll() {
    let (schema, database) = setup();
    let mut response = pin!(schema.execute("{ authors(ids: [1, 4]) { books { author { id } } } }"));
    let mut polls = 0;
    let counted = poll_fn(|cx| {
        polls += 1;
        response.as_mut().poll(cx)
    });
    assert!(!counted.await.has_errors());
    assert_eq!((database.take().len(), polls), (2, 1 + 2));
}
