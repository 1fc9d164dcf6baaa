use async_graphql::{
    ComplexObject, Error, ErrorExtensions, InputObject, Object, Result, Schema, SimpleObject,
    Subscription,
};
use futures_util::{Stream, stream};
use gql_bench_data::{fails, friends, items, pend_once};

items!(Item);

pub fn build() -> Schema<Query, Mutation, Subscription> {
    Schema::new(Query, Mutation, Subscription)
}

#[derive(SimpleObject)]
#[graphql(complex)]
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

#[ComplexObject]
impl Item {
    async fn friends(&self, n: i32) -> &'static [Item] {
        friends(&ITEMS, self.id, n)
    }

    async fn slow(&self) -> i32 {
        pend_once().await;
        self.id
    }
}

pub struct Query;

#[Object]
impl Query {
    async fn item(&self, id: i32) -> Option<&'static Item> {
        ITEMS.get(id as usize)
    }

    async fn items(&self, n: i32) -> &'static [Item] {
        &ITEMS[..n as usize]
    }

    // The `Option` is what keeps the other items when one fails.
    async fn flaky(&self, n: i32) -> Vec<Option<Result<&'static Item>>> {
        let items = ITEMS[..n as usize].iter();
        items.map(|item| Some(check(item))).collect()
    }
}

fn check(item: &Item) -> Result<&Item> {
    if fails(item.id) {
        let error = Error::new(format!("item {} is unavailable", item.id));
        return Err(error.extend_with(|_, extensions| extensions.set("code", "UNAVAILABLE")));
    }
    Ok(item)
}

#[derive(InputObject)]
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

pub struct Mutation;

#[Object]
impl Mutation {
    async fn save(&self, items: Vec<ItemInput>) -> i32 {
        gql_bench_data::checksum!(items)
    }
}

pub struct Subscription;

#[Subscription]
impl Subscription {
    async fn events(&self, n: i32) -> impl Stream<Item = &'static Item> {
        stream::iter(&ITEMS[..n as usize])
    }
}
