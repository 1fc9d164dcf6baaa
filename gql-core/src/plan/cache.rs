//! Keeps prepared operations, within a bound in bytes.
//!
//! A small operation runs in less time than two cores need to pass a reference count back and forth.
//! So in front of the shared cache, each thread has a few handles of its own.

use std::hash::BuildHasher;
use std::ops::Deref;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use foldhash::quality::RandomState;
use quick_cache::sync::{Cache, DefaultLifecycle};
use quick_cache::{OptionsBuilder, Weighter};

use super::Prepared;
use crate::base::sync::lock;

const STRIPES: usize = 16;
const SLOTS: usize = 64;
/// The stripes may keep evicted plans alive, so this share of the bound is set aside for them.
const FRONT_SHARE: usize = 8;
/// There are few shards, because a plan that is larger than one shard cannot be cached.
const SHARDS: usize = 4;
const TYPICAL_WEIGHT: usize = 16 * 1024;

/// Everything that a prepared operation depends on.
#[derive(Clone, Copy, Hash)]
pub(crate) struct Key<'a> {
    pub query: &'a str,
    pub operation_name: Option<&'a str>,
    /// Which parts of the schema the request may see.
    pub audience: &'a [bool],
}

pub(crate) struct PlanCache {
    hasher: RandomState,
    shared: Cache<u64, Weighed, ByWeight, RandomState>,
    stripes: Box<[Stripe]>,
    most_in_front: usize,
}

struct Entry {
    prepared: Prepared,
    hash: u64,
    is_named: bool,
    audience: Box<[bool]>,
    /// The weight that the cache last recorded. The plan may have grown since.
    recorded: AtomicUsize,
}

/// It is aligned, so that the reference counts of two threads' handles never share a cache line.
#[repr(align(128))]
struct Handle(Arc<Entry>);

#[repr(align(128))]
struct Stripe(Mutex<[Option<Arc<Handle>>; SLOTS]>);

#[derive(Clone)]
struct Weighed(Arc<Entry>, usize);

#[derive(Clone)]
struct ByWeight;

impl Weighter<u64, Weighed> for ByWeight {
    fn weight(&self, _: &u64, entry: &Weighed) -> u64 {
        entry.1 as u64
    }
}

impl PlanCache {
    pub fn new(bytes: usize) -> Self {
        let front = bytes / FRONT_SHARE;
        let options = OptionsBuilder::new()
            .shards(SHARDS)
            .weight_capacity((bytes - front) as u64)
            .estimated_items_capacity((bytes / TYPICAL_WEIGHT).clamp(1, 1 << 16))
            .build()
            .expect("both required options are set");
        Self {
            hasher: RandomState::default(),
            shared: Cache::with_options(
                options,
                ByWeight,
                RandomState::default(),
                DefaultLifecycle::default(),
            ),
            stripes: (0..STRIPES)
                .map(|_| Stripe(Mutex::new([const { None }; SLOTS])))
                .collect(),
            most_in_front: front / (STRIPES * SLOTS),
        }
    }

    /// A refusal is not cached, so invalid documents cannot push valid ones out.
    pub fn get_or_prepare<E>(
        &self,
        key: Key<'_>,
        prepare: impl FnOnce() -> Result<Prepared, E>,
    ) -> Result<Cached<'_>, E> {
        let hash = self.hasher.hash_one(key);
        let stripe = &self.stripes[stripe_index()].0;
        let front = lock(stripe)[slot(hash)].clone();
        if let Some(handle) = front.filter(|handle| handle.0.matches(hash, key)) {
            return Ok(Cached {
                cache: self,
                holder: Holder::Front(handle),
            });
        }
        let entry = match self
            .shared
            .get(&hash)
            .filter(|entry| entry.0.matches(hash, key))
        {
            Some(Weighed(entry, _)) => {
                if entry.prepared.weight() <= self.most_in_front {
                    lock(stripe)[slot(hash)] = Some(Arc::new(Handle(entry.clone())));
                }
                entry
            }
            None => {
                let (is_named, audience) = (key.operation_name.is_some(), key.audience.into());
                let entry = Arc::new(Entry {
                    prepared: prepare()?,
                    hash,
                    is_named,
                    audience,
                    recorded: AtomicUsize::new(0),
                });
                self.record(&entry);
                entry
            }
        };
        Ok(Cached {
            cache: self,
            holder: Holder::Shared(entry),
        })
    }

    fn record(&self, entry: &Arc<Entry>) {
        let weight = entry.prepared.weight();
        let before = entry.recorded.swap(weight, Ordering::Relaxed);
        self.shared.insert(
            entry.hash,
            Weighed(entry.clone(), weight + size_of::<Entry>()),
        );
        if (1..=self.most_in_front).contains(&before) && weight > self.most_in_front {
            for stripe in &self.stripes {
                lock(&stripe.0)[slot(entry.hash)].take_if(|handle| Arc::ptr_eq(&handle.0, entry));
            }
        }
    }
}

impl Entry {
    fn matches(&self, hash: u64, key: Key<'_>) -> bool {
        self.hash == hash
            && &*self.prepared.document.source == key.query
            && self.prepared.name().filter(|_| self.is_named) == key.operation_name
            && *self.audience == *key.audience
    }
}

fn slot(hash: u64) -> usize {
    (hash % SLOTS as u64) as usize
}

fn stripe_index() -> usize {
    static THREADS: AtomicUsize = AtomicUsize::new(0);
    thread_local!(static INDEX: usize = THREADS.fetch_add(1, Ordering::Relaxed) % STRIPES);
    INDEX.with(|index| *index)
}

/// An operation in use. Its plan may grow meanwhile, so the cache weighs it again on its return.
pub(crate) struct Cached<'c> {
    cache: &'c PlanCache,
    holder: Holder,
}

enum Holder {
    Front(Arc<Handle>),
    Shared(Arc<Entry>),
}

impl Cached<'_> {
    fn entry(&self) -> &Arc<Entry> {
        match &self.holder {
            Holder::Front(handle) => &handle.0,
            Holder::Shared(entry) => entry,
        }
    }
}

impl Deref for Cached<'_> {
    type Target = Prepared;

    fn deref(&self) -> &Prepared {
        &self.entry().prepared
    }
}

impl Drop for Cached<'_> {
    fn drop(&mut self) {
        let entry = self.entry();
        if entry.prepared.weight() != entry.recorded.load(Ordering::Relaxed) {
            self.cache.record(entry);
        }
    }
}
