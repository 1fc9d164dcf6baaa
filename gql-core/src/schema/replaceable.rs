//! A schema that a server can swap for another, while code still borrows the handle to it.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock, PoisonError, RwLock};

use super::{Schema, Shared};
use crate::base::limits::Limits;

#[derive(Clone)]
pub(super) enum Handle {
    Fixed(Arc<Shared>),
    Replaceable(Arc<Slot>),
}

pub(super) struct Slot {
    current: RwLock<Arc<Shared>>,
    /// `Schema::limits` lends them for as long as the handle lives, so each distinct set must outlive its schema.
    lent_limits: LimitsChain,
}

#[derive(Default)]
struct LimitsChain(OnceLock<Box<(Limits, LimitsChain)>>);

impl Handle {
    /// The schema as it is now.
    #[inline]
    pub fn get(&self) -> Cow<'_, Arc<Shared>> {
        match self {
            Self::Fixed(shared) => Cow::Borrowed(shared),
            Self::Replaceable(slot) => Cow::Owned(
                slot.current
                    .read()
                    .unwrap_or_else(PoisonError::into_inner)
                    .clone(),
            ),
        }
    }

    pub fn limits(&self) -> &Limits {
        let mut link = match self {
            Self::Fixed(shared) => return &shared.settings.limits,
            Self::Replaceable(slot) => &slot.lent_limits,
        };
        let wanted = &self.get().settings.limits;
        loop {
            let (limits, next) = &**link
                .0
                .get_or_init(|| Box::new((wanted.clone(), LimitsChain::default())));
            if limits == wanted {
                return limits;
            }
            link = next;
        }
    }
}

/// A [`Schema`] whose clones all follow [`Self::replace`].
#[derive(Clone)]
pub struct Replaceable(Schema);

impl Replaceable {
    /// Starts as `schema` is now.
    pub fn new(schema: &Schema) -> Self {
        Self(Schema(Handle::Replaceable(Arc::new(Slot {
            current: RwLock::new(schema.0.get().into_owned()),
            lent_limits: LimitsChain::default(),
        }))))
    }

    /// Each call on it goes to the schema that is current then.
    pub fn following(&self) -> &Schema {
        &self.0
    }

    /// The schema as it is now, for several calls that must agree.
    pub fn current(&self) -> Schema {
        Schema(Handle::Fixed(self.0.0.get().into_owned()))
    }

    /// Operations that have started keep the old schema alive until they end.
    pub fn replace(&self, schema: &Schema) {
        let mut swapped = schema.0.get().into_owned();
        if let Handle::Replaceable(slot) = &self.0.0 {
            // The old schema is dropped outside the lock, because its state's destructors are the user's code.
            std::mem::swap(
                &mut *slot.current.write().unwrap_or_else(PoisonError::into_inner),
                &mut swapped,
            );
        }
    }
}
