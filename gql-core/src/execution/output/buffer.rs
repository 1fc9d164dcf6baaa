//! The bytes of one part, and the records that say how to put them in order.
//!
//! Its data and its errors only grow at the end. Whatever is written in one go is a *run*: first the root's,
//! then one for each hole as it is filled. The frames made during a run are consecutive, parents first.

use std::ops::Range;
use std::task::Waker;

use super::position::{FrameId, Parent, Position, Segment, Step};
use super::postponements::Postponements;
use crate::base::error::PathSegment;
use crate::execution::budget::bytes::ByteBudget;
use crate::language::ast::Document;

/// A position failed, and its null is on the way up.
pub(crate) struct Bubble;

pub(crate) type Flow = Result<(), Bubble>;

#[derive(Default)]
pub(crate) struct Buffer<'e> {
    pub data: Vec<u8>,
    /// Each error has a comma before it.
    pub errors: Vec<u8>,
    pub budget: ByteBudget,
    pub root: Run,
    pub frames: Vec<Frame<'e>>,
    pub holes: Vec<Hole>,
    pub open_holes: usize,
    /// Deferred and streamed work.
    pub postponed: Option<Box<Postponements>>,
    /// In a mutation a null cancels nothing that has started. Its holes stay open until their work ends.
    pub finishes_started_work: bool,
    /// Whether the timeout has cut a write short. The errors that say so outlast a halt.
    pub has_cut_writes: bool,
    /// Whether any parked work may have been cancelled, and not yet dropped.
    pub has_cancelled_work: bool,
    /// Whether all the woken work must be polled before the request takes a break.
    pub resumes_all: bool,
    /// `onError: NULL`
    pub nulls_in_place: bool,
    /// A null reached the root.
    pub is_null: bool,
    /// Nothing more may be written, and the one error in `errors` says why.
    pub is_halted: bool,
}

#[derive(Clone, Default)]
pub(crate) struct Run {
    pub data: Range<u32>,
    pub errors: Range<u32>,
    pub frames: Range<FrameId>,
}

pub(crate) struct Frame<'e> {
    pub segment: Segment<'e>,
    parent: Option<FrameId>,
    pub data: Range<u32>,
    /// The end of its descendants within its run.
    pub last: FrameId,
    pub hole: Option<u32>,
    pub progress: Progress,
    /// It is sent as `null`.
    pub is_nulled: bool,
    /// It, or an ancestor, is nulled.
    is_dead: bool,
    /// The time ran out while its hole was open.
    is_expired: bool,
}

/// What a future did with its frame on its first poll.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Progress {
    Unwritten,
    Written,
    Failed,
}

pub(crate) struct Hole {
    /// Where its errors belong among those of the run around it.
    pub errors_at: u32,
    pub run: Run,
    is_open: bool,
    /// Wakes the work for this hole, so that it is dropped as soon as a null covers it.
    waker: Option<Waker>,
}

impl<'e> Buffer<'e> {
    #[inline]
    pub fn is_full(&self) -> bool {
        self.budget.is_exceeded_by(&self.data)
    }

    /// Whether more than `unstarted` holes are open, and worth waiting for.
    #[inline]
    pub fn is_waiting(&self, unstarted: usize) -> bool {
        self.open_holes > unstarted && (!self.is_null || self.finishes_started_work)
    }

    /// A run that starts and ends here.
    pub fn mark(&self) -> Run {
        let here = |length: usize| length as u32..length as u32;
        Run {
            data: here(self.data.len()),
            errors: here(self.errors.len()),
            frames: here(self.frames.len()),
        }
    }

    pub fn run_since(&self, start: &Run) -> Run {
        let end = self.mark();
        Run {
            data: start.data.start..end.data.end,
            errors: start.errors.start..end.errors.end,
            frames: start.frames.start..end.frames.end,
        }
    }

    /// Saves a position and its ancestors as frames.
    pub fn save(&mut self, position: &Position<'_, 'e>) -> FrameId {
        if let Some(frame) = position.frame.get() {
            return frame;
        }
        let parent = self.save_parent(position.parent);
        let id = self.frames.len() as FrameId;
        self.budget.reserve(size_of::<Frame<'_>>());
        self.frames.push(Frame {
            segment: position.segment,
            parent,
            data: position.start as u32..position.start as u32,
            last: id + 1,
            hole: None,
            progress: Progress::Unwritten,
            is_nulled: false,
            is_dead: false,
            is_expired: false,
        });
        position.frame.set(id);
        id
    }

    pub fn save_parent(&mut self, parent: Parent<'_, 'e>) -> Option<FrameId> {
        match parent {
            Parent::Root => None,
            Parent::Stack(position) => Some(self.save(position)),
            Parent::Saved(frame) => Some(frame as FrameId),
        }
    }

    pub fn frame(&mut self, id: FrameId) -> &mut Frame<'e> {
        &mut self.frames[id as usize]
    }

    /// Ends a position that failed or was saved. A failure stops here if the position can be null.
    pub fn close(&mut self, position: &Position<'_, 'e>, flow: Flow) -> Flow {
        let absorbs = flow.is_err() && self.absorbs(position.segment);
        if let Some(id) = position.frame.get() {
            (self.frame(id).data.end, self.frame(id).last) =
                (self.data.len() as u32, self.frames.len() as FrameId);
            if absorbs {
                self.null(id);
            }
        } else if absorbs {
            // Discarded bytes took time to write, so they still count.
            self.budget.spend(self.data.len() - position.start);
            self.data.truncate(position.start);
            self.data.extend_from_slice(b"null");
        }
        if absorbs { Ok(()) } else { flow }
    }

    fn absorbs(&self, segment: Segment<'_>) -> bool {
        matches!(segment.step(), Step::Key | Step::Item)
            && !self.is_halted
            && (self.nulls_in_place || segment.is_nullable())
    }

    pub fn open_hole(&mut self, id: FrameId, waker: Option<Waker>) {
        self.frame(id).hole = Some(self.holes.len() as u32);
        self.holes.push(Hole {
            errors_at: self.errors.len() as u32,
            run: Run::default(),
            is_open: true,
            waker,
        });
        self.open_holes += 1;
        self.budget.reserve(size_of::<Hole>());
    }

    pub fn is_open(&self, id: FrameId) -> bool {
        self.frames[id as usize]
            .hole
            .is_some_and(|hole| self.holes[hole as usize].is_open)
    }

    /// Cancels the work that an open hole waits for, and says whether there was any.
    pub fn give_up(&mut self, id: FrameId) -> bool {
        let hole = self.frames[id as usize]
            .hole
            .filter(|_| !self.is_cancelled(id));
        let Some(waker) = hole.and_then(|hole| self.holes[hole as usize].waker.take()) else {
            return false;
        };
        (self.frame(id).is_expired, self.has_cancelled_work) = (true, true);
        waker.wake();
        true
    }

    /// Whether a null covers it, so that nothing more is written there.
    #[inline]
    pub fn is_dead(&self, id: FrameId) -> bool {
        self.is_null || self.frames[id as usize].is_dead
    }

    /// Whether its work should be dropped.
    #[inline]
    pub fn is_cancelled(&self, id: FrameId) -> bool {
        self.frames[id as usize].is_expired || self.is_dead(id) && !self.finishes_started_work
    }

    /// Saves a position under a null, for work that goes on although its result is not wanted.
    pub fn save_dead(&mut self, position: &Position<'_, 'e>) {
        let id = self.save(position);
        self.frame(id).is_dead = true;
    }

    /// Records what was written for a hole. If that failed, its nearest nullable ancestor becomes null.
    pub fn fill_hole(&mut self, id: FrameId, hole: u32, run: Run, flow: Flow) {
        self.holes[hole as usize].run = run;
        self.close_hole(hole);
        if flow.is_ok() {
            return;
        }
        let mut ancestors = std::iter::successors(Some(id), |id| self.frames[*id as usize].parent);
        match ancestors.find(|id| self.absorbs(self.frames[*id as usize].segment)) {
            Some(nullable) => self.null(nullable),
            None => self.is_null = true,
        }
    }

    fn close_hole(&mut self, hole: u32) -> Option<Waker> {
        let hole = &mut self.holes[hole as usize];
        self.open_holes -= usize::from(std::mem::take(&mut hole.is_open));
        hole.waker.take()
    }

    /// Nulls a frame, and cancels the work under it. No frame is visited twice.
    fn null(&mut self, id: FrameId) {
        (self.frame(id).is_nulled, self.has_cancelled_work) = (true, true);
        let mut frames = id..self.frame(id).last;
        let mut later = Vec::new();
        loop {
            while let Some(id) = frames.next() {
                let frame = self.frame(id);
                if std::mem::replace(&mut frame.is_dead, true) {
                    frames.start = frame.last;
                    continue;
                }
                if let Some(hole) = frame.hole {
                    later.push(self.holes[hole as usize].run.frames.clone());
                    if !self.finishes_started_work {
                        self.close_hole(hole).into_iter().for_each(Waker::wake);
                    }
                }
                if let Some(postponed) = &mut self.postponed {
                    postponed.cancel_at(id);
                }
            }
            let Some(next) = later.pop() else { return };
            frames = next;
        }
    }

    /// The last step to `position`, and what it is taken from.
    #[inline]
    fn split<'p>(&self, position: Parent<'p, 'e>) -> Option<(Segment<'e>, Parent<'p, 'e>)> {
        match position {
            Parent::Root => None,
            Parent::Stack(position) => Some((position.segment, position.parent)),
            Parent::Saved(id) => {
                let frame = &self.frames[id];
                Some((
                    frame.segment,
                    frame.parent.map_or(Parent::Root, Parent::saved),
                ))
            }
        }
    }

    /// The position of the list whose item is at `position`.
    pub fn list_around<'p>(&self, mut position: Parent<'p, 'e>) -> Parent<'p, 'e> {
        while let Some((segment, parent)) = self.split(position) {
            position = parent;
            if segment.step() == Step::Item {
                break;
            }
        }
        position
    }

    /// `base`, and the steps from there to `position`.
    pub fn path(
        &self,
        base: &[PathSegment],
        document: &Document,
        mut position: Parent<'_, 'e>,
    ) -> Vec<PathSegment> {
        let mut path = Vec::new();
        while let Some((segment, parent)) = self.split(position) {
            position = parent;
            match segment.step() {
                Step::Key => path.push(PathSegment::Field(
                    document.text(segment.node.key).to_owned(),
                )),
                Step::Item => path.push(PathSegment::Index(segment.index())),
                Step::Same | Step::Rest => {}
            }
        }
        path.extend(base.iter().rev().cloned());
        path.reverse();
        path
    }
}
