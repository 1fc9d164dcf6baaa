//! The fields under a node, for each type that its value can have.

use std::sync::OnceLock;

use super::Fields;
use crate::model::ObjectKey;

/// Searching this many variants in turn is quicker than asking the model for an object's type.
const MAX_SEARCHED: usize = 8;

/// They are planned when a value first needs them.
pub(crate) enum Children {
    /// The node's type is an object type, or a leaf that never fills this in.
    Concrete(OnceLock<Fields>),
    /// One for each possible type.
    Abstract(OnceLock<Box<[Variant]>>),
}

/// The fields for one of the possible types of an interface or a union.
#[derive(Default)]
pub(crate) struct Variant {
    pub fields: OnceLock<Fields>,
    /// The address in the key of a Rust type that has been found to be this type.
    address: OnceLock<usize>,
}

impl Children {
    /// The fields for an object of an interface or a union, if they can be found without the model.
    #[inline]
    pub fn known_for(&self, key: ObjectKey) -> Option<&Fields> {
        let found = (self.searched()).find(|it| it.address.get() == Some(&key.address()));
        found?.fields.get()
    }

    /// Lets [`Self::known_for`] find `fields` for the next object with this key.
    pub fn remember(&self, key: ObjectKey, fields: &Fields) {
        let has_fields = |it: &&Variant| it.fields.get().is_some_and(|it| std::ptr::eq(it, fields));
        // The instances of a generic type share their address.
        if !key.is_generic()
            && let Some(variant) = self.searched().find(has_fields)
        {
            _ = variant.address.set(key.address());
        }
    }

    /// Wide types have none, since most of their searches would be in vain.
    #[inline]
    fn searched(&self) -> std::slice::Iter<'_, Variant> {
        let variants = match self {
            Self::Abstract(variants) => variants.get().filter(|it| it.len() <= MAX_SEARCHED),
            Self::Concrete(_) => None,
        };
        variants.map_or(&[][..], |it| it).iter()
    }
}
