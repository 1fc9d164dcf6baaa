//! One loader's cache and waiting keys, for one request.

use std::any::{Any, type_name};
use std::collections::hash_map::Entry;
use std::pin::Pin;
use std::sync::{Arc, Mutex};

use foldhash::HashMap;
use tracing::{Instrument, Span};

use super::demand::Demand;
use super::dispatch::Fetch;
use super::round::{Claim, Promise, Round};
use super::waves::Waves;
use super::{Batch, BatchWatch};
use crate::base::data::{RequestData, State};
use crate::base::error::{Result, catch_async, discard};
use crate::base::sync::lock;

/// A page of rows fits, so that neither the keys nor the cache grow step by step for it.
const LIKELY_KEYS: usize = 28;

/// What a batch gave for each of its keys, in their order.
pub(super) type Loaded<B> = Result<Vec<Result<Option<<B as Batch>::Value>>>>;

/// A [`Queue`] of any key type.
pub(super) trait AnyQueue: Any + Send + Sync {
    /// Turns the waiting keys into fetches. Says whether it had to leave them for a later dispatch.
    fn dispatch<'a>(self: Arc<Self>, fetches: &mut Vec<Fetch<'a>>) -> bool;
    fn clear_cache(&self);
    /// Also drops the waiting keys, which releases those who wait for them.
    fn clear(&self);
}

pub(super) struct Queue<B: Batch> {
    batch: Arc<State<B>>,
    request: RequestData,
    pub demand: Arc<Demand>,
    watch: Option<Arc<BatchWatch>>,
    /// Whether a key is forgotten as soon as its batch starts.
    skips_cache: bool,
    keys: Mutex<Keys<B>>,
}

struct Keys<B: Batch> {
    cache: HashMap<B::Key, Place<B>>,
    /// All but the last have [`Batch::MAX_KEYS`] keys.
    waiting: Vec<Waiting<B>>,
    waves: Waves,
    /// Whether a batch in flight waits for one of these keys, so that they cannot wait for it to end.
    is_urgent: bool,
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
    pub fn new(
        batch: Arc<State<B>>,
        request: RequestData,
        demand: Arc<Demand>,
        watch: Option<Arc<BatchWatch>>,
        skips_cache: bool,
    ) -> Self {
        Self {
            batch,
            request,
            demand,
            watch,
            skips_cache,
            keys: Mutex::new(Keys {
                cache: HashMap::default(),
                waiting: Vec::new(),
                waves: Waves::default(),
                is_urgent: false,
            }),
        }
    }

    /// `None` if the request is over. A key `is_nested` if a batch asks for it.
    pub fn ask(&self, key: &B::Key, is_nested: bool) -> Option<Claim<Loaded<B>>> {
        let (claim, is_new) = self.claim(key.clone(), is_nested);
        if is_new || is_nested {
            self.demand.note_key();
        }
        (!self.demand.is_closed()).then_some(claim)
    }

    fn claim(&self, key: B::Key, is_nested: bool) -> (Claim<Loaded<B>>, bool) {
        let Keys {
            cache,
            waiting,
            is_urgent,
            ..
        } = &mut *lock(&self.keys);
        *is_urgent |= is_nested;
        if cache.capacity() == 0 {
            cache.reserve(LIKELY_KEYS);
        }
        let entry = cache.entry(key);
        // A batch never waits for one that is in flight, because that could be itself, or be waiting for it.
        if let Entry::Occupied(known) = &entry
            && let Place { round, index } = known.get()
            && !(round.was_dropped() || is_nested && round.is_in_flight())
        {
            return (Claim::new(round, *index), false);
        }
        if (waiting.last()).is_none_or(|last| last.keys.len() >= B::MAX_KEYS) {
            waiting.push(Waiting {
                keys: Vec::with_capacity(LIKELY_KEYS.min(B::MAX_KEYS)),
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

    pub fn prime(&self, key: B::Key, value: B::Value) {
        let cache = &mut lock(&self.keys).cache;
        // A key that still waits stays where it is, so that it cannot join its batch twice.
        let is_waiting = cache.get(&key).is_some_and(|it| !it.round.is_started());
        if !is_waiting && !self.skips_cache && !self.demand.is_closed() {
            let round = Round::settled(Ok(vec![Ok(Some(value))]));
            cache.insert(key, Place { round, index: 0 });
        }
    }

    pub fn forget(&self, key: &B::Key) {
        let cache = &mut lock(&self.keys).cache;
        // A key that still waits will be fetched after this call, and must not be in its batch twice.
        if cache.get(key).is_some_and(|place| place.round.is_started()) {
            cache.remove(key);
        }
    }

    /// For a request that is over, and so keeps nothing.
    ///
    /// Its type hides the batch's future, so that a batch can await its own loader.
    pub fn fetch_alone(&self, key: B::Key) -> Pin<Box<dyn Future<Output = Loaded<B>> + Send + '_>> {
        self.clear();
        Box::pin(async move { self.fetch(&[key]).await })
    }

    async fn fetch(&self, keys: &[B::Key]) -> Loaded<B> {
        let call = catch_async(async {
            let mut found = self.batch.load(keys, &self.request).await?;
            Ok(keys
                .iter()
                .map(|key| found.remove(key).transpose())
                .collect())
        });
        let watch = self.watch.as_ref();
        let span = watch.map_or_else(Span::none, |it| it.start(type_name::<B>(), keys.len()));
        let loaded: Loaded<B> = call.instrument(span.clone()).await.flatten();
        BatchWatch::end(&span, loaded.as_ref().err().map(|error| error as _));
        loaded
    }
}

impl<B: Batch> AnyQueue for Queue<B> {
    fn dispatch<'a>(self: Arc<Self>, fetches: &mut Vec<Fetch<'a>>) -> bool {
        let Keys {
            cache,
            waiting,
            waves,
            is_urgent,
        } = &mut *lock(&self.keys);
        let is_urgent = std::mem::take(is_urgent);
        if waiting.is_empty() || waves.are_at_limit() && !is_urgent {
            return !waiting.is_empty();
        }
        if self.skips_cache {
            cache.clear();
        }
        let wave = waves.start();
        for Waiting { keys, promise } in waiting.drain(..) {
            let (queue, wave) = (self.clone(), wave.clone());
            promise.start();
            fetches.push(Box::pin(promise.keep(async move {
                let _wave = wave;
                queue.fetch(&keys).await
            })));
        }
        false
    }

    fn clear_cache(&self) {
        // The keys that stay are still to be fetched, and must not be in their batch twice.
        (lock(&self.keys).cache).retain(|_, place| !place.round.is_started());
    }

    fn clear(&self) {
        let forgotten = {
            let Keys { cache, waiting, .. } = &mut *lock(&self.keys);
            (std::mem::take(cache), std::mem::take(waiting))
        };
        discard(forgotten);
    }
}
