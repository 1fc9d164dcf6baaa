//! Work that had to wait, and the scopes that keep its values alive.
//!
//! A resolver may borrow from its object. When that object is an owned result, a future takes it
//! over, and drives the holes under it: a *scope*. Scopes nest as the borrows do.

use std::future::poll_fn;
use std::pin::Pin;
use std::task::{Context, Poll};

use super::BoxFuture;
use super::lists::Source;
use super::parked::{Due, Parked};
use super::position::{FrameId, Position, Step};
use super::sheet::{Bubble, Flow, Progress};
use super::writer::{Board, Writer};
use crate::error::catch;
use crate::resolver::{Task, Viewable};
use crate::stack;

pub(super) type Holes<'a> = Parked<Waiting<'a>>;

pub(super) struct Waiting<'a> {
    work: Work<'a>,
    /// The work is dropped once a null covers this frame.
    frame: Option<FrameId>,
    weight: u32,
}

pub(super) enum Work<'a> {
    Future(Pin<Box<dyn Task<'a> + 'a>>),
    /// The rest of a list.
    Items(Box<Source<'a>>),
    /// A future that writes for itself.
    Scope(BoxFuture<'a, ()>),
}

impl<'a, 'e> Writer<'_, 'a, 'e> {
    /// Leaves a hole at `at` for work that was just polled with the next waker.
    pub fn park(&mut self, at: &Position<'_, 'e>, work: Work<'a>) -> Flow {
        let frame = self.sheet.save(at);
        self.sheet
            .open_hole(frame, Some(self.holes.next_waker().clone()));
        self.wait(Some(frame), work);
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
        match self.sheet.frame(frame).progress {
            Progress::Unwritten => return self.park(at, Work::Scope(scope)),
            Progress::Failed => return Err(Bubble),
            Progress::Written if polled.is_pending() => self.wait(Some(frame), Work::Scope(scope)),
            Progress::Written => {}
        }
        Ok(())
    }

    /// Adds work for a later increment, which this sheet does not wait for.
    pub fn spawn(&mut self, work: BoxFuture<'a, ()>) {
        self.holes.next_waker().wake_by_ref();
        self.wait(None, Work::Scope(work));
    }

    fn wait(&mut self, frame: Option<FrameId>, work: Work<'a>) {
        let weight = Holes::ENTRY_WEIGHT
            + match &work {
                Work::Future(task) => size_of_val(&**task),
                Work::Items(source) => source.weight(),
                Work::Scope(scope) => size_of_val(&**scope),
            };
        self.sheet.spend(weight);
        self.holes.insert(Waiting {
            work,
            frame,
            weight: weight as u32,
        });
    }

    /// Polls each piece of work that was woken, once.
    pub fn resume(&mut self) {
        let _stack = stack::Start::of_request();
        self.holes.start_round();
        while let Some(Due {
            work: mut waiting,
            place,
        }) = self.holes.next_due()
        {
            let is_cancelled = waiting.frame.is_some_and(|frame| self.sheet.is_dead(frame));
            let cx = &mut place.context();
            let polled = match &mut waiting.work {
                _ if is_cancelled => Poll::Ready(None),
                Work::Future(task) => catch(|| task.as_mut().poll_task(cx))
                    .unwrap_or_else(|panic| Poll::Ready(panic.into()))
                    .map(Some),
                Work::Items(source) => source.poll(cx),
                Work::Scope(scope) => self
                    .board
                    .lend(self.sheet, || scope.as_mut().poll(cx))
                    .map(|()| None),
            };
            let Poll::Ready(resolved) = polled else {
                place.keep(waiting);
                continue;
            };
            place.vacate();
            self.sheet.room += waiting.weight as usize;
            match (
                waiting.frame.filter(|_| !is_cancelled),
                waiting.work,
                resolved,
            ) {
                (Some(frame), Work::Items(source), first) => {
                    self.fill(frame, |writer, at| writer.write_from(*source, first, at))
                }
                (Some(frame), _, Some(resolved)) => {
                    self.fill(frame, |writer, at| writer.write_resolved(resolved, at))
                }
                _ => {}
            }
        }
    }

    /// Fails every hole that still waits, because the time is out. A mutation that has not started fails in its turn.
    pub fn expire(&mut self) {
        let error = self.board.deadline.error();
        for frame in 0..self.sheet.frames.len() as FrameId {
            if !self.sheet.give_up(frame) {
                continue;
            }
            let spot = self.sheet.frame(frame).spot;
            self.fill(frame, |writer, at| match spot.step {
                Step::Rest => writer.write_yielded(error.clone().into(), spot.index as usize, at),
                _ => writer.fail(&error, at),
            });
        }
    }
}

/// The scope of an owned value.
pub(super) async fn hold<'a>(board: &'a Board<'_>, frame: FrameId, value: Box<dyn Viewable + 'a>) {
    let mut holes = Holes::new();
    board.borrow(&mut holes, |writer| {
        writer.fill(frame, |writer, at| writer.write_view(value.as_view(), at))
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
