//! The whole idea on one page: errors in a list and in a subscription. Run it with `cargo run --example shelf`.

use futures_util::{Stream, StreamExt, stream};
use gql_core::{FieldError, Object, Schema, resolvers, subscriptions};

/// Something on the shelf.
#[derive(Object)]
struct Item {
    id: i32,
    name: String,
}

#[resolvers]
impl Item {
    fn shout(&self, #[gql(default = 1)] times: i32) -> String {
        self.name.to_uppercase().repeat(times as usize)
    }
}

#[derive(Debug, thiserror::Error, FieldError)]
enum ShelfError {
    #[error("item{id} was not found")]
    #[gql(code = "NOT_FOUND")]
    NotFound {
        #[gql(extension)]
        id: i32,
    },
    #[error("the shelf is closed")]
    #[gql(code = "CLOSED", terminal)]
    Closed,
    #[error(transparent)]
    #[gql(internal)]
    Io(#[from] std::io::Error),
}

fn find(id: i32) -> Result<Item, ShelfError> {
    match id {
        3 | 5 => Err(ShelfError::NotFound { id }),
        7 => Err(std::io::Error::other("disk /dev/sda1 is on fire").into()),
        9 => Err(ShelfError::Closed),
        _ => Ok(Item {
            id,
            name: format!("item{id}"),
        }),
    }
}

#[derive(Object)]
struct Query;

#[resolvers]
impl Query {
    async fn items(&self, ids: Vec<i32>) -> Vec<Result<Item, ShelfError>> {
        ids.into_iter().map(find).collect()
    }
}

struct Subscription;

#[subscriptions]
impl Subscription {
    fn restocked(&self, ids: Vec<i32>) -> impl Stream<Item = Result<Item, ShelfError>> {
        stream::iter(ids).map(find)
    }
}

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let schema: Schema = Schema::builder(Query).subscription(Subscription).build()?;
    println!(
        "{}",
        schema
            .execute("{ items(ids: [1, 3, 7]) { name shout } }")
            .await
    );

    let mut events = schema.subscribe("subscription { restocked(ids: [1, 3, 2, 9, 4]) { id } }");
    while let Some(response) = events.next().await {
        println!("{response}");
    }
    Ok(())
}
