use std::collections::HashMap;

use gql_bench_data::{record, records};
use gql_core::{Object, Result, Schema, resolvers};

pub fn build() -> Schema {
    Schema::builder(Query).build().expect("the schema is valid")
}

record! {
    #[derive(Object)]
    struct User;
}

#[resolvers]
impl User {
    #[gql(batch = |user| records::manager_id(user.id))]
    async fn manager(ids: &[i32]) -> Result<HashMap<i32, Option<User>>> {
        let users = records::fetch_by_ids(ids).await;
        Ok(users.map(|(id, user)| (id, Some(user))).collect())
    }
}

#[derive(Object)]
struct Query;

#[resolvers]
impl Query {
    async fn users(&self, n: i32) -> Vec<User> {
        records::fetch_first(n).await
    }
}
