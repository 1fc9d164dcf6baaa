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
    /// A [`FrameId`]. It is as wide as the reference, so that a parent is passed in two registers.
    Saved(usize),
}

impl Parent<'_, '_> {
    #[inline]
    pub fn saved(id: FrameId) -> Self {
        Self::Saved(id as usize)
    }
}

/// A position without its ancestors.
#[derive(Clone, Copy)]
pub(crate) struct Segment<'e> {
    pub node: &'e Node,
    /// Its step, level and index. They share one word, because copying a value that was just written in smaller
    /// pieces stalls the processor.
    packed: u64,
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
    #[inline]
    fn new(node: &'e Node, step: Step, level: u8, index: usize) -> Self {
        let packed = step as u64 | u64::from(level) << 8 | (index as u64) << 32;
        Self { node, packed }
    }

    #[inline]
    pub fn field(node: &'e Node) -> Self {
        Self::new(node, Step::Key, 0, 0)
    }

    #[inline]
    pub fn item(self, index: usize) -> Self {
        Self::new(self.node, Step::Item, self.level() + 1, index)
    }

    #[inline]
    pub fn same(self) -> Self {
        Self::new(self.node, Step::Same, self.level(), self.index())
    }

    pub fn rest(self, index: usize) -> Self {
        Self::new(self.node, Step::Rest, self.level(), index)
    }

    #[inline]
    pub fn step(self) -> Step {
        [Step::Key, Step::Item, Step::Same, Step::Rest][self.packed as usize % 4]
    }

    /// How many of the field's lists it is inside.
    #[inline]
    pub fn level(self) -> u8 {
        (self.packed >> 8) as u8
    }

    /// Its place in its list, if it is an item.
    #[inline]
    pub fn index(self) -> usize {
        (self.packed >> 32) as usize
    }

    #[inline]
    pub fn is_nullable(self) -> bool {
        self.node.ty.is_nullable_at(self.level())
    }

    pub fn is_list(self) -> bool {
        self.level() < self.node.ty.depth
    }
}
