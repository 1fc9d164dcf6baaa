//! How a Rust type is recognized at run time.

/// A `static` whose address stands for one Rust item. `TypeId` would rule out types with lifetimes.
pub struct Identity {
    /// Whether the item has type parameters, so that its instances share this identity.
    pub is_generic: bool,
}

/// Tells object types apart at run time.
#[derive(Clone, Copy)]
pub struct ObjectKey {
    identity: &'static Identity,
    rust_name: &'static str,
}

impl ObjectKey {
    /// `rust_name` is the `type_name`, which tells the instances of a generic type apart.
    #[inline]
    pub fn new(identity: &'static Identity, rust_name: &'static str) -> Self {
        Self {
            identity,
            rust_name,
        }
    }

    pub(crate) fn address(self) -> usize {
        std::ptr::from_ref(self.identity).addr()
    }

    pub(crate) fn is_generic(self) -> bool {
        self.identity.is_generic
    }

    pub(crate) fn rust_name(self) -> &'static str {
        self.rust_name
    }
}
