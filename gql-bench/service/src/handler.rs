//! The page by hand. It reads the cursor from a GraphQL request, and ignores the query.

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use serde::{Deserialize, Serialize};
use sqlx::PgPool;

use crate::database;

#[derive(Deserialize)]
pub struct Request {
    variables: Variables,
}

#[derive(Deserialize)]
struct Variables {
    after: Option<String>,
}

#[derive(Serialize)]
struct Answer<'a> {
    data: Data<'a>,
}

#[derive(Serialize)]
struct Data<'a> {
    issues: Nodes<Issue<'a>>,
}

#[derive(Serialize)]
struct Nodes<T> {
    nodes: Vec<T>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Issue<'a> {
    title: &'a str,
    is_open: bool,
    author: Option<Author<'a>>,
    comments: Nodes<Comment<'a>>,
}

#[derive(Serialize)]
struct Author<'a> {
    name: &'a str,
}

#[derive(Serialize)]
struct Comment<'a> {
    body: &'a str,
}

pub async fn issues(State(pool): State<PgPool>, Json(request): Json<Request>) -> Response {
    let Ok(after) = request.variables.after.map(|id| id.parse()).transpose() else {
        return StatusCode::BAD_REQUEST.into_response();
    };
    let answer = page(&pool, after).await;
    answer.unwrap_or_else(|_| StatusCode::INTERNAL_SERVER_ERROR.into_response())
}

async fn page(pool: &PgPool, after: Option<i64>) -> sqlx::Result<Response> {
    let issues = database::issues(pool, 20, after).await?;
    let (ids, authors): (Vec<_>, Vec<_>) = issues.iter().map(|it| (it.id, it.author_id)).unzip();
    let (users, comments) = tokio::try_join!(
        database::users(pool, &authors),
        database::comments(pool, &ids, 3)
    )?;
    let nodes = issues.iter().map(|issue| {
        let comments = comments.get(&issue.id).into_iter().flatten();
        Issue {
            title: &issue.title,
            is_open: issue.is_open,
            author: users
                .get(&issue.author_id)
                .map(|user| Author { name: &user.name }),
            comments: Nodes {
                nodes: comments.map(|it| Comment { body: &it.body }).collect(),
            },
        }
    });
    let issues = Nodes {
        nodes: nodes.collect(),
    };
    Ok(Json(Answer {
        data: Data { issues },
    })
    .into_response())
}
