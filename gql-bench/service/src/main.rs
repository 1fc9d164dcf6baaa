//! Serves the tracker example's page of issues without gql, for the `service` check.
//!
//! It has the tracker's statements, pool and runtime. A cursor here is an issue's id.

mod database;
mod handler;
mod peer;

use std::env;
use std::time::Duration;

use anyhow::{Result, bail};
use axum::Router;
use axum::routing::{post, post_service};
use axum::serve::ListenerExt;
use sqlx::postgres::PgPoolOptions;
use tokio::net::TcpListener;

#[tokio::main]
async fn main() -> Result<()> {
    let pool = PgPoolOptions::new()
        .max_connections(10)
        .acquire_timeout(Duration::from_secs(10))
        .connect(&env::var("DATABASE_URL")?)
        .await?;
    let route = match env::args().nth(1).as_deref() {
        Some("async-graphql") => post_service(async_graphql_axum::GraphQL::new(peer::schema(pool))),
        Some("axum") => post(handler::issues).with_state(pool),
        _ => bail!("usage: gql-bench-service async-graphql|axum"),
    };
    let listener = TcpListener::bind("127.0.0.1:0").await?;
    println!("http://{}/graphql", listener.local_addr()?);
    let listener = listener.tap_io(|stream| _ = stream.set_nodelay(true));
    Ok(axum::serve(listener, Router::new().route("/graphql", route)).await?)
}
