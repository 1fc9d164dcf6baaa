use futures_util::stream::{self, BoxStream};
use juniper::{EmptyMutation, FieldResult, RootNode, graphql_object, graphql_subscription};

pub fn build() -> RootNode<Query, EmptyMutation, Subscription> {
    RootNode::new(Query, EmptyMutation::new(), Subscription)
}

struct Item(i32);

#[graphql_object]
impl Item {
    fn name(&self) -> FieldResult<String> {
        number(self.0).map(|id| format!("item{id}"))
    }
}

fn number(id: i32) -> FieldResult<i32> {
    if id == 1 {
        Err("failed".into())
    } else {
        Ok(id)
    }
}

pub struct Query;

// There is no `numbers` or `big`: neither `Vec<FieldResult<T>>` nor `i64` compiles as an output.
#[graphql_object]
impl Query {
    fn ok() -> bool {
        true
    }

    fn maybe() -> FieldResult<Option<i32>> {
        number(1).map(Some)
    }

    fn items() -> Vec<Option<Item>> {
        (0..3).map(|id| Some(Item(id))).collect()
    }

    fn internal() -> FieldResult<i32> {
        Err(std::io::Error::other("secret detail"))?
    }

    fn next() -> Query {
        Query
    }
}

pub struct Subscription;

#[graphql_subscription]
impl Subscription {
    async fn numbers() -> BoxStream<'static, FieldResult<i32>> {
        Box::pin(stream::iter((0..3).map(number)))
    }
}
