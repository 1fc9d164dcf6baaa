use std::collections::HashMap;

use futures_util::{Stream, stream};
use gql_bench_data::records::{self, Record};
use gql_bench_data::{Viewer, record};
use gql_core::{
    Batch, Context, Enum, Error, Loader, Object, RequestData, Result, Schema, Union, resolvers,
    subscriptions,
};

pub fn build() -> Schema {
    let builder = Schema::builder(Query)
        .subscription(Subscription)
        .loader(Users);
    builder.build().expect("the schema is valid")
}

record! {
    #[derive(Clone, Object)]
    struct User;
}

#[resolvers]
impl User {
    fn avatar(&self, size: i32, format: Format) -> String {
        records::avatar(self.id, size, format == Format::Png)
    }

    async fn manager(&self, users: Loader<Users>) -> Result<Option<User>> {
        users.load(records::manager_id(self.id)).await
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Enum)]
enum Format {
    Png,
    Webp,
}

struct Users;

impl Batch for Users {
    type Key = i32;
    type Value = User;

    async fn load(&self, ids: &[i32], _: &RequestData) -> Result<HashMap<i32, Result<User>>> {
        let users = records::fetch_by_ids(ids).await;
        Ok(users.map(|(id, user)| (id, Ok(user))).collect())
    }
}

#[derive(Object)]
struct Profile {
    #[gql(skip)]
    record: Record,
}

impl From<Record> for Profile {
    fn from(record: Record) -> Self {
        Self { record }
    }
}

#[resolvers]
impl Profile {
    async fn id(&self) -> i32 {
        self.record.id
    }

    async fn age(&self) -> i32 {
        self.record.age
    }

    async fn active(&self) -> bool {
        self.record.active
    }

    async fn name(&self) -> &str {
        &self.record.name
    }

    async fn email(&self) -> &str {
        &self.record.email
    }
}

record! {
    #[derive(Object)]
    struct Team;
}

#[derive(Union)]
enum Member {
    User(User),
    Team(Team),
}

impl From<Record> for Member {
    fn from(record: Record) -> Self {
        match records::is_team(record.id) {
            true => Self::Team(record.into()),
            false => Self::User(record.into()),
        }
    }
}

record! {
    #[derive(Object)]
    #[gql(guard = staff_only)]
    struct Account;
}

fn staff_only(context: &Context<'_>) -> Result<()> {
    match context.data() {
        Some(Viewer { is_staff: true }) => Ok(()),
        _ => Err(Error::new("forbidden")),
    }
}

#[derive(Object)]
struct Article {
    id: i32,
    body: String,
}

#[derive(Object)]
struct Query;

#[resolvers]
impl Query {
    async fn user(&self, id: i32) -> User {
        records::fetch_one(id).await
    }

    async fn users(&self, n: i32) -> Vec<User> {
        records::fetch_first(n).await
    }

    async fn profiles(&self, n: i32) -> Vec<Profile> {
        records::fetch_first(n).await
    }

    async fn members(&self, n: i32) -> Vec<Member> {
        records::fetch_first(n).await
    }

    async fn accounts(&self, n: i32) -> Vec<Account> {
        records::fetch_first(n).await
    }

    async fn articles(&self, n: i32) -> Vec<Article> {
        records::fetch_articles(n, |id, body| Article { id, body }).await
    }
}

struct Subscription;

#[subscriptions]
impl Subscription {
    async fn joined(&self, n: i32) -> impl Stream<Item = User> {
        stream::iter(records::listen(n).await)
    }
}
