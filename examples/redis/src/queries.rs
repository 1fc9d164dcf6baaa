//! Automatic persisted queries that every instance knows.

use gql_core::{Error, Result};
use gql_http::PersistedQueryStore;
use redis::AsyncTypedCommands;
use redis::aio::ConnectionManager;

/// Any client can add queries, so each expires. Also give Redis a `maxmemory` and the policy `volatile-lru`.
const LIFETIME_SECONDS: u64 = 24 * 60 * 60;

pub struct SharedQueries(pub ConnectionManager);

impl PersistedQueryStore for SharedQueries {
    async fn get(&self, hash: &str) -> Result<Option<String>> {
        self.0.clone().get(key(hash)).await.map_err(Error::internal)
    }

    async fn insert(&self, hash: &str, query: &str) -> Result<()> {
        let mut redis = self.0.clone();
        let stored = redis.set_ex(key(hash), query, LIFETIME_SECONDS).await;
        stored.map_err(Error::internal)
    }
}

fn key(hash: &str) -> String {
    format!("chat:query:{hash}")
}
