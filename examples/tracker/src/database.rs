//! Where an operation's statements go: to the pool, or to the one transaction of a mutation.

use gql_core::{
    Ending, Error, Operation, OperationKind, Request, RequestHook, Response, Result, codes,
};
use sqlx::postgres::{PgArguments, PgRow};
use sqlx::query::QueryAs;
use sqlx::{FromRow, PgPool, PgTransaction, Postgres};
use tokio::sync::Mutex;

/// Resolvers take this, and not the pool. So the fields under a mutation see its writes, and need no second connection.
pub enum Db {
    Pool(PgPool),
    Transaction(Mutex<Option<PgTransaction<'static>>>),
}

pub struct Transactions(pub PgPool);

impl RequestHook for Transactions {
    async fn before_operation(&self, operation: &mut Operation<'_>) -> Result<()> {
        let db = match operation.kind() {
            OperationKind::Mutation => {
                Db::Transaction(Some(self.0.begin().await.map_err(Error::internal)?).into())
            }
            _ => Db::Pool(self.0.clone()),
        };
        operation.data_mut().insert(db);
        Ok(())
    }

    async fn after(&self, request: &Request, response: &mut Response) {
        if let Some(ending) = response.ending()
            && let Some(Db::Transaction(open)) = request.data().get()
            && let Some(transaction) = open.lock().await.take()
        {
            if ending != Ending::Succeeded {
                // Dropping the transaction rolls it back.
                response.fail(Error::new("Nothing was saved.").with_code("ROLLED_BACK"));
            } else if let Err(error) = transaction.commit().await {
                response.fail(Error::internal(error));
            }
        }
    }
}

pub trait Row: for<'r> FromRow<'r, PgRow> + Send + Unpin {}
impl<T: for<'r> FromRow<'r, PgRow> + Send + Unpin> Row for T {}

type Select<'q, T> = QueryAs<'q, Postgres, T, PgArguments>;

impl Db {
    pub async fn all<T: Row>(&self, query: Select<'_, T>) -> Result<Vec<T>> {
        let rows = match self {
            Self::Pool(pool) => query.fetch_all(pool).await,
            Self::Transaction(open) => match open.lock().await.as_mut() {
                Some(transaction) => query.fetch_all(&mut **transaction).await,
                None => return Err(Error::internal("the transaction has ended")),
            },
        };
        rows.map_err(for_client)
    }

    pub async fn first<T: Row>(&self, query: Select<'_, T>) -> Result<Option<T>> {
        Ok(self.all(query).await?.into_iter().next())
    }

    pub async fn one<T: Row>(&self, query: Select<'_, T>) -> Result<T> {
        let row = self.first(query).await?;
        row.ok_or_else(|| Error::internal(sqlx::Error::RowNotFound))
    }
}

/// PostgreSQL cannot store the character NUL. Any other failure is not the client's doing, and is masked.
fn for_client(error: sqlx::Error) -> Error {
    let code = error.as_database_error().and_then(|it| it.code());
    if code.is_some_and(|code| code == "22021") {
        return Error::new("Text cannot hold the character NUL.").with_code(codes::BAD_USER_INPUT);
    }
    Error::internal(error)
}
