//! A request only gets its loaders when something first asks for one, so that other requests pay nothing.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use super::loaders::Loaders;
use crate::base::data::{RequestData, TypeMap};

#[derive(Default)]
pub(crate) struct LazyLoaders {
    made: OnceLock<Arc<Loaders>>,
    skips_cache: AtomicBool,
}

impl LazyLoaders {
    #[inline]
    pub fn get(&self) -> Option<&Arc<Loaders>> {
        self.made.get()
    }

    #[inline]
    pub fn get_or_make(&self, request: &RequestData, state: &Arc<TypeMap>) -> &Arc<Loaders> {
        self.made.get_or_init(|| {
            let loaders = Loaders::new(request.clone(), state.clone());
            loaders.set_skips_cache(self.skips_cache.load(Relaxed));
            loaders.demand.start_poll();
            loaders
        })
    }

    /// Call it when a future has been polled and has to wait, so that it counts once if it waits for any keys.
    #[inline]
    pub fn count_blocked(&self) {
        if let Some(loaders) = self.get() {
            loaders.demand.count_blocked();
        }
    }

    /// Empties the caches. If `skips_cache`, the loaders that are handed out from now on never cache.
    #[inline]
    pub fn reset(&self, skips_cache: bool) {
        self.skips_cache.store(skips_cache, Relaxed);
        if let Some(loaders) = self.get() {
            loaders.set_skips_cache(skips_cache);
        }
    }
}

impl Drop for LazyLoaders {
    #[inline]
    fn drop(&mut self) {
        if let Some(loaders) = self.get() {
            loaders.close();
        }
    }
}
