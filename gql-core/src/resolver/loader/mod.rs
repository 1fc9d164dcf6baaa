//! Batching: many resolvers ask for one key each, and the source is asked once.

mod demand;
mod dispatch;
mod lazy;
mod loaders;
mod queue;
mod round;
mod watch;
mod waves;

use std::collections::HashMap;
use std::fmt;
use std::future::poll_fn;
use std::hash::Hash;
use std::marker::PhantomData;
use std::sync::Arc;

pub(crate) use demand::Demand;
pub(crate) use dispatch::{Dispatcher, Fetch};
pub(crate) use lazy::LazyLoaders;
pub(crate) use loaders::{Loaders, Registered, unregistered};
use queue::{Loaded, Queue};
pub(crate) use round::{Claim, Promise};
pub(crate) use watch::BatchWatch;
pub(crate) use waves::Waves;

use crate::base::data::{RequestData, State, TypeMap};
use crate::base::error::Result;

/// A source that fetches many keys at once. Register it with
/// [`SchemaBuilder::loader`](crate::SchemaBuilder::loader), and use it through a [`Loader`] parameter.
///
/// ```
/// use std::collections::HashMap;
/// use gql_core::{Batch, Loader, Object, RequestData, Result, Schema, resolvers};
///
/// struct Squares;
///
/// impl Batch for Squares {
///     type Key = i32;
///     type Value = i32;
///
///     async fn load(&self, keys: &[i32], _: &RequestData) -> Result<HashMap<i32, Result<i32>>> {
///         assert_eq!(keys, [2, 3]);
///         Ok(keys.iter().map(|key| (*key, Ok(key * key))).collect())
///     }
/// }
///
/// #[derive(Object)]
/// struct Query;
///
/// #[resolvers]
/// impl Query {
///     async fn square(&self, of: i32, squares: Loader<Squares>) -> Result<Option<i32>> {
///         squares.load(of).await
///     }
/// }
///
/// # #[tokio::main] async fn main() {
/// let schema = Schema::builder(Query).loader(Squares).build().unwrap();
/// let response = schema.execute("{ a: square(of: 2) b: square(of: 3) }").await;
/// assert_eq!(response.to_string(), r#"{"data":{"a":4,"b":9}}"#);
/// # }
/// ```
pub trait Batch: Send + Sync + 'static {
    /// What a resolver asks for.
    type Key: Clone + Eq + Hash + Send + Sync + 'static;
    /// What it gets. Each resolver gets a clone, so put a large value in an `Arc`.
    type Value: Clone + Send + Sync + 'static;

    /// The most keys in one call of [`Self::load`]. More are split over several calls.
    const MAX_KEYS: usize = usize::MAX;

    /// Fetches `keys`, none of which is repeated.
    ///
    /// Leave out a key that does not exist. An `Err` in the map fails only those who asked for that key,
    /// and an outer `Err` fails the whole batch. To use another loader here, call [`RequestData::loader`].
    fn load(
        &self,
        keys: &[Self::Key],
        request: &RequestData,
    ) -> impl Future<Output = Result<HashMap<Self::Key, Result<Self::Value>>>> + Send;
}

/// A resolver's handle on a [`Batch`], whose page has an example. It can be cloned and moved into a spawned task.
///
/// Keys are gathered until the request has nothing else to run, and for as long as two batches are in flight. Results are cached for the request,
/// for one root field of a mutation, or for one event of a subscription. The loader that a subscription's own
/// method takes never caches.
pub struct Loader<B: Batch> {
    queue: Arc<Queue<B>>,
    /// Whether a batch got it, from [`RequestData::loader`].
    is_nested: bool,
}

impl<B: Batch> Loader<B> {
    /// A loader outside any request, to call a resolver directly in a test. It neither gathers nor caches.
    pub fn detached(batch: B, request: RequestData) -> Self {
        let mut state = TypeMap::default();
        state.insert(State::new(batch));
        state.insert(Registered::<B>(PhantomData));
        let loader = Loaders::closed(request, Arc::new(state)).get();
        loader.expect("the source was just registered")
    }

    /// The value of `key`, or `None` if it does not exist.
    ///
    /// # Errors
    ///
    /// Fails if the batch, or this key in it, failed.
    pub async fn load(&self, key: B::Key) -> Result<Option<B::Value>> {
        self.wait(self.ask(&key), key).await
    }

    /// The values of `keys`, in their order. Each succeeds or fails by itself.
    pub async fn load_many(
        &self,
        keys: impl IntoIterator<Item = B::Key>,
    ) -> Vec<Result<Option<B::Value>>> {
        let claims: Vec<_> = keys.into_iter().map(|key| (self.ask(&key), key)).collect();
        let mut values = Vec::with_capacity(claims.len());
        for (claim, key) in claims {
            values.push(self.wait(claim, key).await);
        }
        values
    }

    /// Drops `key` from the cache, so that the next load fetches it again. Call it after changing what it names.
    pub fn forget(&self, key: &B::Key) {
        self.queue.forget(key);
    }

    /// Puts a value in the cache, in place of any other, so that loading `key` fetches nothing.
    ///
    /// Call it for rows that another query has read or written.
    pub fn prime(&self, key: B::Key, value: B::Value) {
        self.queue.prime(key, value);
    }

    fn ask(&self, key: &B::Key) -> Option<Claim<Loaded<B>>> {
        self.queue.ask(key, self.is_nested)
    }

    async fn wait(
        &self,
        mut asked: Option<Claim<Loaded<B>>>,
        key: B::Key,
    ) -> Result<Option<B::Value>> {
        while let Some(claim) = &mut asked {
            poll_fn(|cx| self.queue.demand.poll_claim(claim, cx)).await;
            match claim.result() {
                Some(Ok(values)) => return values[claim.index as usize].clone(),
                Some(Err(error)) => return Err(error.clone()),
                None => asked = self.ask(&key),
            }
        }
        // Nobody else will fetch it.
        self.queue.fetch_alone(key).await?.swap_remove(0)
    }
}

impl<B: Batch> Clone for Loader<B> {
    fn clone(&self) -> Self {
        Self {
            queue: self.queue.clone(),
            is_nested: self.is_nested,
        }
    }
}

impl<B: Batch> fmt::Debug for Loader<B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Loader<{}>", std::any::type_name::<B>())
    }
}
