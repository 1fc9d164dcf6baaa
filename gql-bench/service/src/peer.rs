//! The page in async-graphql, with its default loader, which all requests share.

use std::collections::{HashMap, HashSet};

use async_graphql::dataloader::{DataLoader, Loader};
use async_graphql::runtime::{TokioSpawner, TokioTimer};
use async_graphql::{
    ComplexObject, Context, EmptyMutation, EmptySubscription, Error, Object, Result, Schema,
    SimpleObject,
};
use sqlx::PgPool;

use crate::database::{self, Comment, Issue, User};

pub fn schema(pool: PgPool) -> Schema<Query, EmptyMutation, EmptySubscription> {
    let loader = DataLoader::new(
        Rows(pool.clone()),
        TokioSpawner::current(),
        TokioTimer::default(),
    );
    Schema::build(Query, EmptyMutation, EmptySubscription)
        .data(pool)
        .data(loader)
        .finish()
}

pub struct Query;

#[Object]
impl Query {
    async fn issues(
        &self,
        context: &Context<'_>,
        first: u8,
        after: Option<String>,
    ) -> Result<Issues> {
        let after = after.map(|id| id.parse()).transpose()?;
        let nodes = database::issues(context.data_unchecked(), first.into(), after).await?;
        Ok(Issues { nodes })
    }
}

#[derive(SimpleObject)]
struct Issues {
    nodes: Vec<Issue>,
}

#[derive(SimpleObject)]
struct Comments {
    nodes: Vec<Comment>,
}

#[ComplexObject]
impl Issue {
    async fn author(&self, context: &Context<'_>) -> Result<Option<User>> {
        let rows = context.data_unchecked::<DataLoader<Rows>>();
        rows.load_one(UserId(self.author_id)).await
    }

    async fn comments(&self, context: &Context<'_>, first: u8) -> Result<Comments> {
        let rows = context.data_unchecked::<DataLoader<Rows>>();
        let nodes = rows
            .load_one(FirstComments {
                issue: self.id,
                first,
            })
            .await?;
        Ok(Comments {
            nodes: nodes.unwrap_or_default(),
        })
    }
}

struct Rows(PgPool);

#[derive(Clone, PartialEq, Eq, Hash)]
struct UserId(i64);

impl Loader<UserId> for Rows {
    type Value = User;
    type Error = Error;

    async fn load(&self, keys: &[UserId]) -> Result<HashMap<UserId, User>> {
        let ids: Vec<_> = keys.iter().map(|key| key.0).collect();
        let users = database::users(&self.0, &ids).await?;
        Ok(users
            .into_iter()
            .map(|(id, user)| (UserId(id), user))
            .collect())
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct FirstComments {
    issue: i64,
    first: u8,
}

impl Loader<FirstComments> for Rows {
    type Value = Vec<Comment>;
    type Error = Error;

    async fn load(&self, keys: &[FirstComments]) -> Result<HashMap<FirstComments, Vec<Comment>>> {
        let mut found = HashMap::with_capacity(keys.len());
        for first in keys.iter().map(|key| key.first).collect::<HashSet<_>>() {
            let alike = keys.iter().filter(|key| key.first == first);
            let ids: Vec<_> = alike.map(|key| key.issue).collect();
            for (issue, page) in database::comments(&self.0, &ids, first.into()).await? {
                found.insert(FirstComments { issue, first }, page);
            }
        }
        Ok(found)
    }
}
