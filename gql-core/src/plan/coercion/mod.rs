//! Input coercion: from variables and literals to the values that resolvers read.
//!
//! A coerced input object has its defaults filled in and its keys in the order of its type.

mod literals;
mod variables;

use std::sync::atomic::{AtomicUsize, Ordering};

pub(crate) use literals::Literals;
#[cfg(feature = "dynamic")]
#[allow(unused_imports, reason = "only an optional add-on calls it")]
pub(crate) use variables::coerce_value;
pub(crate) use variables::{VariableDefs, Variables, coerce_literal};

use crate::base::error::Error;
use crate::base::limits::Limits;
use crate::model::{Model, TypeKind, TypeRef};

/// What is left of [`Limits::argument_bytes`]. A small input can expand, through defaults and through
/// variables that are used many times, so every copy is paid for before it is made.
pub(crate) struct Allowance {
    left: AtomicUsize,
    limit: usize,
    /// How often lookahead has shown too little for want of it. It outlasts a renewal, as code that waits can.
    shortfalls: AtomicUsize,
}

impl Allowance {
    pub fn new(limits: &Limits) -> Self {
        // The allowance starts above zero, because zero means that it has run out.
        let limit = limits.argument_bytes().max(1);
        Self {
            left: AtomicUsize::new(limit),
            limit,
            shortfalls: AtomicUsize::new(0),
        }
    }

    /// One request is polled by one thread at a time, so a load and a store are enough.
    pub fn spend(&self, bytes: usize) -> Result<(), Error> {
        let left = self.left.load(Ordering::Relaxed).checked_sub(bytes);
        self.left.store(left.unwrap_or(0), Ordering::Relaxed);
        left.map(drop).ok_or_else(|| self.excess())
    }

    #[cold]
    fn excess(&self) -> Error {
        Error::limit(
            "The arguments are too large in all",
            format_args!("{} bytes", self.limit),
            "with_argument_bytes",
        )
    }

    /// Pays for the Rust value of an input object. An empty object, or a null in a list, takes as much memory as a full
    /// one.
    fn spend_on_object(&self, model: &Model, ty: TypeRef) -> Result<(), Error> {
        match &model.get(ty.named).kind {
            TypeKind::Input(input) if !ty.is_list() => self.spend(input.size),
            _ => Ok(()),
        }
    }

    pub fn refund(&self, bytes: usize) {
        self.left
            .store(self.left.load(Ordering::Relaxed) + bytes, Ordering::Relaxed);
    }

    /// Fails if an earlier [`Self::spend`] did.
    pub fn check(&self) -> Result<(), Error> {
        match self.left.load(Ordering::Relaxed) {
            0 => Err(self.excess()),
            _ => Ok(()),
        }
    }

    pub fn note_shortfall(&self) {
        self.shortfalls.fetch_add(1, Ordering::Relaxed);
    }

    pub fn shortfalls(&self) -> usize {
        self.shortfalls.load(Ordering::Relaxed)
    }

    /// As [`Self::check`], for code that began at this count of [`Self::shortfalls`] and may have waited since.
    pub fn check_since(&self, shortfalls: usize) -> Result<(), Error> {
        match self.shortfalls() == shortfalls {
            true => self.check(),
            false => Err(self.excess()),
        }
    }

    pub fn spent(&self) -> usize {
        self.limit - self.left.load(Ordering::Relaxed)
    }

    /// Each event, and each payload of incremental delivery, starts afresh.
    pub fn renew(&self) {
        self.left.store(self.limit, Ordering::Relaxed);
    }
}
