use futures_util::{Stream, stream};
use gql_bench_data::{fails, friends, items, pend_once};
use gql_core::{FieldError, Input, Object, Schema, resolvers, subscriptions};

items!(Item);

pub fn build() -> Schema {
    let builder = Schema::builder(Query)
        .mutation(Mutation)
        .subscription(Subscription);
    builder.build().expect("the schema is valid")
}

#[derive(Object)]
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
}

#[resolvers]
impl Item {
    async fn friends(&self, n: i32) -> &'static [Item] {
        friends(&ITEMS, self.id, n)
    }

    async fn slow(&self) -> i32 {
        pend_once().await;
        self.id
    }
}

#[derive(Object)]
struct Query;

#[resolvers]
impl Query {
    fn item(&self, id: i32) -> Option<&'static Item> {
        ITEMS.get(id as usize)
    }

    fn items(&self, n: i32) -> &'static [Item] {
        &ITEMS[..n as usize]
    }

    fn flaky(&self, n: i32) -> Vec<Result<&'static Item, Unavailable>> {
        ITEMS[..n as usize].iter().map(check).collect()
    }
}

#[derive(Debug, thiserror::Error, FieldError)]
#[error("item {0} is unavailable")]
#[gql(code = "UNAVAILABLE")]
struct Unavailable(i32);

fn check(item: &Item) -> Result<&Item, Unavailable> {
    if fails(item.id) {
        return Err(Unavailable(item.id));
    }
    Ok(item)
}

#[derive(Input)]
struct ItemInput {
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
}

#[derive(Object)]
struct Mutation;

#[resolvers]
impl Mutation {
    fn save(&self, items: Vec<ItemInput>) -> i32 {
        gql_bench_data::checksum!(items)
    }
}

struct Subscription;

#[subscriptions]
impl Subscription {
    fn events(&self, n: i32) -> impl Stream<Item = &'static Item> {
        stream::iter(&ITEMS[..n as usize])
    }
}
