//! One loader's cache and waiting keys, for one request.

use std::any::Any;
use std::collections::HashMap;
use std::future::poll_fn;
use std::pin::Pin;
use std::sync::{Arc, Mutex};
use std::task::{Poll, Waker};

use super::Batch;
use crate::error::{Result, catch, catch_async};
use crate::resolver::{RequestData, State};
use crate::sync::lock;

pub(super) type Fetch = Pin<Box<dyn Future<Output = ()> + Send>>;

/// A [`Queue`] of any key type.
pub(super) trait AnyQueue: Any + Send + Sync {
    /// Turns the waiting keys into fetches. Dropping a fetch releases those who wait for it.
    fn dispatch(self: Arc<Self>, fetches: &mut Vec<Fetch>);
    fn clear_cache(&self);
}

pub(super) struct Queue<B: Batch> {
    batch: Arc<State<B>>,
    request: RequestData,
    keys: Mutex<Keys<B>>,
}

struct Keys<B: Batch> {
    cache: HashMap<B::Key, Arc<Slot<B::Value>>>,
    waiting: Vec<(B::Key, Promise<B::Value>)>,
}

impl<B: Batch> Queue<B> {
    pub fn new(batch: Arc<State<B>>, request: RequestData) -> Self {
        Self {
            batch,
            request,
            keys: Mutex::new(Keys {
                cache: HashMap::new(),
                waiting: Vec::new(),
            }),
        }
    }

    pub fn ask(&self, key: B::Key) -> Arc<Slot<B::Value>> {
        let Keys { cache, waiting } = &mut *lock(&self.keys);
        let slot = cache.entry(key).or_insert_with_key(|key| {
            let slot = Arc::new(Slot(Mutex::new(Progress::Waiting(Vec::new()))));
            waiting.push((key.clone(), Promise(slot.clone())));
            slot
        });
        slot.clone()
    }

    pub fn forget(&self, key: &B::Key) {
        let Keys { cache, waiting } = &mut *lock(&self.keys);
        // A key that still waits will be fetched after this call, and must not be in its batch twice.
        if waiting.iter().all(|(other, _)| other != key) {
            cache.remove(key);
        }
    }

    pub async fn fetch_alone(&self, key: B::Key) -> Result<Option<B::Value>> {
        *lock(&self.keys) = Keys {
            cache: HashMap::new(),
            waiting: Vec::new(),
        };
        self.fetch(std::slice::from_ref(&key))
            .await?
            .remove(&key)
            .transpose()
    }

    async fn fetch(&self, keys: &[B::Key]) -> Result<HashMap<B::Key, Result<B::Value>>> {
        catch_async(async { self.batch.load(keys, &self.request).await }).await?
    }
}

impl<B: Batch> AnyQueue for Queue<B> {
    fn dispatch(self: Arc<Self>, fetches: &mut Vec<Fetch>) {
        let mut waiting = std::mem::take(&mut lock(&self.keys).waiting).into_iter();
        while waiting.len() > 0 {
            let (keys, promises): (Vec<_>, Vec<_>) =
                waiting.by_ref().take(B::MAX_KEYS.max(1)).unzip();
            let queue = self.clone();
            fetches.push(Box::pin(async move {
                let mut fetched = queue.fetch(&keys).await;
                for (key, promise) in keys.iter().zip(promises) {
                    let loaded = match &mut fetched {
                        Ok(values) => catch(|| values.remove(key).transpose()).flatten(),
                        Err(error) => Err(error.clone()),
                    };
                    promise.0.settle(Some(loaded));
                }
            }));
        }
    }

    fn clear_cache(&self) {
        let Keys { cache, waiting } = &mut *lock(&self.keys);
        cache.clear();
        // These are still to be fetched, and must not be in their batch twice.
        cache.extend(
            waiting
                .iter()
                .map(|(key, promise)| (key.clone(), promise.0.clone())),
        );
    }
}

/// Where one key's result arrives.
pub(super) struct Slot<V>(Mutex<Progress<V>>);

enum Progress<V> {
    Waiting(Vec<Waker>),
    /// `None` if the fetch was dropped.
    Settled(Option<Result<Option<V>>>),
}

impl<V> Slot<V> {
    fn settle(&self, loaded: Option<Result<Option<V>>>) {
        let mut progress = lock(&self.0);
        if let Progress::Waiting(wakers) = &mut *progress {
            let wakers = std::mem::take(wakers);
            *progress = Progress::Settled(loaded);
            drop(progress);
            wakers.into_iter().for_each(Waker::wake);
        }
    }
}

impl<V: Clone> Slot<V> {
    pub async fn wait(&self) -> Option<Result<Option<V>>> {
        let mut place = None;
        poll_fn(|cx| match &mut *lock(&self.0) {
            Progress::Settled(loaded) => Poll::Ready(loaded.clone()),
            Progress::Waiting(wakers) => {
                let place = *place.get_or_insert(wakers.len());
                match wakers.get_mut(place) {
                    Some(waker) => waker.clone_from(cx.waker()),
                    None => wakers.push(cx.waker().clone()),
                }
                Poll::Pending
            }
        })
        .await
    }
}

/// The duty to settle a slot, which it meets even when dropped, so that no waiter hangs.
struct Promise<V>(Arc<Slot<V>>);

impl<V> Drop for Promise<V> {
    fn drop(&mut self) {
        self.0.settle(None);
    }
}
