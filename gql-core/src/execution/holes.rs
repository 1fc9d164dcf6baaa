//! Work that had to wait, and the scopes that keep its values alive.
//!
//! A resolver may borrow from its object. When that object is an owned result, a future takes it
//! over, and drives the holes under it: a *scope*. Scopes nest as the borrows do.

use std::future::poll_fn;
use std::pin::Pin;
use std::task::{Context, Poll};

use super::BoxFuture;
use super::parked::{Due, Parked};
use super::position::{FrameId, Parent, Position, Step};
use super::sheet::{Bubble, Flow, Progress};
use super::source::Source;
use super::work_budget::Charge;
use super::writer::{Board, Writer};
use crate::base::error::{Contained, catch, discard};
use crate::base::stack;
use crate::resolver::{Lender, Object, Resolved, Task, Viewable};

pub(super) type Holes<'a> = Parked<Waiting<'a>>;

pub(super) struct Waiting<'a> {
    work: Work<'a>,
    /// The work is dropped once this frame is cancelled.
    frame: Option<FrameId>,
    /// Its memory is either charged to the budget for running work, or reserved as bookkeeping.
    _charge: Option<Charge<'a>>,
    reserved: u32,
}

pub(super) enum Work<'a> {
    Future(Pin<Box<dyn Task<'a> + 'a>>),
    /// The rest of a list.
    Items(Box<Source<'a>>),
    /// A future that writes for itself.
    Scope(BoxFuture<'a, ()>),
    /// A field of this object, whose resolver is called when there is memory for it.
    Unstarted(&'a dyn Object),
}

impl<'a, 'e> Writer<'_, 'a, 'e> {
    /// Leaves a hole at `at` for work that was just polled with the next waker.
    pub fn park(&mut self, at: &Position<'_, 'e>, work: Work<'a>) -> Flow {
        let frame = self.sheet.save(at);
        self.sheet
            .open_hole(frame, Some(self.holes.next_waker().clone()));
        self.wait(Some(frame), work, at.spot.node.depth);
        Ok(())
    }

    /// Starts a scope for `at`. It writes in place if it can, and else leaves a hole.
    pub fn enter(
        &mut self,
        at: &Position<'_, 'e>,
        scope: impl FnOnce(FrameId) -> BoxFuture<'a, ()>,
    ) -> Flow {
        let frame = self.sheet.save(at);
        let mut scope = scope(frame);
        let cx = &mut Context::from_waker(self.holes.next_waker());
        let polled = self.board.lend(self.sheet, || scope.as_mut().poll(cx));
        let progress = self.sheet.frame(frame).progress;
        if progress == Progress::Unwritten {
            return self.park(at, Work::Scope(scope));
        }
        let has_failed = progress == Progress::Failed;
        if polled.is_pending() && (!has_failed || self.sheet.finishes_started_work) {
            self.wait(Some(frame), Work::Scope(scope), 0);
        }
        if has_failed { Err(Bubble) } else { Ok(()) }
    }

    /// Adds work for a later increment, which this sheet does not wait for. Its ticket answers for its memory.
    pub fn spawn(&mut self, work: BoxFuture<'a, ()>) {
        self.holes.spawn(Waiting {
            work: Work::Scope(work),
            frame: None,
            _charge: None,
            reserved: 0,
        });
    }

    fn wait(&mut self, frame: Option<FrameId>, work: Work<'a>, depth: usize) {
        let budget = &self.board.env.work;
        let weight = Holes::ENTRY_WEIGHT
            + match &work {
                Work::Future(task) => task.weight(),
                Work::Items(source) => source.weight,
                Work::Scope(scope) => size_of_val(&**scope),
                Work::Unstarted(_) => 0,
            };
        let charge = match &work {
            Work::Unstarted(_) => None,
            Work::Items(source) if source.is_in_memory() => None,
            Work::Future(_) | Work::Items(_) => Some(budget.charge(depth, weight)),
            Work::Scope(_) => budget.charge_scope(weight),
        };
        let reserved = if charge.is_some() { 0 } else { weight };
        self.sheet.budget.reserve(reserved);
        self.holes.insert(Waiting {
            work,
            frame,
            _charge: charge,
            reserved: reserved as u32,
        });
    }

    /// Polls each piece of work that was woken, once, or until the request is due for a break.
    pub fn resume(&mut self) {
        let _stack = stack::Start::of_request();
        let Board { env, deadline, .. } = *self.board;
        self.holes.start_round();
        while self.resume_next() {
            if env.clock.count_resumed(deadline) && !self.sheet.resumes_all {
                break;
            }
        }
    }

    /// As [`Self::resume`] without a break, so that all the cancelled work is dropped.
    pub fn resume_all(&mut self) {
        self.sheet.resumes_all = true;
        self.resume();
        self.sheet.resumes_all = false;
    }

    /// False if nothing was due.
    #[inline(always)]
    fn resume_next(&mut self) -> bool {
        let Some(Due {
            work: mut waiting,
            place,
        }) = self.holes.next_due()
        else {
            return false;
        };
        let frame = waiting.frame;
        let is_cancelled = frame.is_some_and(|frame| self.sheet.is_cancelled(frame));
        let cx = &mut place.context();
        let polled = match (&mut waiting.work, frame) {
            _ if is_cancelled => Poll::Ready(None),
            (Work::Future(task), _) => catch(|| task.as_mut().poll_task(cx))
                .unwrap_or_else(|panic| Poll::Ready(panic.into()))
                .map(Some),
            (Work::Items(source), _) => source.poll(cx),
            (Work::Scope(scope), _) => self
                .board
                .lend(self.sheet, || scope.as_mut().poll(cx))
                .map(|()| None),
            (Work::Unstarted(_), Some(frame)) if !self.sheet.is_dead(frame) => {
                let depth = self.sheet.frame(frame).spot.node.depth;
                self.board.env.work.poll_field(depth, cx).map(|()| None)
            }
            (Work::Unstarted(_), _) => Poll::Ready(None),
        };
        let Poll::Ready(resolved) = polled else {
            place.keep(waiting);
            return true;
        };
        place.vacate();
        self.sheet.budget.release(waiting.reserved as usize);
        drop(waiting._charge);
        match frame.filter(|_| !is_cancelled) {
            Some(frame) => self.write_finished(frame, waiting.work, resolved),
            None => discard(waiting.work),
        }
        true
    }

    /// Fills the hole of work that has ended, with the value that it gave.
    #[inline(always)]
    fn write_finished(&mut self, frame: FrameId, work: Work<'a>, value: Option<Resolved<'a>>) {
        let is_dead = self.sheet.is_dead(frame);
        match (work, value) {
            (Work::Items(source), first) if is_dead => {
                discard(first);
                self.fill(frame, |writer, at| writer.drain(*source, at, true));
            }
            (Work::Items(source), first) => {
                self.fill(frame, |writer, at| writer.write_from(*source, first, at));
            }
            (Work::Unstarted(_), _) if is_dead => self.fill(frame, |_, _| Ok(())),
            (Work::Unstarted(object), _) => {
                self.fill(frame, |writer, at| writer.start_field(object, at));
            }
            (work, value) => {
                discard(work);
                if let Some(value) = value {
                    self.fill(frame, |writer, at| match is_dead {
                        true => writer.wind_up(value, at),
                        false => writer.write_resolved(value, at),
                    });
                }
            }
        }
    }

    /// Takes the result of a write that ended under a null. Its errors are reported, and its data is dropped.
    #[cold]
    pub fn wind_up(&mut self, resolved: Resolved<'a>, at: &Position<'_, 'e>) -> Flow {
        match resolved {
            Resolved::Future(task) => self.park_unpolled(task, at, true),
            Resolved::Stream(items) => self.drain(Source::new(items, usize::MAX), at, true),
            _ => {
                if let Some(failure) = resolved.failure() {
                    _ = self.report(failure, Parent::Stack(at), Some(at.spot.node), false);
                }
                discard(resolved);
                Ok(())
            }
        }
    }

    /// Gives up the source of a list that is null, or is about to be.
    #[cold]
    pub fn drain(&mut self, source: Source<'a>, list: &Position<'_, 'e>, is_dead: bool) -> Flow {
        let rest = list.spot.rest(source.index);
        source.into_drain(self.board.env).map_or(Ok(()), |drain| {
            self.at(Parent::Stack(list), rest, |writer, at| {
                writer.park_unpolled(Box::pin(drain), at, is_dead)
            })
        })
    }

    fn park_unpolled(
        &mut self,
        task: Pin<Box<dyn Task<'a> + 'a>>,
        at: &Position<'_, 'e>,
        is_dead: bool,
    ) -> Flow {
        if is_dead {
            self.sheet.save_dead(at);
        }
        self.holes.next_waker().wake_by_ref();
        self.park(at, Work::Future(task))
    }

    /// Fails every hole that still waits, because the time is out. A mutation that has not started fails in its turn.
    pub fn expire(&mut self) {
        let error = self.board.deadline.error();
        self.sheet.has_cut_writes = self.sheet.finishes_started_work;
        for frame in 0..self.sheet.frames.len() as FrameId {
            if !self.sheet.give_up(frame) {
                continue;
            }
            let (spot, is_dead) = (self.sheet.frame(frame).spot, self.sheet.is_dead(frame));
            self.fill(frame, |writer, at| match spot.step {
                _ if is_dead => writer.report_cut_write(&error, at),
                Step::Rest => writer.write_yielded(error.clone().into(), spot.index as usize, at),
                _ => writer.fail(&error, at),
            });
        }
    }
}

/// The scope of an owned value.
pub(super) async fn hold<'a>(board: &'a Board<'_>, frame: FrameId, value: Box<dyn Viewable + 'a>) {
    let value = Contained::new(value);
    let mut holes = Holes::new();
    board.borrow(&mut holes, |writer| {
        writer.fill(frame, |writer, at| writer.write_view(value.as_view(), at))
    });
    finish_scope(board, &mut holes).await;
}

/// The scope of a value whose result is still to come, and borrows from it.
pub(super) async fn hold_lender<'a>(
    board: &'a Board<'_>,
    frame: FrameId,
    lender: Box<dyn Lender + 'a>,
) {
    let lender = Contained::new(lender);
    let mut holes = Holes::new();
    board.borrow(&mut holes, |writer| {
        writer.fill(frame, |writer, at| writer.write_resolved(lender.lend(), at))
    });
    finish_scope(board, &mut holes).await;
}

/// Drives a scope's holes, from its next poll on: this one may be in the middle of another's run.
pub(super) fn finish_scope<'a>(
    board: &'a Board<'_>,
    holes: &mut Holes<'a>,
) -> impl Future<Output = ()> {
    let mut is_first = true;
    poll_fn(move |cx| {
        if !std::mem::take(&mut is_first) {
            board.borrow(holes, |writer| writer.resume());
        }
        if holes.is_empty() {
            return Poll::Ready(());
        }
        holes.wake_on_progress(cx);
        Poll::Pending
    })
}
