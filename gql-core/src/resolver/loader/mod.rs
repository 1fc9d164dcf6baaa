//! Batching: many resolvers ask for one key each, and the source is asked once.

mod dispatch;
mod queue;
mod round;

use std::collections::HashMap;
use std::fmt;
use std::future::poll_fn;
use std::hash::Hash;
use std::marker::PhantomData;
use std::sync::Arc;

pub(crate) use dispatch::{Dispatcher, Loaders};
use queue::{Loaded, Queue};
use round::Claim;

use crate::base::data::{RequestData, State};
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
    /// and an outer `Err` fails the whole batch.
    fn load(
        &self,
        keys: &[Self::Key],
        request: &RequestData,
    ) -> impl Future<Output = Result<HashMap<Self::Key, Result<Self::Value>>>> + Send;
}

/// Marks a source in the schema's state as one whose batches get dispatched.
pub(crate) struct Registered<B>(pub PhantomData<B>);

/// A resolver's handle on a [`Batch`], whose page has an example. It can be cloned and moved into a spawned task.
///
/// Keys are gathered until the request has nothing else to run. Results are cached for the request,
/// for one root field of a mutation, or for one event of a subscription. The loader that a subscription's own
/// method takes never caches.
pub struct Loader<B: Batch> {
    queue: Arc<Queue<B>>,
    loaders: Arc<Loaders>,
}

impl<B: Batch> Loader<B> {
    /// A loader outside any request, to call a resolver directly in a test. It neither gathers nor caches.
    pub fn detached(batch: B, request: RequestData) -> Self {
        let loaders = Arc::new(Loaders::closed(request));
        Self::of(Arc::new(State::new(batch)), &loaders)
    }

    pub(crate) fn of(batch: Arc<State<B>>, loaders: &Arc<Loaders>) -> Self {
        Self {
            queue: loaders.queue(batch),
            loaders: loaders.clone(),
        }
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

    /// `None` if the request is over.
    fn ask(&self, key: &B::Key) -> Option<Claim<Loaded<B>>> {
        let (claim, is_new) = self.queue.ask(key.clone());
        self.loaders.note_key(is_new).then_some(claim)
    }

    async fn wait(
        &self,
        mut asked: Option<Claim<Loaded<B>>>,
        key: B::Key,
    ) -> Result<Option<B::Value>> {
        while let Some(claim) = &mut asked {
            poll_fn(|cx| self.loaders.poll_claim(claim, cx)).await;
            match claim.result() {
                Some(Ok(values)) => return values[claim.index as usize].clone(),
                Some(Err(error)) => return Err(error.clone()),
                None => asked = self.ask(&key),
            }
        }
        // Nobody else will fetch it.
        Box::pin(self.queue.fetch_alone(key)).await
    }
}

impl<B: Batch> Clone for Loader<B> {
    fn clone(&self) -> Self {
        Self {
            queue: self.queue.clone(),
            loaders: self.loaders.clone(),
        }
    }
}

impl<B: Batch> fmt::Debug for Loader<B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Loader<{}>", std::any::type_name::<B>())
    }
}
