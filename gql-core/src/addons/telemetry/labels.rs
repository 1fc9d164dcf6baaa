//! Keeps the values of a label few, whoever chooses them.

use std::sync::{Arc, PoisonError, RwLock};

use foldhash::HashSet;
use opentelemetry::StringValue;

use crate::base::spans::OTHER;

const LONGEST: usize = 128;

/// The values that a label has taken. When it is full, any other becomes [`OTHER`].
pub(super) struct Labels {
    known: RwLock<HashSet<Arc<str>>>,
    most: usize,
}

impl Labels {
    pub fn up_to(most: usize) -> Self {
        Self {
            known: RwLock::default(),
            most,
        }
    }

    pub fn only(values: impl Iterator<Item = Arc<str>>) -> Self {
        Self {
            known: RwLock::new(values.collect()),
            most: 0,
        }
    }

    pub fn get(&self, value: &str) -> StringValue {
        let known = self.known.read().unwrap_or_else(PoisonError::into_inner);
        if let Some(value) = known.get(value) {
            return value.clone().into();
        }
        if known.len() >= self.most || value.len() > LONGEST {
            return OTHER.into();
        }
        drop(known);
        let mut known = self.known.write().unwrap_or_else(PoisonError::into_inner);
        let value: Arc<str> = value.into();
        // Another thread may have taken the last place meanwhile.
        if known.len() < self.most {
            known.insert(value.clone());
        }
        known
            .get(&value)
            .map_or(OTHER.into(), |value| value.clone().into())
    }
}
