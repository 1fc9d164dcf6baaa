//! Automatic persisted queries that every instance knows.

use gql_core::{Error, Result};
use gql_http::PersistedQueryStore;
use redis::Cmd;

use crate::commands::Commands;

/// Any client can add queries, so each expires. Also give Redis a `maxmemory` and the policy `volatile-lru`.
const LIFETIME_SECONDS: u64 = 24 * 60 * 60;

pub struct SharedQueries(pub Commands);

impl PersistedQueryStore for SharedQueries {
    async fn get(&self, hash: &str) -> Result<Option<String>> {
        let found = self.0.run(Cmd::get(key(hash))).await;
        found.map_err(Error::internal)
    }

    async fn insert(&self, hash: &str, query: &str) -> Result<()> {
        let command = Cmd::set_ex(key(hash), query, LIFETIME_SECONDS);
        self.0.run(command).await.map_err(Error::internal)
    }
}

fn key(hash: &str) -> String {
    format!("chat:query:{hash}")
}
