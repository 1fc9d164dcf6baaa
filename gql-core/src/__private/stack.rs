//! Bounds the stack that reading one input takes.
//!
//! The limit on nesting is not enough: each level holds several copies of the user's struct, of any size.

use std::cell::Cell;

use crate::error::{Error, codes};

/// With the executor's own frames and one more level, this fits a stack of 2 MiB.
const MOST_BYTES: usize = 768 * 1024;

thread_local! {
    /// Where the stack stood at the outermost input object, while one is read.
    static START: Cell<Option<usize>> = const { Cell::new(None) };
}

/// An input object that is being read. Reading never awaits, so it stays on its thread.
pub(super) struct Level {
    is_outermost: bool,
}

impl Level {
    #[inline]
    pub fn enter() -> Result<Self, Error> {
        let marker = 0_u8;
        let here = std::ptr::from_ref(&marker).addr();
        let Some(start) = START.get() else {
            START.set(Some(here));
            return Ok(Self { is_outermost: true });
        };
        if start.abs_diff(here) > MOST_BYTES {
            return Err(too_deep());
        }
        Ok(Self {
            is_outermost: false,
        })
    }
}

impl Drop for Level {
    #[inline]
    fn drop(&mut self) {
        if self.is_outermost {
            START.set(None);
        }
    }
}

#[cold]
fn too_deep() -> Error {
    Error::new(format!(
        "An argument nests too deeply for the size of its types: the limit is {MOST_BYTES} bytes of stack."
    ))
    .with_code(codes::LIMIT_EXCEEDED)
}
