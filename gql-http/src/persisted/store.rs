//! Where automatic persisted queries are kept.

use std::fmt;

use futures_util::future::BoxFuture;
use gql_core::Error;
use quick_cache::sync::{Cache, DefaultLifecycle};
use quick_cache::{DefaultHashBuilder, OptionsBuilder, Weighter};

/// Keeps automatic persisted queries by hash. Implement it to share them between servers.
///
/// A hash is 64 lowercase hex digits, and is verified before `insert`. Any client can add queries, so
/// a store must bound its size; it may forget any query at any time. A failure is logged and counts
/// as a miss, after which the client sends its query in full.
///
/// ```
/// use gql_core::Error;
/// use gql_http::{MemoryQueryStore, PersistedQueryStore};
///
/// /// Asks a slow, shared store only for what is not in memory.
/// struct Layered<S>(MemoryQueryStore, S);
///
/// impl<S: PersistedQueryStore> PersistedQueryStore for Layered<S> {
///     async fn get(&self, hash: &str) -> Result<Option<String>, Error> {
///         match self.0.get(hash).await? {
///             Some(query) => Ok(Some(query)),
///             None => self.1.get(hash).await,
///         }
///     }
///
///     async fn insert(&self, hash: &str, query: &str) -> Result<(), Error> {
///         self.0.insert(hash, query).await?;
///         self.1.insert(hash, query).await
///     }
/// }
/// ```
pub trait PersistedQueryStore: Send + Sync + 'static {
    /// The query with this hash, if it is stored.
    fn get(&self, hash: &str) -> impl Future<Output = Result<Option<String>, Error>> + Send;

    /// Stores a query under its hash.
    fn insert(&self, hash: &str, query: &str) -> impl Future<Output = Result<(), Error>> + Send;
}

pub(crate) trait DynStore: Send + Sync {
    fn get<'a>(&'a self, hash: &'a str) -> BoxFuture<'a, Result<Option<String>, Error>>;
    fn insert<'a>(&'a self, hash: &'a str, query: &'a str) -> BoxFuture<'a, Result<(), Error>>;
}

// The calls are inside `async` so that even a panic before the store's first await is contained.
impl<S: PersistedQueryStore> DynStore for S {
    fn get<'a>(&'a self, hash: &'a str) -> BoxFuture<'a, Result<Option<String>, Error>> {
        Box::pin(async move { PersistedQueryStore::get(self, hash).await })
    }

    fn insert<'a>(&'a self, hash: &'a str, query: &'a str) -> BoxFuture<'a, Result<(), Error>> {
        Box::pin(async move { PersistedQueryStore::insert(self, hash, query).await })
    }
}

/// Keeps persisted queries in memory, and forgets the least useful when it is full.
///
/// An endpoint starts with one of 32 MiB.
pub struct MemoryQueryStore(Cache<String, String, BySize>);

#[derive(Clone)]
struct BySize;

impl Weighter<String, String> for BySize {
    fn weight(&self, hash: &String, query: &String) -> u64 {
        const BOOKKEEPING: usize = 128;
        (hash.len() + query.len() + BOOKKEEPING) as u64
    }
}

impl MemoryQueryStore {
    /// A store that holds at most this many bytes.
    pub fn new(bytes: usize) -> Self {
        const TYPICAL_QUERY: usize = 2048;
        // With several shards, a query larger than one shard's share would never be stored.
        let options = OptionsBuilder::new()
            .shards(1)
            .weight_capacity(bytes as u64)
            .estimated_items_capacity((bytes / TYPICAL_QUERY).clamp(1, 1 << 20))
            .build()
            .expect("both capacities are set");
        Self(Cache::with_options(
            options,
            BySize,
            DefaultHashBuilder::default(),
            DefaultLifecycle::default(),
        ))
    }
}

impl Default for MemoryQueryStore {
    fn default() -> Self {
        Self::new(32 * 1024 * 1024)
    }
}

impl fmt::Debug for MemoryQueryStore {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MemoryQueryStore")
            .field("queries", &self.0.len())
            .finish_non_exhaustive()
    }
}

impl PersistedQueryStore for MemoryQueryStore {
    async fn get(&self, hash: &str) -> Result<Option<String>, Error> {
        Ok(self.0.get(hash))
    }

    async fn insert(&self, hash: &str, query: &str) -> Result<(), Error> {
        self.0.insert(hash.to_owned(), query.to_owned());
        Ok(())
    }
}
