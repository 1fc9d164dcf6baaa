use std::collections::HashMap;
use std::sync::OnceLock;

use dataloader::BatchFn;
use dataloader::non_cached::Loader;
use futures_util::stream::{self, BoxStream};
use gql_bench_data::records::{self, Record};
use gql_bench_data::{Viewer, record};
use juniper::{
    EmptyMutation, FieldResult, GraphQLEnum, GraphQLObject, GraphQLUnion, RootNode, graphql_object,
    graphql_subscription,
};

pub fn build() -> RootNode<Query, EmptyMutation<Context>, Subscription> {
    RootNode::new(Query, EmptyMutation::new(), Subscription)
}

pub struct Context {
    viewer: Viewer,
    /// Made on first use, so that the other workloads do not pay for it.
    users: OnceLock<Loader<i32, User, Users>>,
}

impl juniper::Context for Context {}

impl Default for Context {
    fn default() -> Self {
        Self {
            viewer: Viewer::signed_in(),
            users: OnceLock::new(),
        }
    }
}

impl Context {
    fn users(&self) -> &Loader<i32, User, Users> {
        self.users.get_or_init(|| {
            Loader::new(Users)
                .with_yield_count(1)
                .with_max_batch_size(1000)
        })
    }

    /// juniper has no guards, so each getter calls this.
    fn staff_only(&self) -> FieldResult<()> {
        match self.viewer.is_staff {
            true => Ok(()),
            false => Err("forbidden".into()),
        }
    }
}

record! {
    #[derive(Clone)]
    struct User;
}

#[graphql_object(context = Context)]
impl User {
    fn id(&self) -> i32 {
        self.id
    }

    fn age(&self) -> i32 {
        self.age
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

    fn avatar(&self, size: i32, format: Format) -> String {
        records::avatar(self.id, size, format == Format::Png)
    }

    async fn manager(&self, context: &Context) -> Option<User> {
        context
            .users()
            .try_load(records::manager_id(self.id))
            .await
            .ok()
    }
}

#[derive(Clone, Copy, PartialEq, Eq, GraphQLEnum)]
enum Format {
    Png,
    Webp,
}

struct Users;

impl BatchFn<i32, User> for Users {
    async fn load(&mut self, ids: &[i32]) -> HashMap<i32, User> {
        records::fetch_by_ids(ids).await.collect()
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

// Getters need not be async in juniper, so they are not.
#[graphql_object(context = Context)]
impl Profile {
    fn id(&self) -> i32 {
        self.record.id
    }

    fn age(&self) -> i32 {
        self.record.age
    }

    fn active(&self) -> bool {
        self.record.active
    }

    fn name(&self) -> &str {
        &self.record.name
    }

    fn email(&self) -> &str {
        &self.record.email
    }
}

record! {
    #[derive(GraphQLObject)]
    #[graphql(context = Context)]
    struct Team;
}

#[derive(GraphQLUnion)]
#[graphql(context = Context)]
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
    struct Account;
}

#[graphql_object(context = Context)]
impl Account {
    fn id(&self, context: &Context) -> FieldResult<i32> {
        context.staff_only()?;
        Ok(self.id)
    }

    fn age(&self, context: &Context) -> FieldResult<i32> {
        context.staff_only()?;
        Ok(self.age)
    }

    fn score(&self, context: &Context) -> FieldResult<f64> {
        context.staff_only()?;
        Ok(self.score)
    }

    fn active(&self, context: &Context) -> FieldResult<bool> {
        context.staff_only()?;
        Ok(self.active)
    }

    fn name(&self, context: &Context) -> FieldResult<&str> {
        context.staff_only()?;
        Ok(&self.name)
    }

    fn email(&self, context: &Context) -> FieldResult<&str> {
        context.staff_only()?;
        Ok(&self.email)
    }

    fn city(&self, context: &Context) -> FieldResult<&str> {
        context.staff_only()?;
        Ok(&self.city)
    }
}

#[derive(GraphQLObject)]
#[graphql(context = Context)]
struct Article {
    id: i32,
    body: String,
}

pub struct Query;

#[graphql_object(context = Context)]
impl Query {
    async fn user(id: i32) -> User {
        records::fetch_one(id).await
    }

    async fn users(n: i32) -> Vec<User> {
        records::fetch_first(n).await
    }

    async fn profiles(n: i32) -> Vec<Profile> {
        records::fetch_first(n).await
    }

    async fn members(n: i32) -> Vec<Member> {
        records::fetch_first(n).await
    }

    async fn accounts(n: i32) -> Vec<Account> {
        records::fetch_first(n).await
    }

    async fn articles(n: i32) -> Vec<Article> {
        records::fetch_articles(n, |id, body| Article { id, body }).await
    }
}

pub struct Subscription;

#[graphql_subscription(context = Context)]
impl Subscription {
    async fn joined(n: i32) -> BoxStream<'static, User> {
        Box::pin(stream::iter(records::listen(n).await))
    }
}
