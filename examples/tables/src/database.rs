//! A SQLite file, read off the async threads.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use gql_core::{Error, Result};
use rusqlite::{Connection, InterruptHandle, OpenFlags};
use tokio::task::spawn_blocking;

#[derive(Clone)]
pub struct Database(Arc<Path>);

impl Database {
    pub fn new(path: &Path) -> Self {
        Self(path.into())
    }

    /// Runs `work` on a read-only connection of its own. Its error is internal: logged, and masked for the client.
    pub async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Connection) -> rusqlite::Result<T> + Send + 'static,
    ) -> Result<T> {
        let path = self.0.clone();
        let connection = blocking(move || open(&path)).await?;
        let _stop = StopOnDrop(connection.get_interrupt_handle());
        blocking(move || work(&connection)).await
    }
}

impl fmt::Display for Database {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.display().fmt(f)
    }
}

fn open(path: &Path) -> rusqlite::Result<Connection> {
    let connection = Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_ONLY)?;
    // The file may be anyone's, so its views get no functions with side effects.
    connection.pragma_update(None, "trusted_schema", false)?;
    Ok(connection)
}

async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> rusqlite::Result<T> + Send + 'static,
) -> Result<T> {
    spawn_blocking(work)
        .await
        .map_err(Error::internal)?
        .map_err(Error::internal)
}

/// A view can run for ever, and must stop when its request times out or its client leaves.
struct StopOnDrop(InterruptHandle);

impl Drop for StopOnDrop {
    fn drop(&mut self) {
        self.0.interrupt();
    }
}
