//! Parks work that has to wait, resumes it when it is woken, and fails it when the time is out.

use std::pin::Pin;
use std::task::{Context, Poll};

use super::batch_values::Arrivals;
use super::work::{ParkedWork, Waiting, Work};
use super::writer::{PartContext, Writer};
use crate::base::error::{catch, discard};
use crate::base::stack;
use crate::execution::calls::item_source::ItemSource;
use crate::execution::output::buffer::{Bubble, Flow, Progress};
use crate::execution::output::position::{FrameId, Parent, Position, Step};
use crate::execution::scheduling::BoxFuture;
use crate::execution::scheduling::wake_set::EntryId;
use crate::resolver::{Resolved, Task};

impl<'a, 'e> Writer<'_, 'a, 'e> {
    /// Leaves a hole at `at` for work that was just polled with the next waker.
    pub fn park(&mut self, at: &Position<'_, 'e>, work: Work<'a>) -> Flow {
        let frame = self.buffer.save(at);
        self.buffer
            .open_hole(frame, Some(self.parked.next_waker().clone()));
        self.wait(Some(frame), work, at.segment.node.depth);
        Ok(())
    }

    /// Starts a scope for `at`. It writes in place if it can, and else leaves a hole.
    pub fn enter(
        &mut self,
        at: &Position<'_, 'e>,
        scope: impl FnOnce(FrameId) -> BoxFuture<'a, ()>,
    ) -> Flow {
        let frame = self.buffer.save(at);
        let mut scope = scope(frame);
        // A field that is held back is woken by itself, and shares the waker of its scope.
        let cx = &mut Context::from_waker(match self.part.env.work.has_room() {
            true => self.parked.next_waker(),
            false => self.parked.next_own_waker(),
        });
        let polled = self.part.lend(self.buffer, || scope.as_mut().poll(cx));
        let progress = self.buffer.frame(frame).progress;
        if progress == Progress::Unwritten {
            return self.park(at, Work::Scope(scope));
        }
        let has_failed = progress == Progress::Failed;
        if polled.is_pending() && (!has_failed || self.buffer.finishes_started_work) {
            self.wait(Some(frame), Work::Scope(scope), 0);
        }
        if has_failed { Err(Bubble) } else { Ok(()) }
    }

    /// Adds work for a later increment, which this buffer does not wait for. Its ticket answers for its memory.
    pub fn spawn(&mut self, work: BoxFuture<'a, ()>) {
        self.parked.spawn(Waiting {
            work: Work::Scope(work),
            frame: None,
            _charge: None,
            reserved: 0,
        });
    }

    pub fn wait(&mut self, frame: Option<FrameId>, work: Work<'a>, depth: usize) {
        self.part.env.provided.loaders.count_blocked();
        let budget = &self.part.env.work;
        let weight = ParkedWork::ENTRY_WEIGHT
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
        self.buffer.budget.reserve(reserved);
        self.parked.insert(Waiting {
            work,
            frame,
            _charge: charge,
            reserved: reserved as u32,
        });
    }

    /// Polls each piece of work that was woken, once, or until the request is due for a break.
    pub fn resume(&mut self) {
        let _stack = stack::Start::of_request();
        let PartContext { env, deadline, .. } = *self.part;
        let mut arrivals = Arrivals::new();
        self.parked.start_round();
        while let Some(id) = self.parked.next_due() {
            self.resume_entry(id, &mut arrivals);
            // An entry that shares its scope's waker is polled in every round, so it must not end the round each time.
            if !ParkedWork::is_shared(id)
                && env.clock.count_resumed(deadline)
                && !self.buffer.resumes_all
            {
                break;
            }
        }
        if !arrivals.is_empty() {
            self.write_arrivals(arrivals);
        }
    }

    /// As [`Self::resume`] without a break, so that all the cancelled work is dropped.
    pub fn resume_all(&mut self) {
        self.buffer.resumes_all = true;
        self.resume();
        self.buffer.resumes_all = false;
    }

    #[inline(always)]
    fn resume_entry(&mut self, id: EntryId, arrivals: &mut Arrivals) {
        let (waiting, cx) = &mut self.parked.get(id);
        let frame = waiting.frame;
        let is_cancelled = frame.is_some_and(|frame| self.buffer.is_cancelled(frame));
        let polled = match (&mut waiting.work, frame) {
            _ if is_cancelled => Poll::Ready(None),
            (Work::Future(task), _) => catch(|| task.as_mut().poll_task(cx))
                .unwrap_or_else(|panic| Poll::Ready(panic.into()))
                .map(Some),
            (Work::Items(source), _) => source.poll(cx),
            (Work::Scope(scope), _) => self
                .part
                .lend(self.buffer, || scope.as_mut().poll(cx))
                .map(|()| None),
            (Work::Unstarted(_), Some(frame)) if !self.buffer.is_dead(frame) => {
                let depth = self.buffer.frame(frame).segment.node.depth;
                self.part.env.work.poll_field(depth, cx).map(|()| None)
            }
            (Work::Unstarted(_), _) => Poll::Ready(None),
        };
        let Poll::Ready(resolved) = polled else {
            self.part.env.provided.loaders.count_blocked();
            return self.parked.keep(id);
        };
        let waiting = self.parked.remove(id);
        self.buffer.budget.release(waiting.reserved as usize);
        drop(waiting._charge);
        match frame.filter(|_| !is_cancelled) {
            Some(frame) => self.write_finished(frame, waiting.work, resolved, arrivals),
            None => discard(waiting.work),
        }
    }

    /// Fills the hole of work that has ended, with the value that it gave.
    #[inline(always)]
    fn write_finished(
        &mut self,
        frame: FrameId,
        work: Work<'a>,
        value: Option<Resolved<'a>>,
        arrivals: &mut Arrivals,
    ) {
        let is_dead = self.buffer.is_dead(frame);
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
                match value {
                    Some(Resolved::Batched(value))
                        if self.buffer.frame(frame).segment.node.needs_scope() =>
                    {
                        self.add_arrival(arrivals, frame, value);
                    }
                    Some(value) => self.fill_unless_cancelled(frame, value),
                    None => {}
                }
            }
        }
    }

    #[inline]
    pub fn fill_unless_cancelled(&mut self, frame: FrameId, value: Resolved<'a>) {
        if self.buffer.is_cancelled(frame) {
            return discard(value);
        }
        let is_dead = self.buffer.is_dead(frame);
        self.fill(frame, |writer, at| match is_dead {
            true => writer.finish_under_null(value, at),
            false => writer.write_resolved(value, at),
        });
    }

    /// Takes the result of a write that ended under a null. Its errors are reported, and its data is dropped.
    #[cold]
    pub fn finish_under_null(&mut self, resolved: Resolved<'a>, at: &Position<'_, 'e>) -> Flow {
        match resolved {
            Resolved::Future(task) => self.park_unpolled(task, at, true),
            Resolved::Stream(items) => self.drain(ItemSource::new(items, usize::MAX), at, true),
            _ => {
                if let Some(failure) = resolved.failure() {
                    _ = self.report(failure, Parent::Stack(at), Some(at.segment.node), false);
                }
                discard(resolved);
                Ok(())
            }
        }
    }

    /// Gives up the source of a list that is null, or is about to be.
    #[cold]
    pub fn drain(
        &mut self,
        source: ItemSource<'a>,
        list: &Position<'_, 'e>,
        is_dead: bool,
    ) -> Flow {
        let rest = list.segment.rest(source.index);
        source.into_drain(self.part.env).map_or(Ok(()), |drain| {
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
            self.buffer.save_dead(at);
        }
        self.parked.next_own_waker().wake_by_ref();
        self.park(at, Work::Future(task))
    }

    /// Fails every hole that still waits, because the time is out. A mutation that has not started fails in its turn.
    pub fn expire(&mut self) {
        let error = self.part.deadline.error();
        self.buffer.has_cut_writes = self.buffer.finishes_started_work;
        for frame in 0..self.buffer.frames.len() as FrameId {
            if !self.buffer.give_up(frame) {
                continue;
            }
            let (segment, is_dead) = (self.buffer.frame(frame).segment, self.buffer.is_dead(frame));
            self.fill(frame, |writer, at| match segment.step() {
                _ if is_dead => writer.report_cut_write(&error, at),
                Step::Rest => writer.write_yielded(error.clone().into(), segment.index(), at),
                _ => writer.fail(&error, at),
            });
        }
    }
}
