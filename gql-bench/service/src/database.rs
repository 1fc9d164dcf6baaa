//! The tracker's statements. As there, a page asks for one row more than it shows, to learn whether another follows.

use std::collections::HashMap;

use async_graphql::SimpleObject;
use sqlx::{FromRow, PgPool, Result, query_as};

#[derive(FromRow, SimpleObject)]
#[graphql(complex)]
pub struct Issue {
    #[graphql(skip)]
    pub id: i64,
    pub title: String,
    pub is_open: bool,
    #[graphql(skip)]
    pub author_id: i64,
}

#[derive(Clone, FromRow, SimpleObject)]
pub struct User {
    pub id: i64,
    pub name: String,
}

#[derive(Clone, FromRow, SimpleObject)]
pub struct Comment {
    pub id: i64,
    pub issue_id: i64,
    pub author_id: i64,
    pub body: String,
}

pub async fn issues(pool: &PgPool, first: usize, after: Option<i64>) -> Result<Vec<Issue>> {
    let query = query_as("SELECT * FROM issues WHERE id < $1 ORDER BY id DESC LIMIT $2")
        .bind(after.unwrap_or(i64::MAX))
        .bind(first as i64 + 1);
    let mut issues = query.fetch_all(pool).await?;
    issues.truncate(first);
    Ok(issues)
}

pub async fn users(pool: &PgPool, ids: &[i64]) -> Result<HashMap<i64, User>> {
    let sql = "SELECT id, name FROM users WHERE id = ANY($1)";
    let users: Vec<User> = query_as(sql).bind(ids).fetch_all(pool).await?;
    Ok(users.into_iter().map(|user| (user.id, user)).collect())
}

/// The first comments of each issue that has any.
pub async fn comments(
    pool: &PgPool,
    ids: &[i64],
    first: usize,
) -> Result<HashMap<i64, Vec<Comment>>> {
    let sql = "
            SELECT page.* FROM unnest($1) issue,
            LATERAL (SELECT * FROM comments WHERE issue_id = issue AND id > $2 ORDER BY id LIMIT $3) page
            ORDER BY page.id";
    let query = query_as(sql).bind(ids).bind(0_i64).bind(first as i64 + 1);
    let comments: Vec<Comment> = query.fetch_all(pool).await?;
    let mut pages: HashMap<_, Vec<_>> = HashMap::with_capacity(ids.len());
    for comment in comments {
        let page = pages.entry(comment.issue_id).or_default();
        if page.len() < first {
            page.push(comment);
        }
    }
    Ok(pages)
}
