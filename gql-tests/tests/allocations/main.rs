//! Guards speed without a clock: the allocations of the benchmarks' workloads.
//!
//! It is a binary of its own, because it replaces the allocator.

mod retention;

use std::collections::HashMap;
use std::sync::LazyLock;

use allocation_counter::AllocationInfo;
use futures_util::{FutureExt, Stream, StreamExt, stream};
use gql_core::relay::{Edges, Pager};
use gql_core::{
    Batch, Context, Error, Input, Loader, Object, Request, RequestData, Result, Schema,
    SchemaBuilder, Union, resolvers, subscriptions,
};

#[derive(Default, Object)]
struct Item {
    id: i32,
    age: i32,
    visits: i32,
    score: f64,
    active: bool,
    name: String,
    email: String,
    city: String,
    role: String,
    note: Option<String>,
    #[gql(guard = is_open)]
    salary: i32,
}

static ITEMS: LazyLock<Vec<Item>> = LazyLock::new(|| {
    let item = |id| Item {
        id,
        name: format!("User {id}"),
        email: format!("user{id}@example.com"),
        ..Item::default()
    };
    (0..10_000).map(item).collect()
});

#[resolvers]
impl Item {
    async fn friends(&self, n: u16) -> &'static [Item] {
        &ITEMS[..n.into()]
    }

    async fn title(&self) -> &str {
        &self.name
    }

    async fn slow(&self) -> i32 {
        tokio::task::yield_now().await;
        self.id
    }

    #[gql(guard = is_open)]
    fn secret(&self) -> i32 {
        self.id
    }

    async fn loaded(&self, doubles: Loader<Doubles>) -> Result<Option<i32>> {
        doubles.load(self.id).await
    }

    #[gql(batch = |item| item.id)]
    fn manager(ids: &[i32]) -> HashMap<i32, &'static Item> {
        let manager = |id: &i32| (*id, &ITEMS[*id as usize + 1000]);
        ids.iter().map(manager).collect()
    }
}

fn is_open(context: &Context<'_>) -> Result<()> {
    match context.data::<bool>() {
        Some(false) => Err(Error::new("closed")),
        _ => Ok(()),
    }
}

struct Doubles;

impl Batch for Doubles {
    type Key = i32;
    type Value = i32;

    async fn load(&self, keys: &[i32], _: &RequestData) -> Result<HashMap<i32, Result<i32>>> {
        Ok(keys.iter().map(|key| (*key, Ok(2 * key))).collect())
    }
}

#[derive(Input)]
struct Point {
    x: i32,
    y: f64,
    label: String,
}

static PROSE: LazyLock<String> =
    LazyLock::new(|| "He said, \"Yes.\" And then it was evening.\n".repeat(25_000));

#[derive(Object)]
struct Query;

#[resolvers]
impl Query {
    fn item(&self, id: u16) -> Option<&'static Item> {
        ITEMS.get(usize::from(id))
    }

    fn prose(&self) -> &'static str {
        &PROSE
    }

    fn count(&self, points: Vec<Point>) -> i32 {
        let is_set = |point: &&Point| point.x > 0 && point.y > 0.0 && !point.label.is_empty();
        points.iter().filter(is_set).count() as i32
    }

    fn page(&self) -> Result<Edges<i32>> {
        let page = Pager::new("numbers").page::<i32>(Some(100), None, None, None)?;
        page.edges((0..).map(|number| (number, number)))
    }

    fn pages(&self) -> Result<Vec<Edges<i32>>> {
        let page = Pager::new("numbers").page::<i32>(Some(3), None, None, None)?;
        let parents = Vec::from_iter(0..100);
        let rows = (0..400).map(|number| (number % 100, number, number));
        let pages = page.edges_by_parent(&parents, rows)?;
        Ok(pages.into_values().collect())
    }

    fn items(&self, n: u16) -> &'static [Item] {
        &ITEMS[..n.into()]
    }

    fn feed(&self, n: u16) -> impl Stream<Item = &'static Item> {
        stream::iter(self.items(n))
    }

    fn hits(&self, n: u16) -> Vec<Hit> {
        let hit = |item: &'static Item| match item.id % 2 {
            0 => Hit::Item(item),
            _ => Hit::Gap(Gap { id: item.id }),
        };
        self.items(n).iter().map(hit).collect()
    }
}

#[derive(Object)]
struct Gap {
    id: i32,
}

#[derive(Union)]
enum Hit {
    Item(&'static Item),
    Gap(Gap),
}

struct Subscription;

#[subscriptions]
impl Subscription {
    fn events(&self, n: u16) -> impl Stream<Item = &'static Item> {
        stream::iter(&ITEMS[..n.into()])
    }
}

fn schema() -> SchemaBuilder {
    Schema::builder(Query)
        .subscription(Subscription)
        .loader(Doubles)
        .incremental_delivery(true)
}

/// What an operation allocates while its responses are read and dropped.
fn measure_stream(builder: SchemaBuilder, query: &str) -> AllocationInfo {
    let schema = builder.build().unwrap();
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_time()
        .start_paused(true)
        .build()
        .unwrap();
    let read = || {
        let is_sound = async |response: gql_core::Response| !response.has_errors();
        assert!(runtime.block_on(schema.subscribe(query).all(is_sound)));
    };
    read();
    allocation_counter::measure(read)
}

/// What a query with a warm plan allocates, and the size of its response.
fn measure(query: &str) -> (AllocationInfo, u64) {
    let schema = schema().build().unwrap();
    let runtime = tokio::runtime::Builder::new_current_thread()
        .build()
        .unwrap();
    let answer = || runtime.block_on(schema.execute(query));
    // The first run plans, and the second gives this thread its own handle on the plan.
    assert!(!answer().has_errors());
    let size = answer().as_bytes().len() as u64;
    (allocation_counter::measure(|| drop(answer())), size)
}

#[test]
fn tiny_allocates_only_its_request_and_its_response() {
    assert_eq!(measure("{item(id:7){id name email}}").0.count_total, 2);
}

#[test]
fn wide_allocates_nothing_for_a_field_and_holds_little_beside_its_response() {
    for rows in [1000, 10_000] {
        let fields = "id age visits score active name email city role note";
        let (heap, size) = measure(&format!("{{items(n:{rows}){{{fields}}}}}"));
        assert!(heap.count_total <= 6, "{heap:?}");
        assert!(heap.bytes_max <= 3 * size, "{heap:?} for {size} bytes");
    }
}

#[test]
fn nested_allocates_for_async_calls_and_not_for_fields() {
    // A call boxes its list. A list with async fields under it also gets a scope.
    const MOST: u64 = (50 + 50 * 10) + 5 * 50 + 30;
    let query = "{items(n:50){id name friends(n:10){id name friends(n:5){id name email}}}}";
    let heap = measure(query).0;
    assert!(heap.count_total <= MOST, "{heap:?}");
}

#[test]
fn prose_is_escaped_straight_into_the_response() {
    let (heap, size) = measure("{prose}");
    assert!(heap.count_total <= 4, "{heap:?}");
    // The buffer grows once, and the allocator holds both sizes meanwhile.
    assert!(heap.bytes_max <= 3 * size, "{heap:?} for {size} bytes");
}

#[test]
fn a_new_literal_is_not_parsed_or_planned_and_leaves_nothing_behind() {
    let schema = schema().build().unwrap();
    let answer = |query: &str| assert!(!schema.execute(query).now_or_never().unwrap().has_errors());
    let queries = [1001, 1002, 1003, 1004].map(|id| format!("{{item(id:{id}){{id name email}}}}"));
    // The second makes the template, and the third gives this thread its own handle on it.
    queries[..3].iter().for_each(|query| answer(query));
    let heap = allocation_counter::measure(|| answer(&queries[3]));
    assert!(heap.count_total <= 6, "{heap:?}");
    assert_eq!(heap.bytes_current, 0);
}

#[test]
fn inputs_allocate_for_objects_and_strings_and_not_for_keys() {
    let schema = schema().build().unwrap();
    let points = vec![r#"{"label":"a","y":1.5,"x":1}"#; 1000].join(",");
    let body = format!(
        r#"{{"query":"query($p:[Point!]!){{count(points:$p)}}","variables":{{"p":[{points}]}}}}"#
    );
    let answer = || {
        let request = Request::from_json(body.as_bytes()).unwrap();
        let response = schema.execute(request).now_or_never().unwrap();
        assert_eq!(response.as_bytes(), br#"{"data":{"count":1000}}"#);
    };
    answer();
    let heap = allocation_counter::measure(answer);
    // Each point has its entries, its label, and the copy of that for the resolver.
    assert!(heap.count_total <= 3 * 1000 + 50, "{heap:?}");
}

#[test]
fn an_async_getter_allocates_nothing() {
    let heap = measure("{items(n:1000){title}}").0;
    assert!(heap.count_total <= 20, "{heap:?}");
}

#[test]
fn a_guard_allocates_nothing() {
    let heap = measure("{items(n:1000){salary secret}}").0;
    assert!(heap.count_total <= 20, "{heap:?}");
}

#[test]
fn a_resolver_that_waits_with_its_neighbours_allocates_only_its_future() {
    for field in ["slow", "loaded"] {
        let heap = measure(&format!("{{items(n:1000){{{field}}}}}")).0;
        assert!(heap.count_total <= 1000 + 200, "{field}: {heap:?}");
    }
}

#[test]
fn a_value_of_a_batch_needs_no_box_or_scope_of_its_own() {
    let heap = measure("{items(n:500){manager{manager{id}}}}").0;
    assert!(heap.count_total <= 1000 + 400, "{heap:?}");
}

#[test]
fn a_cursor_that_is_not_selected_allocates_nothing() {
    let heap = measure("{page{nodes}}").0;
    assert!(heap.count_total <= 30, "{heap:?}");
}

#[test]
fn a_nested_page_allocates_only_its_edges() {
    let heap = measure("{pages{nodes}}").0;
    assert!(heap.count_total <= 100 + 20, "{heap:?}");
}

#[test]
fn a_member_of_a_union_allocates_nothing() {
    let heap = measure("{hits(n:1000){__typename ...on Item{name} ...on Gap{id}}}").0;
    assert!(heap.count_total <= 20, "{heap:?}");
}

#[test]
fn an_event_allocates_only_its_response() {
    let heap = measure_stream(schema(), "subscription{events(n:1000){id name email}}");
    assert!(heap.count_total <= 1000 + 20, "{heap:?}");
}
