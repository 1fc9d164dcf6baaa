//! The walk that writes a sheet: its state, its positions and its errors.

use std::cell::Cell;
use std::sync::Mutex;

use super::byte_budget::{ByteBudget, Bytes};
use super::holes::Holes;
use super::position::{FrameId, Parent, Position, Spot};
use super::sheet::{Bubble, Flow, Progress, Sheet};
use super::{Deadline, Env};
use crate::base::error::{Error, Failure, Location, PathSegment};
use crate::base::request::ErrorMode;
use crate::base::stack;
use crate::base::sync::lock;
use crate::plan::Node;

/// An error points at no more than this many of the fields that were merged.
const MAX_LOCATIONS: usize = 8;

/// One response, or one increment, while it is written.
///
/// A future that owns a value must also write it. Nothing can be passed into a future, so whoever
/// polls one leaves the sheet here for it.
pub(super) struct Board<'e> {
    pub env: &'e Env<'e>,
    pub deadline: Deadline,
    /// The path of an increment's root.
    pub base: &'e [PathSegment],
    /// Whether it is written for a task that keeps a resolver's result alive.
    pub keeps_value: bool,
    sheet: Mutex<Option<Sheet<'e>>>,
}

impl<'e> Board<'e> {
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
            sheet: Mutex::default(),
        }
    }

    #[inline]
    pub fn new_sheet(&self, data: Vec<u8>) -> Sheet<'e> {
        let limit = Bytes::limit(self.env.settings.limits.response_bytes());
        Sheet {
            data,
            budget: ByteBudget::new(limit),
            nulls_in_place: self.env.error_mode == ErrorMode::Null,
            finishes_started_work: self.env.is_mutation(),
            ..Sheet::default()
        }
    }

    /// Hands the sheet over for one poll of a future.
    pub fn lend<T>(&self, sheet: &mut Sheet<'e>, poll: impl FnOnce() -> T) -> T {
        self.swap(sheet);
        let output = poll();
        self.swap(sheet);
        output
    }

    /// The other side of [`Self::lend`]. A panic here ends the request, so the sheet need not survive one.
    pub fn borrow<'a, T>(
        &'a self,
        holes: &mut Holes<'a>,
        write: impl FnOnce(&mut Writer<'_, 'a, 'e>) -> T,
    ) -> T {
        let mut sheet = lock(&self.sheet).take().unwrap_or_default();
        let output = write(&mut Writer {
            board: self,
            sheet: &mut sheet,
            holes,
            keeps_value: true,
        });
        self.swap(&mut sheet);
        output
    }

    fn swap(&self, sheet: &mut Sheet<'e>) {
        std::mem::swap(sheet, lock(&self.sheet).get_or_insert_default());
    }
}

/// Writes values that live for `'a`, and parks in `holes` whatever has to wait.
pub(super) struct Writer<'w, 'a, 'e> {
    pub board: &'a Board<'e>,
    pub sheet: &'w mut Sheet<'e>,
    pub holes: &'w mut Holes<'a>,
    /// Whether work that is parked here keeps a resolver's result alive.
    pub keeps_value: bool,
}

impl<'e> Writer<'_, '_, 'e> {
    /// Writes the root's run.
    #[inline]
    pub fn write_root(&mut self, write: impl FnOnce(&mut Self) -> Flow) {
        let _stack = stack::Start::of_request();
        let start = self.sheet.mark();
        self.sheet.is_null |= write(self).is_err();
        self.sheet.root = self.sheet.run_since(&start);
    }

    /// Writes one position, and makes it null if that fails and it can be.
    #[inline]
    pub fn at(
        &mut self,
        parent: Parent<'_, 'e>,
        spot: Spot<'e>,
        write: impl FnOnce(&mut Self, &Position<'_, 'e>) -> Flow,
    ) -> Flow {
        let position = Position {
            parent,
            spot,
            start: self.sheet.data.len(),
            frame: Cell::new(None),
        };
        let flow = write(self, &position);
        if flow.is_ok() && position.frame.get().is_none() {
            return Ok(());
        }
        self.sheet.close(&position, flow)
    }

    /// Writes the content of a saved position: as a run of its own if it is a hole, and else in place.
    pub fn fill(&mut self, id: FrameId, write: impl FnOnce(&mut Self, &Position<'_, 'e>) -> Flow) {
        let _stack = stack::Start::of_request();
        let start = self.sheet.mark();
        let spot = self.sheet.frame(id).spot.same();
        let flow = self.at(Parent::Saved(id), spot, write);
        let flow = self.check_room(Parent::Saved(id), spot).and(flow);
        self.sheet.frame(id).progress = if flow.is_ok() {
            Progress::Written
        } else {
            Progress::Failed
        };
        if let Some(hole) = self.sheet.frame(id).hole {
            let run = self.sheet.run_since(&start);
            self.sheet.fill_hole(id, hole, run, flow);
        }
    }

    pub fn path(&self, position: Parent<'_, 'e>) -> Vec<PathSegment> {
        self.sheet.path(
            self.board.base,
            &self.board.env.planner.prepared.document,
            position,
        )
    }

    /// Reports a failure at `at`, whose null then moves up.
    #[cold]
    pub fn fail(&mut self, failure: &dyn Failure, at: &Position<'_, 'e>) -> Flow {
        self.report(failure, Parent::Stack(at), Some(at.spot.node), true)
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
        if self.sheet.is_halted {
            return Err(Bubble);
        }
        let env = self.board.env;
        let halts = env.error_mode == ErrorMode::Halt;
        let mut errors = std::mem::take(&mut self.sheet.errors);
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
        self.sheet.budget.spend(errors.len() - before);
        self.sheet.is_halted = halts && errors.len() > before;
        self.sheet.errors = errors;
        if self.sheet.is_halted {
            Err(Bubble)
        } else {
            Ok(())
        }
    }

    /// Names a write that the timeout cut short under a null, even in a response that has been halted.
    #[cold]
    pub fn report_cut_write(&mut self, timeout: &Error, at: &Position<'_, 'e>) -> Flow {
        let limit = Bytes::limit(self.board.env.settings.limits.response_bytes());
        if self.sheet.errors.len() < limit.bookkeeping {
            let was_halted = std::mem::take(&mut self.sheet.is_halted);
            _ = self.report(timeout, Parent::Stack(at), Some(at.spot.node), true);
            self.sheet.is_halted |= was_halted;
        }
        Ok(())
    }

    /// Gives up on the whole response, and leaves `error` as its only error.
    #[cold]
    pub fn abort(&mut self, error: &Error, position: Parent<'_, 'e>, node: Option<&Node>) -> Flow {
        if !self.sheet.is_halted {
            if !self.sheet.has_cut_writes {
                self.sheet.errors = Vec::new();
            }
            _ = self.report(error, position, node, true);
            self.sheet.is_halted = true;
        }
        Err(Bubble)
    }

    /// Aborts if the position that was just written filled the sheet.
    #[inline]
    pub fn check_room(&mut self, parent: Parent<'_, 'e>, spot: Spot<'e>) -> Flow {
        if self.sheet.is_full() {
            self.overflow(parent, spot)
        } else {
            Ok(())
        }
    }

    #[cold]
    fn overflow(&mut self, parent: Parent<'_, 'e>, spot: Spot<'e>) -> Flow {
        let limit = self.board.env.settings.limits.response_bytes();
        let error = Error::limit(
            "The response is too large",
            format_args!("{limit} bytes"),
            "with_response_bytes",
        );
        self.at(parent, spot, |writer, at| {
            writer.abort(&error, Parent::Stack(at), Some(spot.node))
        })
    }
}

pub(super) fn locations(env: &Env<'_>, node: &Node) -> Vec<Location> {
    let document = &env.planner.prepared.document;
    node.ids
        .iter()
        .take(MAX_LOCATIONS)
        .map(|id| document.location(document.selection(*id).start))
        .collect()
}
