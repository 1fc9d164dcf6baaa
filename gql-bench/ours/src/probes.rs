use futures_util::{Stream, stream};
use gql_core::{Error, Object, Result, Schema, resolvers, subscriptions};

pub fn build() -> Schema {
    let builder = Schema::builder(Query).subscription(Subscription);
    builder.build().expect("the schema is valid")
}

#[derive(Object)]
struct Item {
    name: Result<String>,
}

fn number(id: i32) -> Result<i32> {
    if id == 1 {
        Err(Error::new("failed"))
    } else {
        Ok(id)
    }
}

#[derive(Object)]
struct Query;

#[resolvers]
impl Query {
    fn ok(&self) -> bool {
        true
    }

    fn numbers(&self) -> Vec<Result<i32>> {
        (0..3).map(number).collect()
    }

    fn maybe(&self) -> Result<Option<i32>> {
        number(1).map(Some)
    }

    fn items(&self) -> Vec<Option<Item>> {
        let name = |id| number(id).map(|id| format!("item{id}"));
        (0..3).map(|id| Some(Item { name: name(id) })).collect()
    }

    fn internal(&self) -> Result<i32> {
        Err(Error::internal(std::io::Error::other("secret detail")))
    }

    fn big(&self) -> i64 {
        i64::MAX
    }

    fn next(&self) -> Query {
        Query
    }
}

struct Subscription;

#[subscriptions]
impl Subscription {
    fn numbers(&self) -> impl Stream<Item = Result<i32>> {
        stream::iter((0..3).map(number))
    }
}
