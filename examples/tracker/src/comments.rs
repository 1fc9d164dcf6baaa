//! Comments, a page of them for each issue.

use std::collections::HashMap;

use gql_core::directives::length;
use gql_core::relay::{Edges, GlobalId, Page};
use gql_core::{Data, Object, Result, resolvers};
use sqlx::{FromRow, query_as};

use crate::database::Db;
use crate::issues::{Issue, IssueError};
use crate::users::{User, Viewer, signed_in};

#[derive(Object, FromRow)]
pub struct Comment {
    body: String,
    #[gql(skip)]
    id: i64,
    #[gql(skip)]
    issue_id: i64,
    #[gql(skip)]
    author_id: i64,
}

#[resolvers]
impl Comment {
    #[gql(batch = |comment| comment.author_id)]
    async fn author(ids: &[i64], db: &Data<Db>) -> Result<HashMap<i64, User>> {
        User::by_id(ids, db).await
    }
}

impl Comment {
    pub async fn insert(
        id: GlobalId<Issue>,
        body: &str,
        author: &Viewer,
        db: &Db,
    ) -> Result<Self, IssueError> {
        let sql = "
            INSERT INTO comments (issue_id, author_id, body)
            SELECT id, $2, $3 FROM issues WHERE id = $1 AND is_open FOR SHARE RETURNING *";
        let comment = db
            .first(query_as(sql).bind(id.key()).bind(author.0).bind(body))
            .await?;
        comment.ok_or(IssueError::NoOpenIssue { id })
    }
}

#[derive(Object)]
pub struct CommentConnection {
    #[gql(flatten)]
    edges: Edges<Comment>,
    #[gql(skip)]
    issue_id: i64,
}

#[resolvers]
impl CommentConnection {
    #[gql(batch = |connection| connection.issue_id)]
    async fn total_count(ids: &[i64], db: &Data<Db>) -> Result<HashMap<i64, i32>> {
        let sql = "SELECT issue, (SELECT count(*)::int FROM comments WHERE issue_id = issue) FROM unnest($1) issue";
        Ok(db.all(query_as(sql).bind(ids)).await?.into_iter().collect())
    }
}

impl CommentConnection {
    /// The same page of each issue's comments, in one statement.
    pub async fn by_issue(ids: &[i64], page: &Page<i64>, db: &Db) -> Result<HashMap<i64, Self>> {
        let sql = "
            SELECT page.* FROM unnest($1) issue,
            LATERAL (SELECT * FROM comments WHERE issue_id = issue AND id > $2 ORDER BY id LIMIT $3) page
            ORDER BY page.id";
        let query = query_as(sql)
            .bind(ids)
            .bind(page.after().unwrap_or(&0))
            .bind(page.limit() as i64);
        let comments: Vec<Comment> = db.all(query).await?;
        let pages =
            page.edges_by_parent(ids, comments.into_iter().map(|it| (it.issue_id, it.id, it)))?;
        Ok(pages
            .into_iter()
            .map(|(issue_id, edges)| (issue_id, Self { edges, issue_id }))
            .collect())
    }
}

#[derive(Object)]
pub struct CommentMutation;

#[resolvers(guard = signed_in)]
impl CommentMutation {
    #[gql(union)]
    async fn add_comment(
        issue: GlobalId<Issue>,
        #[gql(directive = length(1..=10_000))] body: &str,
        viewer: &Data<Viewer>,
        db: &Data<Db>,
    ) -> Result<Comment, IssueError> {
        Comment::insert(issue, body, viewer, db).await
    }
}
