//! SQLite, kept off the async threads.

use std::sync::{Arc, Mutex, PoisonError};

use gql_core::relay::Page;
use gql_core::{Error, Result};
use rusqlite::{Connection, Params, Row};

/// A new database in memory, with a few books in it.
pub fn create() -> rusqlite::Result<Connection> {
    let connection = Connection::open_in_memory()?;
    connection.execute_batch(include_str!("setup.sql"))?;
    Ok(connection)
}

/// What a row of a table reads as.
pub trait Record: Sized + Send + 'static {
    const TABLE: &str;

    fn read(row: &Row<'_>) -> rusqlite::Result<Self>;
    fn key(&self) -> i64;
}

#[derive(Clone)]
pub struct Database(Arc<Mutex<Connection>>);

impl Database {
    pub fn new(connection: Connection) -> Self {
        Self(Arc::new(Mutex::new(connection)))
    }

    /// Runs `work` on a blocking thread. Its error is internal: logged, and masked for the client.
    pub async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Connection) -> rusqlite::Result<T> + Send + 'static,
    ) -> Result<T> {
        let connection = self.0.clone();
        let task = tokio::task::spawn_blocking(move || {
            work(&connection.lock().unwrap_or_else(PoisonError::into_inner))
        });
        task.await
            .map_err(Error::internal)?
            .map_err(Error::internal)
    }

    /// The records that `clauses`, such as a `WHERE`, pick.
    pub async fn select<R: Record>(
        &self,
        clauses: &str,
        parameters: impl Params + Send + 'static,
    ) -> Result<Vec<R>> {
        let sql = format!("SELECT * FROM {} {clauses}", R::TABLE);
        self.run(move |connection| {
            let mut statement = connection.prepare_cached(&sql)?;
            statement.query_map(parameters, R::read)?.collect()
        })
        .await
    }

    /// Pages by key, so that a late page costs no more than the first.
    pub async fn page<R: Record>(&self, page: &Page<i64>) -> Result<Vec<R>> {
        let order = if page.is_backward() { "DESC" } else { "ASC" };
        let parameters = (
            page.after().copied().unwrap_or(i64::MIN),
            page.before().copied().unwrap_or(i64::MAX),
            page.limit() as i64,
        );
        let clauses = format!("WHERE id > ? AND id < ? ORDER BY id {order} LIMIT ?");
        self.select(&clauses, parameters).await
    }

    pub async fn count<R: Record>(&self) -> Result<usize> {
        let sql = format!("SELECT count(*) FROM {}", R::TABLE);
        let count: u32 = self
            .run(move |connection| connection.query_row(&sql, (), |row| row.get(0)))
            .await?;
        Ok(count as usize)
    }
}
