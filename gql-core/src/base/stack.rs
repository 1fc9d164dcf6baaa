//! Bounds the stack that one request takes.
//!
//! The limit on nesting is not enough: frames grow with the build's settings and with the user's types, and an
//! input is read on top of the fields above it. So such recursions measure the stack itself, from one start.

use std::cell::Cell;
use std::fmt;
use std::thread::LocalKey;

const KIB: usize = 1024;

/// What fields may take. It leaves room for a resolver and its arguments.
const FIELD_BYTES: usize = 1408 * KIB;
/// What one input may take.
const INPUT_BYTES: usize = 768 * KIB;
/// What both may take together. The rest of 2 MiB is for the caller, and for the level that passes the limit.
const TOTAL_BYTES: usize = 1600 * KIB;

pub(crate) const DEEP_INPUT: &str = "An argument nests too deeply for the size of its types";

thread_local! {
    /// Where the stack stood when the request's work began on this thread, or zero.
    static REQUEST: Cell<usize> = const { Cell::new(0) };
    /// The same for the outermost input that is being read.
    static INPUT: Cell<usize> = const { Cell::new(0) };
}

#[inline(always)]
fn here() -> usize {
    let marker = 0_u8;
    std::ptr::from_ref(&marker).addr()
}

/// Where measuring starts, unless it already has further out. Never hold one across an `await`.
pub(crate) struct Start {
    is_input: bool,
    is_outermost: bool,
}

impl Start {
    #[inline]
    pub fn of_request() -> Self {
        Self::mark(false)
    }

    #[inline]
    fn mark(is_input: bool) -> Self {
        let is_outermost = if is_input { INPUT.get() } else { REQUEST.get() } == 0;
        let start = Self {
            is_input,
            is_outermost,
        };
        start.set(here());
        start
    }

    /// A key that was stored would be reached through a function pointer, so each is named here.
    #[inline]
    fn set(&self, address: usize) {
        match (self.is_outermost, self.is_input) {
            (false, _) => {}
            (true, true) => INPUT.set(address),
            (true, false) => REQUEST.set(address),
        }
    }
}

impl Drop for Start {
    #[inline]
    fn drop(&mut self) {
        self.set(0);
    }
}

#[inline]
fn used_since(start: &'static LocalKey<Cell<usize>>) -> usize {
    match start.get() {
        0 => 0,
        start => start.abs_diff(here()),
    }
}

/// Fails if there is no room for the fields of one more object.
pub(crate) fn check_fields() -> Result<(), TooDeep> {
    if used_since(&REQUEST) > FIELD_BYTES {
        return Err(TooDeep::Fields);
    }
    Ok(())
}

/// Enters one level of an input. Keep the result until that level has been read.
#[inline]
pub(crate) fn enter_input() -> Result<Start, TooDeep> {
    let start = Start::mark(true);
    if used_since(&INPUT) > INPUT_BYTES {
        return Err(TooDeep::Input);
    }
    if used_since(&REQUEST) > TOTAL_BYTES {
        return Err(TooDeep::Total);
    }
    Ok(start)
}

/// Which bound was passed.
pub(crate) enum TooDeep {
    Fields,
    Input,
    Total,
}

impl fmt::Display for TooDeep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (excess, limit) = match self {
            Self::Fields => ("Fields nest too deeply for this build", FIELD_BYTES),
            Self::Input => (DEEP_INPUT, INPUT_BYTES),
            Self::Total => (DEEP_INPUT, TOTAL_BYTES),
        };
        write!(f, "{excess}: the limit is {limit} bytes of stack.")
    }
}
