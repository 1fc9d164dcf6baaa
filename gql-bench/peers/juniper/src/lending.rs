use futures_util::stream::{self, BoxStream};
use gql_bench_data::{friends, items, pend_once};
use juniper::{GraphQLInputObject, RootNode, graphql_object, graphql_subscription};

items!(Item);

pub fn build() -> RootNode<Query, Mutation, Subscription> {
    RootNode::new(Query, Mutation, Subscription)
}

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

#[graphql_object]
impl Item {
    fn id(&self) -> i32 {
        self.id
    }

    fn age(&self) -> i32 {
        self.age
    }

    fn visits(&self) -> i32 {
        self.visits
    }

    fn score(&self) -> f64 {
        self.score
    }

    fn active(&self) -> bool {
        self.active
    }

    fn name(&self) -> &str {
        &self.name
    }

    fn email(&self) -> &str {
        &self.email
    }

    fn city(&self) -> &str {
        &self.city
    }

    fn role(&self) -> &str {
        &self.role
    }

    fn note(&self) -> Option<&str> {
        self.note.as_deref()
    }

    async fn friends(&self, n: i32) -> &[Item] {
        friends(&ITEMS, self.id, n)
    }

    async fn slow(&self) -> i32 {
        pend_once().await;
        self.id
    }
}

pub struct Query;

// There is no `flaky`: a list item cannot be an error in juniper.
#[graphql_object]
impl Query {
    fn item(&self, id: i32) -> Option<&Item> {
        ITEMS.get(id as usize)
    }

    fn items(&self, n: i32) -> &[Item] {
        &ITEMS[..n as usize]
    }
}

#[derive(GraphQLInputObject)]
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

#[graphql_object]
impl Mutation {
    fn save(items: Vec<ItemInput>) -> i32 {
        gql_bench_data::checksum!(items)
    }
}

pub struct Subscription;

#[graphql_subscription]
impl Subscription {
    async fn events(n: i32) -> BoxStream<'static, &'static Item> {
        Box::pin(stream::iter(&ITEMS[..n as usize]))
    }
}
