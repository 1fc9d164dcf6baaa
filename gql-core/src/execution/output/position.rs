//! Where in the response a value goes.
//!
//! A position lives on the stack and costs no allocation. Only one that must outlive the walk,
//! because a hole lies under it, is saved in the buffer as a frame.

use std::sync::atomic::{AtomicU32, Ordering};

use crate::plan::Node;

pub(crate) type FrameId = u32;

pub(crate) struct Position<'p, 'e> {
    pub parent: Parent<'p, 'e>,
    pub segment: Segment<'e>,
    /// Where its bytes start.
    pub start: usize,
    pub frame: SavedAs,
}

/// The frame that a position has been saved as, if any. It is atomic only because a guard's context must be `Sync`.
pub(crate) struct SavedAs(AtomicU32);

impl SavedAs {
    #[inline]
    pub fn none() -> Self {
        Self(AtomicU32::new(FrameId::MAX))
    }

    #[inline]
    pub fn get(&self) -> Option<FrameId> {
        Some(self.0.load(Ordering::Relaxed)).filter(|id| *id != FrameId::MAX)
    }

    #[inline]
    pub fn set(&self, id: FrameId) {
        self.0.store(id, Ordering::Relaxed);
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Parent<'p, 'e> {
    Root,
    Stack(&'p Position<'p, 'e>),
    Saved(FrameId),
}

/// A position without its ancestors.
#[derive(Clone, Copy)]
pub(crate) struct Segment<'e> {
    pub node: &'e Node,
    pub step: Step,
    /// Its place in its list, if it is an item. Kept out of `step`, so that a segment is two words.
    pub index: u32,
    /// How many of the field's lists it is inside.
    pub level: u8,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Step {
    Key,
    Item,
    /// A hole's content. It is no position to the client.
    Same,
    /// The items of its parent from `index` on. It is no position either.
    Rest,
}

impl<'e> Segment<'e> {
    pub fn field(node: &'e Node) -> Self {
        Self {
            node,
            step: Step::Key,
            index: 0,
            level: 0,
        }
    }

    pub fn item(self, index: usize) -> Self {
        Self {
            step: Step::Item,
            index: index as u32,
            level: self.level + 1,
            ..self
        }
    }

    pub fn same(self) -> Self {
        Self {
            step: Step::Same,
            ..self
        }
    }

    pub fn rest(self, index: usize) -> Self {
        Self {
            step: Step::Rest,
            index: index as u32,
            ..self
        }
    }

    #[inline]
    pub fn is_nullable(self) -> bool {
        self.node.ty.is_nullable_at(self.level)
    }

    pub fn is_list(self) -> bool {
        self.level < self.node.ty.depth
    }
}
