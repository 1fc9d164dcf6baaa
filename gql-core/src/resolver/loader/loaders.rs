//! All the loaders of one request.

use std::any::{Any, TypeId, type_name};
use std::marker::PhantomData;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, fence};
use std::sync::{Arc, OnceLock, Weak};

use super::demand::Demand;
use super::queue::{AnyQueue, Queue};
use super::{Batch, Loader};
use crate::base::data::{RequestData, State, TypeMap};
use crate::base::error::{Error, Result};

/// Marks a source in the schema's state as one whose batches get dispatched.
pub(crate) struct Registered<B>(pub PhantomData<B>);

pub(crate) struct Loaders {
    request: RequestData,
    /// The schema's state, which has the sources.
    state: Arc<TypeMap>,
    pub demand: Arc<Demand>,
    /// A list that only grows, so that a resolver finds its loader without a lock.
    queues: OnceLock<Link>,
    /// Whether the loaders that are handed out now go without a cache.
    skips_cache: AtomicBool,
}

struct Link {
    source: TypeId,
    skips_cache: bool,
    queue: Arc<dyn AnyQueue>,
    next: Box<OnceLock<Link>>,
}

/// In the data that a batch gets, its way to the other loaders. It is weak, because they own that data.
struct Siblings {
    loaders: Weak<Loaders>,
    state: Arc<TypeMap>,
    skips_cache: bool,
}

impl Loaders {
    pub fn new(request: RequestData, state: Arc<TypeMap>) -> Arc<Self> {
        Arc::new(Self {
            request,
            state,
            demand: Arc::default(),
            queues: OnceLock::new(),
            skips_cache: AtomicBool::new(false),
        })
    }

    /// Loaders that nobody drives, so that each load fetches for itself.
    pub fn closed(request: RequestData, state: Arc<TypeMap>) -> Arc<Self> {
        let loaders = Self::new(request, state);
        loaders.demand.close();
        loaders
    }

    /// `None` unless `B` is one of the schema's loaders.
    #[inline]
    pub fn get<B: Batch>(self: &Arc<Self>) -> Option<Loader<B>> {
        self.find(self.skips_cache.load(Relaxed), false)
    }

    fn find<B: Batch>(self: &Arc<Self>, skips_cache: bool, is_nested: bool) -> Option<Loader<B>> {
        let (source, mut place) = (TypeId::of::<B>(), &self.queues);
        loop {
            match place.get() {
                Some(link) if (link.source, link.skips_cache) == (source, skips_cache) => {
                    let queue = link.queue.clone() as Arc<dyn Any + Send + Sync>;
                    let queue = queue.downcast().ok()?;
                    return Some(Loader { queue, is_nested });
                }
                Some(link) => place = &link.next,
                None => {
                    // If another thread has taken this place meanwhile, the search goes on from its link.
                    _ = place.set(Link {
                        source,
                        skips_cache,
                        queue: self.new_queue::<B>(skips_cache)?,
                        next: Box::default(),
                    });
                    // Either `close` sees this queue, or its first load sees that the request is over.
                    fence(SeqCst);
                }
            }
        }
    }

    #[cold]
    fn new_queue<B: Batch>(self: &Arc<Self>, skips_cache: bool) -> Option<Arc<Queue<B>>> {
        self.state.get::<Registered<B>>()?;
        let mut request = self.request.clone();
        request.insert(Siblings {
            loaders: Arc::downgrade(self),
            state: self.state.clone(),
            skips_cache,
        });
        let (batch, demand) = (self.state.shared::<State<B>>()?, self.demand.clone());
        Some(Arc::new(Queue::new(
            batch,
            request,
            demand,
            self.state.shared(),
            skips_cache,
        )))
    }

    /// Also empties the caches.
    pub(super) fn set_skips_cache(&self, skips_cache: bool) {
        self.skips_cache.store(skips_cache, Relaxed);
        self.queues().for_each(|queue| queue.clear_cache());
    }

    /// The request is over, so each load fetches for itself from now on.
    #[inline(never)]
    pub(super) fn close(&self) {
        self.demand.close();
        fence(SeqCst);
        self.queues().for_each(|queue| queue.clear());
    }

    /// Whether a subscription's source has a loader, and so may ask for a key at any time.
    pub(super) fn is_lent_to_source(&self) -> bool {
        (self.links()).any(|link| link.skips_cache && Arc::strong_count(&link.queue) > 1)
    }

    pub(super) fn queues(&self) -> impl Iterator<Item = &Arc<dyn AnyQueue>> {
        self.links().map(|link| &link.queue)
    }

    fn links(&self) -> impl Iterator<Item = &Link> {
        std::iter::successors(self.queues.get(), |link| link.next.get())
    }
}

impl RequestData {
    /// Another loader of the same request, for use inside [`Batch::load`]. It shares that request's batches and cache.
    ///
    /// # Errors
    ///
    /// Fails with an internal error if `B` is not one of the schema's loaders, or this is not the data that a batch got.
    pub fn loader<B: Batch>(&self) -> Result<Loader<B>> {
        let Some(siblings) = self.get_unwatched::<Siblings>() else {
            return Err(Error::masked(
                "`RequestData::loader` only works inside a batch; in a resolver, use `Context::loader`",
            ));
        };
        let closed = || Loaders::closed(self.clone(), siblings.state.clone());
        let loaders = siblings.loaders.upgrade().unwrap_or_else(closed);
        let loader = loaders.find(siblings.skips_cache, true);
        loader.ok_or_else(unregistered::<B>)
    }
}

pub(crate) fn unregistered<B>() -> Error {
    Error::masked(format!(
        "`{}` is not one of the schema's loaders; pass it to `SchemaBuilder::loader`",
        type_name::<B>()
    ))
}
