//! Issues: reading, opening and closing them.

use std::collections::HashMap;

use gql_core::directives::length;
use gql_core::relay::{Edges, GlobalId, Node, Page, Pager};
use gql_core::{Data, Error, FieldError, Object, Result, resolvers};
use sqlx::{FromRow, query_as};

use crate::comments::{Comment, CommentConnection};
use crate::database::Db;
use crate::users::{User, Viewer, signed_in};

#[derive(Object, FromRow)]
#[gql(implements(Node))]
pub struct Issue {
    #[sqlx(try_from = "i64")]
    id: GlobalId<Issue>,
    title: String,
    is_open: bool,
    #[gql(skip)]
    author_id: i64,
}

#[resolvers]
impl Issue {
    #[gql(batch = |issue| issue.author_id)]
    async fn author(ids: &[i64], db: &Data<Db>) -> Result<HashMap<i64, User>> {
        User::by_id(ids, db).await
    }

    /// Oldest first.
    #[gql(batch = |issue| issue.id.key())]
    async fn comments(
        ids: &[i64],
        first: Option<i32>,
        after: Option<&str>,
        db: &Data<Db>,
    ) -> Result<HashMap<i64, CommentConnection>> {
        let page = Pager::new("comments").page(first, after, None, None)?;
        CommentConnection::by_issue(ids, &page, db).await
    }
}

#[derive(Object)]
pub struct Query;

#[resolvers]
impl Query {
    #[gql(node)]
    async fn issue(ids: &[i64], db: &Data<Db>) -> Result<HashMap<i64, Issue>> {
        let sql = "SELECT * FROM issues WHERE id = ANY($1)";
        let issues: Vec<Issue> = db.all(query_as(sql).bind(ids)).await?;
        Ok(issues
            .into_iter()
            .map(|issue| (issue.id.key(), issue))
            .collect())
    }

    /// Newest first.
    async fn issues(
        first: Option<i32>,
        after: Option<&str>,
        db: &Data<Db>,
    ) -> Result<Edges<Issue>> {
        let page: Page<i64> = Pager::new("issues").page(first, after, None, None)?;
        let query = query_as("SELECT * FROM issues WHERE id < $1 ORDER BY id DESC LIMIT $2")
            .bind(page.after().unwrap_or(&i64::MAX))
            .bind(page.limit() as i64);
        let issues: Vec<Issue> = db.all(query).await?;
        page.edges(issues.into_iter().map(|issue| (issue.id.key(), issue)))
    }
}

#[derive(Debug, thiserror::Error, FieldError)]
pub enum IssueError {
    #[error("No open issue has this id.")]
    #[gql(data)]
    NoOpenIssue { id: GlobalId<Issue> },
    #[error(transparent)]
    Other(#[from] Error),
}

#[derive(Object)]
pub struct Mutation;

#[resolvers(guard = signed_in)]
impl Mutation {
    /// Opens an issue, with `body` as its first comment.
    async fn open_issue(
        #[gql(directive = length(1..=200))] title: &str,
        #[gql(directive = length(1..=10_000))] body: &str,
        viewer: &Data<Viewer>,
        db: &Data<Db>,
    ) -> Result<Issue> {
        let sql = "INSERT INTO issues (author_id, title) VALUES ($1, $2) RETURNING *";
        let issue: Issue = db.one(query_as(sql).bind(viewer.0).bind(title)).await?;
        Comment::insert(issue.id, body, viewer, db).await?;
        Ok(issue)
    }

    #[gql(union)]
    async fn close_issue(id: GlobalId<Issue>, db: &Data<Db>) -> Result<Issue, IssueError> {
        let sql = "UPDATE issues SET is_open = false WHERE id = $1 AND is_open RETURNING *";
        let issue = db.first(query_as(sql).bind(id.key())).await?;
        issue.ok_or(IssueError::NoOpenIssue { id })
    }
}
