//! What needs no database. `gql-tests/interop/run postgres` tests the rest.

use gql_core::{Request, Schema};
use sqlx::PgPool;

use crate::changes::Changes;

/// Its pool is closed, so every statement fails.
async fn schema() -> Schema {
    let pool = PgPool::connect_lazy("postgres://127.0.0.1/none").unwrap();
    pool.close().await;
    crate::schema(pool, Changes::new(1)).unwrap()
}

#[tokio::test]
async fn the_sample_is_valid_and_database_errors_are_masked() {
    let request = Request::new(crate::SAMPLE).with_operation_name("Issues");
    let response = schema().await.execute(request).await;
    assert_eq!(response.errors()[0].message(), "Internal server error");
}

#[tokio::test]
async fn a_user_cannot_be_looked_up_without_signing_in() {
    let response = schema()
        .await
        .execute(r#"{ node(id: "VXNlcjox") { id } }"#)
        .await;
    assert_eq!(response.errors()[0].code(), Some("UNAUTHENTICATED"));
}
