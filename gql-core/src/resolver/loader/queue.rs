//! One loader's cache and waiting keys, for one request.

use std::any::Any;
use std::collections::hash_map::Entry;
use std::pin::Pin;
use std::sync::{Arc, Mutex};

use foldhash::HashMap;

use super::Batch;
use super::round::{Claim, Promise, Round};
use crate::base::data::{RequestData, State};
use crate::base::error::{Result, catch_async};
use crate::base::sync::lock;

pub(super) type Fetch = Pin<Box<dyn Future<Output = ()> + Send>>;

/// What a batch gave for each of its keys, in their order.
pub(super) type Loaded<B> = Result<Vec<Result<Option<<B as Batch>::Value>>>>;

/// A [`Queue`] of any key type.
pub(super) trait AnyQueue: Any + Send + Sync {
    /// Turns the waiting keys into fetches. Dropping a fetch releases those who wait for it.
    fn dispatch(self: Arc<Self>, fetches: &mut Vec<Fetch>);
    fn clear_cache(&self);
    fn skips_cache(&self) -> bool;
}

pub(super) struct Queue<B: Batch> {
    batch: Arc<State<B>>,
    request: RequestData,
    /// Whether a key is forgotten as soon as its batch starts.
    skips_cache: bool,
    keys: Mutex<Keys<B>>,
}

struct Keys<B: Batch> {
    cache: HashMap<B::Key, Place<B>>,
    /// All but the last have [`Batch::MAX_KEYS`] keys.
    waiting: Vec<Waiting<B>>,
}

struct Place<B: Batch> {
    round: Arc<Round<Loaded<B>>>,
    index: u32,
}

struct Waiting<B: Batch> {
    keys: Vec<B::Key>,
    promise: Promise<Loaded<B>>,
}

impl<B: Batch> Queue<B> {
    pub fn new(batch: Arc<State<B>>, request: RequestData, skips_cache: bool) -> Self {
        Self {
            batch,
            request,
            skips_cache,
            keys: Mutex::new(Keys {
                cache: HashMap::default(),
                waiting: Vec::new(),
            }),
        }
    }

    /// Also says whether the key had to be added to a batch.
    pub fn ask(&self, key: B::Key) -> (Claim<Loaded<B>>, bool) {
        let Keys { cache, waiting } = &mut *lock(&self.keys);
        let entry = cache.entry(key);
        if let Entry::Occupied(known) = &entry
            && let Place { round, index } = known.get()
            && !round.was_dropped()
        {
            return (Claim::new(round, *index), false);
        }
        if (waiting.last()).is_none_or(|last| last.keys.len() >= B::MAX_KEYS) {
            waiting.push(Waiting {
                keys: Vec::new(),
                promise: Promise::new(),
            });
        }
        let Waiting { keys, promise } = waiting.last_mut().expect("one was just added");
        let (round, index) = (promise.round().clone(), keys.len() as u32);
        keys.push(entry.key().clone());
        let claim = Claim::new(&round, index);
        entry.insert_entry(Place { round, index });
        (claim, true)
    }

    pub fn forget(&self, key: &B::Key) {
        let cache = &mut lock(&self.keys).cache;
        // A key that still waits will be fetched after this call, and must not be in its batch twice.
        if cache.get(key).is_some_and(|place| place.round.is_started()) {
            cache.remove(key);
        }
    }

    /// For a request that is over, and so keeps nothing.
    pub async fn fetch_alone(&self, key: B::Key) -> Result<Option<B::Value>> {
        let forgotten = {
            let Keys { cache, waiting } = &mut *lock(&self.keys);
            (std::mem::take(cache), std::mem::take(waiting))
        };
        drop(forgotten);
        self.fetch(&[key]).await?.swap_remove(0)
    }

    async fn fetch(&self, keys: &[B::Key]) -> Loaded<B> {
        let call = catch_async(async {
            let mut found = self.batch.load(keys, &self.request).await?;
            Ok(keys
                .iter()
                .map(|key| found.remove(key).transpose())
                .collect())
        });
        call.await?
    }
}

impl<B: Batch> AnyQueue for Queue<B> {
    fn dispatch(self: Arc<Self>, fetches: &mut Vec<Fetch>) {
        let Keys { cache, waiting } = &mut *lock(&self.keys);
        if self.skips_cache {
            cache.clear();
        }
        for Waiting { keys, promise } in waiting.drain(..) {
            let queue = self.clone();
            promise.start();
            fetches.push(Box::pin(
                promise.keep(async move { queue.fetch(&keys).await }),
            ));
        }
    }

    fn clear_cache(&self) {
        // The keys that stay are still to be fetched, and must not be in their batch twice.
        (lock(&self.keys).cache).retain(|_, place| !place.round.is_started());
    }

    fn skips_cache(&self) -> bool {
        self.skips_cache
    }
}
