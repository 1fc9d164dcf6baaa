//! An issue tracker on sqlx and PostgreSQL: batch resolvers, errors as data, a transaction for each mutation,
//! nested pages, global ids, sign-in, and a subscription on `LISTEN`.
//!
//! ```sh
//! export DATABASE_URL=postgres://postgres:tracker@127.0.0.1/postgres
//! cargo run --example tracker   # serves GraphiQL
//! cargo run --example tracker -- '{ issues { nodes { title author { name } } } }'
//! ```
//!
//! `POOL_SIZE` sets the most connections in the pool. `LISTEN` takes one more.

mod changes;
mod comments;
mod database;
mod issues;
#[cfg(test)]
mod tests;
mod users;

use std::env;
use std::error::Error;
use std::process::ExitCode;
use std::time::Duration;

use gql_core::{BuildError, Request, Schema};
use gql_http::Endpoint;
use sqlx::PgPool;
use sqlx::postgres::PgPoolOptions;

use changes::{Changes, Subscription};
use comments::CommentMutation;
use database::Transactions;
use issues::{Mutation, Query};
use users::{UserMutation, UserQuery};

const SAMPLE: &str = r#"# Run SignUp, and put its token under Headers: {"authorization": "Bearer TOKEN"}
mutation SignUp {
  signUp(name: "ada", password: "difference engine") {
    ... on Session { token }
    ... on UserError { message }
  }
}

mutation Open {
  openIssue(title: "The mill jams", body: "It stops at the third card.") { id }
}

query Issues {
  issues(first: 20) {
    nodes {
      title
      author { name }
      comments(first: 3) { totalCount nodes { body author { name } } }
    }
  }
}

subscription Watch {
  issueChanged {
    ... on Issue { title isOpen }
    ... on Gap { message }
  }
}
"#;

const NO_DATABASE: &str =
    "The tracker needs PostgreSQL. Start a server, and set DATABASE_URL to its address:

  docker run --rm --detach --publish 127.0.0.1:5432:5432 --env POSTGRES_PASSWORD=tracker postgres
  export DATABASE_URL=postgres://postgres:tracker@127.0.0.1/postgres";

fn schema(pool: PgPool, changes: Changes) -> Result<Schema, BuildError> {
    Schema::builder(Query)
        .query(UserQuery)
        .node_fields()
        .mutation(Mutation)
        .mutation(CommentMutation)
        .mutation(UserMutation)
        .subscription(Subscription(changes))
        .request_hook(Transactions(pool.clone()))
        .state(pool)
        .incremental_delivery(true)
        .build()
}

async fn run() -> Result<(), Box<dyn Error>> {
    let operation = match env::args().skip(1).collect::<Vec<_>>().as_slice() {
        [] => None,
        [operation] if !operation.starts_with('-') => Some(Request::new(operation)),
        _ => return Err("usage: tracker [OPERATION]".into()),
    };
    let url = env::var("DATABASE_URL").map_err(|_| NO_DATABASE)?;
    let size = env::var("POOL_SIZE").map_or(Ok(10), |size| size.parse());
    let pool = PgPoolOptions::new()
        .max_connections(
            size.ok()
                .filter(|size| *size > 0)
                .ok_or("POOL_SIZE must be a number above 0")?,
        )
        .acquire_timeout(Duration::from_secs(10))
        .connect(&url)
        .await
        .map_err(|error| format!("Cannot connect to DATABASE_URL: {error}\n\n{NO_DATABASE}"))?;
    sqlx::migrate!().run(&pool).await?;

    let schema = schema(pool.clone(), changes::listen(url).await?)?;
    if let Some(operation) = operation {
        return Ok(gql_examples::print_responses(&schema, operation).await?);
    }
    let endpoint = Endpoint::new(schema)
        .with_request_data(move |caller| users::identify(caller, pool.clone()));
    Ok(gql_examples::serve(endpoint, SAMPLE).await?)
}

#[tokio::main]
async fn main() -> ExitCode {
    // Internal errors are masked for clients, and logged here.
    tracing_subscriber::fmt()
        .with_writer(std::io::stderr)
        .init();
    gql_examples::exit_code(run().await)
}
