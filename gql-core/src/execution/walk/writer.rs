//! The walk that writes a buffer: its state, its positions and its errors.

use std::sync::Mutex;

use super::work::ParkedWork;
use crate::base::error::{Error, Failure, Location, PathSegment};
use crate::base::request::ErrorMode;
use crate::base::stack;
use crate::base::sync::lock;
use crate::execution::budget::bytes::{ByteBudget, Bytes, response_too_large};
use crate::execution::env::Env;
use crate::execution::output::buffer::{Bubble, Buffer, Flow, Progress};
use crate::execution::output::position::{FrameId, Parent, Position, SavedAs, Segment};
use crate::execution::scheduling::deadline::Deadline;
use crate::plan::Node;

/// An error points at no more than this many of the fields that were merged.
const MAX_LOCATIONS: usize = 8;

/// What all the writers of one part share.
///
/// A scope writes the value that it owns, so it needs the part's buffer. A future takes no arguments when it is
/// polled, so whoever polls a scope leaves the buffer here for it.
pub(crate) struct PartContext<'e> {
    pub env: &'e Env<'e>,
    pub deadline: Deadline,
    /// The path of an increment's root.
    pub base: &'e [PathSegment],
    /// Whether it is written for a task that keeps a resolver's result alive.
    pub keeps_value: bool,
    buffer: Mutex<Option<Buffer<'e>>>,
}

impl<'e> PartContext<'e> {
    #[inline]
    pub fn new(env: &'e Env<'e>, deadline: Deadline) -> Self {
        Self::of_increment(env, deadline, &[], false)
    }

    #[inline]
    pub fn of_increment(
        env: &'e Env<'e>,
        deadline: Deadline,
        base: &'e [PathSegment],
        keeps_value: bool,
    ) -> Self {
        Self {
            env,
            deadline,
            base,
            keeps_value,
            buffer: Mutex::default(),
        }
    }

    #[inline]
    pub fn new_buffer(&self, data: Vec<u8>) -> Buffer<'e> {
        let limit = Bytes::limit(self.env.settings.limits.response_bytes());
        Buffer {
            data,
            budget: ByteBudget::new(limit),
            nulls_in_place: self.env.error_mode == ErrorMode::Null,
            finishes_started_work: self.env.is_mutation(),
            ..Buffer::default()
        }
    }

    /// Hands the buffer over for one poll of a future.
    pub fn lend<T>(&self, buffer: &mut Buffer<'e>, poll: impl FnOnce() -> T) -> T {
        self.swap(buffer);
        let output = poll();
        self.swap(buffer);
        output
    }

    /// Gives a scope the buffer that [`Self::lend`] left. A panic here ends the request, so the buffer need not survive one.
    pub fn borrow<'a, T>(
        &'a self,
        parked: &mut ParkedWork<'a>,
        write: impl FnOnce(&mut Writer<'_, 'a, 'e>) -> T,
    ) -> T {
        let mut buffer = lock(&self.buffer).take().unwrap_or_default();
        let output = write(&mut Writer {
            part: self,
            buffer: &mut buffer,
            parked,
            keeps_value: true,
        });
        self.swap(&mut buffer);
        output
    }

    fn swap(&self, buffer: &mut Buffer<'e>) {
        std::mem::swap(buffer, lock(&self.buffer).get_or_insert_default());
    }
}

/// Writes values that live for `'a`, and parks in `parked` whatever has to wait.
pub(crate) struct Writer<'w, 'a, 'e> {
    pub part: &'a PartContext<'e>,
    pub buffer: &'w mut Buffer<'e>,
    pub parked: &'w mut ParkedWork<'a>,
    /// Whether work that is parked here keeps a resolver's result alive.
    pub keeps_value: bool,
}

impl<'e> Writer<'_, '_, 'e> {
    /// Writes the root's run.
    #[inline]
    pub fn write_root(&mut self, write: impl FnOnce(&mut Self) -> Flow) {
        let _stack = stack::Start::of_request();
        let start = self.buffer.mark();
        self.buffer.is_null |= write(self).is_err();
        self.buffer.root = self.buffer.run_since(&start);
    }

    /// Writes one position, and makes it null if that fails and it can be.
    #[inline]
    pub fn at(
        &mut self,
        parent: Parent<'_, 'e>,
        segment: Segment<'e>,
        write: impl FnOnce(&mut Self, &Position<'_, 'e>) -> Flow,
    ) -> Flow {
        let position = Position {
            parent,
            segment,
            start: self.buffer.data.len(),
            frame: SavedAs::none(),
        };
        let flow = write(self, &position);
        if flow.is_ok() && position.frame.get().is_none() {
            return Ok(());
        }
        self.buffer.close(&position, flow)
    }

    /// Writes the content of a saved position: as a run of its own if it is a hole, and else in place.
    pub fn fill(&mut self, id: FrameId, write: impl FnOnce(&mut Self, &Position<'_, 'e>) -> Flow) {
        let _stack = stack::Start::of_request();
        let start = self.buffer.mark();
        let segment = self.buffer.frame(id).segment.same();
        let flow = self.at(Parent::saved(id), segment, write);
        let flow = self.check_room(Parent::saved(id), segment).and(flow);
        self.buffer.frame(id).progress = if flow.is_ok() {
            Progress::Written
        } else {
            Progress::Failed
        };
        if let Some(hole) = self.buffer.frame(id).hole {
            let run = self.buffer.run_since(&start);
            self.buffer.fill_hole(id, hole, run, flow);
        }
    }

    pub fn path(&self, position: Parent<'_, 'e>) -> Vec<PathSegment> {
        self.buffer.path(
            self.part.base,
            &self.part.env.planner.prepared.document,
            position,
        )
    }

    /// Reports a failure at `at`, whose null then moves up.
    #[cold]
    pub fn fail(&mut self, failure: &dyn Failure, at: &Position<'_, 'e>) -> Flow {
        self.report(failure, Parent::Stack(at), Some(at.segment.node), true)
            .and(Err(Bubble))
    }

    /// Reports errors at a position. That fails only if it halts the response.
    pub fn report(
        &mut self,
        failure: &dyn Failure,
        position: Parent<'_, 'e>,
        node: Option<&Node>,
        is_required: bool,
    ) -> Flow {
        if self.buffer.is_halted {
            return Err(Bubble);
        }
        let env = self.part.env;
        let halts = env.error_mode == ErrorMode::Halt;
        let mut errors = std::mem::take(&mut self.buffer.errors);
        let (before, most) = (errors.len(), if halts { 1 } else { usize::MAX });
        let place = || {
            (
                node.map_or(Vec::new(), |node| locations(env, node)),
                self.path(position),
            )
        };
        if is_required {
            env.settings
                .reporter
                .report_failure(&mut errors, failure, most, &place);
        } else {
            env.settings
                .reporter
                .report(&mut errors, failure, most, &place);
        }
        self.buffer.budget.spend(errors.len() - before);
        self.buffer.is_halted = halts && errors.len() > before;
        self.buffer.errors = errors;
        if self.buffer.is_halted {
            Err(Bubble)
        } else {
            Ok(())
        }
    }

    /// Names a write that the timeout cut short under a null, even in a response that has been halted.
    #[cold]
    pub fn report_cut_write(&mut self, timeout: &Error, at: &Position<'_, 'e>) -> Flow {
        let limit = Bytes::limit(self.part.env.settings.limits.response_bytes());
        if self.buffer.errors.len() < limit.bookkeeping {
            let was_halted = std::mem::take(&mut self.buffer.is_halted);
            _ = self.report(timeout, Parent::Stack(at), Some(at.segment.node), true);
            self.buffer.is_halted |= was_halted;
        }
        Ok(())
    }

    /// Gives up on the whole response, and leaves `error` as its only error.
    #[cold]
    pub fn abort(&mut self, error: &Error, position: Parent<'_, 'e>, node: Option<&Node>) -> Flow {
        if !self.buffer.is_halted {
            if !self.buffer.has_cut_writes {
                self.buffer.errors = Vec::new();
            }
            _ = self.report(error, position, node, true);
            self.buffer.is_halted = true;
        }
        Err(Bubble)
    }

    /// Aborts if the position that was just written filled the buffer.
    #[inline]
    pub fn check_room(&mut self, parent: Parent<'_, 'e>, segment: Segment<'e>) -> Flow {
        if self.buffer.is_full() {
            self.overflow(parent, segment)
        } else {
            Ok(())
        }
    }

    #[cold]
    fn overflow(&mut self, parent: Parent<'_, 'e>, segment: Segment<'e>) -> Flow {
        let error = response_too_large(&self.part.env.settings.limits);
        self.at(parent, segment, |writer, at| {
            writer.abort(&error, Parent::Stack(at), Some(segment.node))
        })
    }
}

pub(crate) fn locations(env: &Env<'_>, node: &Node) -> Vec<Location> {
    let document = &env.planner.prepared.document;
    node.ids
        .iter()
        .take(MAX_LOCATIONS)
        .map(|id| document.location(document.selection(*id).start))
        .collect()
}
