//! Keeps prepared operations, within a bound in bytes.
//!
//! Texts that come only once must not push useful plans out. Those that differ in a few values share a template, and
//! once the cache is half full, any other must come twice to be kept.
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
use super::coercion::Variables;
use super::sightings::Sightings;
use crate::base::error::Error;
use crate::base::limits::Limits;
use crate::base::sync::lock;
use crate::base::value::{Map, Value};
use crate::language::Shape;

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

/// A key with its hash.
#[derive(Clone, Copy)]
struct Lookup<'a> {
    key: Key<'a>,
    /// Whether the key's query is the text of a [`Shape`], which only a template matches.
    is_shape: bool,
    hash: u64,
}

pub(crate) struct PlanCache {
    hasher: RandomState,
    shared: Cache<u64, Weighed, ByWeight, RandomState>,
    stripes: Box<[Stripe]>,
    most_in_front: usize,
    half_full: u64,
    /// The texts and shapes that were not found.
    misses: Sightings,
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
        let likely_count = (bytes / TYPICAL_WEIGHT).clamp(1, 1 << 16);
        let options = OptionsBuilder::new()
            .shards(SHARDS)
            .weight_capacity((bytes - front) as u64)
            .estimated_items_capacity(likely_count)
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
            half_full: bytes as u64 / 2,
            misses: Sightings::new(4 * likely_count),
        }
    }

    /// A refusal is not cached, so invalid documents cannot push valid ones out.
    pub fn get_or_prepare<E>(
        &self,
        key: Key<'_>,
        prepare: impl FnOnce() -> Result<Prepared, E>,
    ) -> Result<Cached<'_>, E> {
        let exact = self.lookup(key, false);
        match self.find(exact) {
            Some(found) => Ok(found),
            None => self.fill_or_prepare(exact, prepare),
        }
    }

    #[inline(never)]
    fn fill_or_prepare<E>(
        &self,
        exact: Lookup<'_>,
        prepare: impl FnOnce() -> Result<Prepared, E>,
    ) -> Result<Cached<'_>, E> {
        let Some(shape) = Shape::of(exact.key.query) else {
            return Ok(self.keep_if_useful(exact, prepare()?));
        };
        let query = &shape.text;
        let shaped = self.lookup(Key { query, ..exact.key }, true);
        if let Some(mut template) = self.find(shaped)
            && let Some(values) = template.fill_blanks(&shape)
        {
            template.values = values;
            return Ok(template);
        }
        let mut prepared = prepare()?;
        if self.misses.note(shaped.hash)
            && let Some(values) = prepared.make_template(&shape)
        {
            let mut template = self.keep(shaped, prepared);
            template.values = values;
            return Ok(template);
        }
        Ok(self.keep_if_useful(exact, prepared))
    }

    fn lookup<'k>(&self, key: Key<'k>, is_shape: bool) -> Lookup<'k> {
        Lookup {
            key,
            is_shape,
            hash: self.hasher.hash_one(key) ^ u64::from(is_shape),
        }
    }

    #[inline]
    fn find(&self, lookup: Lookup<'_>) -> Option<Cached<'_>> {
        let (stripe, slot) = (&self.stripes[stripe_index()].0, slot(lookup.hash));
        let front = lock(stripe)[slot].clone();
        if let Some(handle) = front.filter(|handle| handle.0.matches(lookup)) {
            return Some(self.lend(Holder::Front(handle)));
        }
        let shared = self.shared.get(&lookup.hash);
        let Weighed(entry, _) = shared.filter(|entry| entry.0.matches(lookup))?;
        if entry.prepared.weight() <= self.most_in_front {
            lock(stripe)[slot] = Some(Arc::new(Handle(entry.clone())));
        }
        Some(self.lend(Holder::Shared(entry)))
    }

    fn keep_if_useful(&self, lookup: Lookup<'_>, prepared: Prepared) -> Cached<'_> {
        if self.misses.note(lookup.hash) || self.shared.weight() < self.half_full {
            self.keep(lookup, prepared)
        } else {
            self.lend(Holder::Alone(Entry::new(lookup, prepared)))
        }
    }

    fn keep(&self, lookup: Lookup<'_>, prepared: Prepared) -> Cached<'_> {
        let entry = Entry::new(lookup, prepared);
        self.record(&entry);
        self.lend(Holder::Shared(entry))
    }

    fn lend(&self, holder: Holder) -> Cached<'_> {
        Cached {
            cache: self,
            holder,
            values: Vec::new(),
        }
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
    fn new(Lookup { key, hash, .. }: Lookup<'_>, prepared: Prepared) -> Arc<Self> {
        Arc::new(Self {
            prepared,
            hash,
            is_named: key.operation_name.is_some(),
            audience: key.audience.into(),
            recorded: AtomicUsize::new(0),
        })
    }

    fn matches(
        &self,
        Lookup {
            key,
            is_shape,
            hash,
        }: Lookup<'_>,
    ) -> bool {
        self.hash == hash
            && self.prepared.is_template() == is_shape
            && &*self.prepared.document.source == key.query
            && self.prepared.name().filter(|_| self.is_named) == key.operation_name
            // `==` would call `memcmp`, which takes a hundred cycles on some processors for the usual empty slice.
            && self.audience.iter().eq(key.audience)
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
    /// What the request's text has in the blanks of a template.
    values: Vec<Value>,
}

enum Holder {
    Front(Arc<Handle>),
    Shared(Arc<Entry>),
    /// The cache did not take it.
    Alone(Arc<Entry>),
}

impl Cached<'_> {
    /// The client's variables, followed by the values of a template's blanks.
    #[inline]
    pub fn coerce_variables(&self, given: Map, limits: &Limits) -> Result<Variables, Vec<Error>> {
        let mut variables = self.entry().prepared.coerce_variables(given, limits)?;
        for value in &self.values {
            variables.push(value.clone());
        }
        Ok(variables)
    }

    fn entry(&self) -> &Arc<Entry> {
        match &self.holder {
            Holder::Front(handle) => &handle.0,
            Holder::Shared(entry) | Holder::Alone(entry) => entry,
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
        let has_grown = entry.prepared.weight() != entry.recorded.load(Ordering::Relaxed);
        if has_grown && !matches!(self.holder, Holder::Alone(_)) {
            self.cache.record(entry);
        }
    }
}
