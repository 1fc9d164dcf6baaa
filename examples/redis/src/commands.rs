//! The connection for commands, made again whenever it is lost.
//!
//! The crate's `ConnectionManager` keeps a connection whose answers time out. One that has died
//! without closing would then fail every command from then on.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use redis::aio::MultiplexedConnection;
use redis::{AsyncConnectionConfig, Client, Cmd, FromRedisValue, RedisResult};

use crate::PATIENCE;

type Current = Option<Arc<MultiplexedConnection>>;

#[derive(Clone)]
pub struct Commands {
    client: Client,
    current: Arc<Mutex<Current>>,
}

impl Commands {
    pub fn new(client: Client) -> Self {
        Self {
            client,
            current: Arc::default(),
        }
    }

    /// Never sends a command twice, since one whose answer was lost may have run.
    pub async fn run<T: FromRedisValue>(&self, command: Cmd) -> RedisResult<T> {
        let connection = self.connection().await?;
        let answer = command.query_async(&mut (*connection).clone()).await;
        if let Err(error) = &answer
            && (error.is_io_error() || error.is_unrecoverable_error())
        {
            // Another command may have replaced it already.
            self.lock()
                .take_if(|current| Arc::ptr_eq(current, &connection));
        }
        answer
    }

    async fn connection(&self) -> RedisResult<Arc<MultiplexedConnection>> {
        if let Some(connection) = self.lock().clone() {
            return Ok(connection);
        }
        let config = AsyncConnectionConfig::new()
            .set_connection_timeout(Some(PATIENCE))
            .set_response_timeout(Some(PATIENCE));
        let connecting = self
            .client
            .get_multiplexed_async_connection_with_config(&config);
        let connection = Arc::new(connecting.await?);
        Ok(self.lock().get_or_insert(connection).clone())
    }

    fn lock(&self) -> MutexGuard<'_, Current> {
        self.current.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
