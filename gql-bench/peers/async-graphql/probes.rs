use async_graphql::{EmptyMutation, Object, Result, Schema, Subscription};
use futures_util::{Stream, stream};

pub fn build() -> Schema<Query, EmptyMutation, Subscription> {
    Schema::new(Query, EmptyMutation, Subscription)
}

struct Item(i32);

#[Object]
impl Item {
    async fn name(&self) -> Result<String> {
        number(self.0).map(|id| format!("item{id}"))
    }
}

fn number(id: i32) -> Result<i32> {
    if id == 1 {
        Err("failed".into())
    } else {
        Ok(id)
    }
}

pub struct Query;

#[Object]
impl Query {
    async fn ok(&self) -> bool {
        true
    }

    async fn numbers(&self) -> Vec<Result<i32>> {
        (0..3).map(number).collect()
    }

    async fn maybe(&self) -> Result<Option<i32>> {
        number(1).map(Some)
    }

    async fn items(&self) -> Vec<Option<Item>> {
        (0..3).map(|id| Some(Item(id))).collect()
    }

    async fn internal(&self) -> Result<i32> {
        Err(std::io::Error::other("secret detail"))?
    }

    async fn big(&self) -> i64 {
        i64::MAX
    }

    async fn next(&self) -> Query {
        Query
    }
}

pub struct Subscription;

#[Subscription]
impl Subscription {
    async fn numbers(&self) -> impl Stream<Item = Result<i32>> {
        stream::iter((0..3).map(number))
    }
}
