use std::collections::HashMap;

use async_graphql::dataloader::{DataLoader, Loader};
use async_graphql::{
    ComplexObject, Context, EmptyMutation, Enum, Error, Guard, Object, Result, Schema,
    SimpleObject, Subscription, Union,
};
use futures_util::{Stream, stream};
use gql_bench_data::records::{self, Record};
use gql_bench_data::{Viewer, record};

pub fn build() -> Schema<Query, EmptyMutation, Subscription> {
    // The loader has no cache, so all requests can share it.
    Schema::build(Query, EmptyMutation, Subscription)
        .data(crate::data_loader(Users))
        .finish()
}

record! {
    #[derive(Clone, SimpleObject)]
    #[graphql(complex)]
    struct User;
}

#[ComplexObject]
impl User {
    async fn avatar(&self, size: i32, format: Format) -> String {
        records::avatar(self.id, size, format == Format::Png)
    }

    async fn manager(&self, context: &Context<'_>) -> Result<Option<User>> {
        let users = context.data_unchecked::<DataLoader<Users>>();
        users.load_one(records::manager_id(self.id)).await
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Enum)]
enum Format {
    Png,
    Webp,
}

struct Users;

impl Loader<i32> for Users {
    type Value = User;
    type Error = Error;

    async fn load(&self, ids: &[i32]) -> Result<HashMap<i32, User>> {
        Ok(records::fetch_by_ids(ids).await.collect())
    }
}

struct Profile {
    record: Record,
}

impl From<Record> for Profile {
    fn from(record: Record) -> Self {
        Self { record }
    }
}

#[Object]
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
    #[derive(SimpleObject)]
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
    #[derive(SimpleObject)]
    #[graphql(guard = StaffOnly)]
    struct Account;
}

struct StaffOnly;

impl Guard for StaffOnly {
    async fn check(&self, context: &Context<'_>) -> Result<()> {
        match context.data_opt() {
            Some(Viewer { is_staff: true }) => Ok(()),
            _ => Err(Error::new("forbidden")),
        }
    }
}

#[derive(SimpleObject)]
struct Article {
    id: i32,
    body: String,
}

pub struct Query;

#[Object]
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

pub struct Subscription;

#[Subscription]
impl Subscription {
    async fn joined(&self, n: i32) -> impl Stream<Item = User> {
        stream::iter(records::listen(n).await)
    }
}
