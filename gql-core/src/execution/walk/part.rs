//! One part, from its first byte until nothing in it waits.

use std::future::poll_fn;
use std::task::{Context, Poll};

use super::work::ParkedWork;
use super::writer::{PartContext, Writer};
use crate::base::response::DATA_PREFIX;
use crate::execution::budget::bytes::Share;
use crate::execution::output::buffer::{Buffer, Flow};
use crate::execution::scheduling::deadline::Alarm;

/// Enough for most small responses, and within the allocator's quickest sizes.
const INITIAL_CAPACITY: usize = 512;

/// A part's buffer, with the work that is parked outside any scope.
pub(crate) struct PendingPart<'a, 'e> {
    pub part: &'a PartContext<'e>,
    pub buffer: Buffer<'e>,
    parked: ParkedWork<'a>,
    /// Under incremental delivery, this buffer's share of the one limit on all of them.
    pub share: Option<Share>,
}

impl<'a, 'e> PendingPart<'a, 'e> {
    #[inline]
    pub fn new(part: &'a PartContext<'e>, data: Vec<u8>) -> Self {
        let mut pending = Self {
            part,
            buffer: part.new_buffer(data),
            parked: ParkedWork::new(),
            share: None,
        };
        if let Some(coordinator) = &part.env.coordinator {
            pending.share = Some(coordinator.new_share());
            pending.balance_share();
        }
        pending
    }

    #[inline]
    pub fn of_response(part: &'a PartContext<'e>) -> Self {
        let mut data = Vec::with_capacity(INITIAL_CAPACITY);
        data.extend_from_slice(DATA_PREFIX);
        Self::new(part, data)
    }

    pub fn writer(&mut self) -> Writer<'_, 'a, 'e> {
        Writer {
            part: self.part,
            buffer: &mut self.buffer,
            parked: &mut self.parked,
            keeps_value: self.part.keeps_value,
        }
    }

    #[inline(always)]
    pub fn write(&mut self, root: impl FnOnce(&mut Writer<'_, 'a, 'e>) -> Flow) {
        self.writer().write_root(root);
    }

    /// Waits until no more than `unstarted` holes are open.
    pub fn settle(&mut self, unstarted: usize) -> impl Future<Output = ()> {
        let mut alarm = self.part.deadline.alarm();
        poll_fn(move |cx| self.poll_settled(unstarted, &mut alarm, cx))
    }

    pub fn poll_settled(
        &mut self,
        unstarted: usize,
        alarm: &mut Alarm,
        cx: &mut Context<'_>,
    ) -> Poll<()> {
        if self.buffer.is_waiting(unstarted) && !self.part.env.clock.is_late() {
            self.balance_share();
            self.writer().resume();
        }
        self.balance_share();
        if self.buffer.is_null {
            self.buffer.postponed = None;
        }
        if self.buffer.is_waiting(unstarted) {
            if !alarm.has_rung(cx) {
                self.parked.wake_on_progress(cx);
                return Poll::Pending;
            }
            self.writer().expire();
        }
        // Whatever is awaited next may need what the cancelled work holds.
        if self.buffer.is_null && !self.buffer.finishes_started_work {
            self.drop_work();
        } else if std::mem::take(&mut self.buffer.has_cancelled_work) {
            self.writer().resume_all();
        }
        Poll::Ready(())
    }

    /// After [`Self::settle`], drives the work for later increments.
    pub fn poll_postponed(&mut self, cx: &mut Context<'_>) -> Poll<()> {
        if !self.parked.is_empty() {
            self.writer().resume();
        }
        if self.parked.is_empty() {
            return Poll::Ready(());
        }
        self.parked.wake_on_progress(cx);
        Poll::Pending
    }

    pub fn drop_work(&mut self) {
        self.parked = ParkedWork::new();
    }

    #[inline]
    fn balance_share(&mut self) {
        if let (Some(share), Some(coordinator)) = (&mut self.share, &self.part.env.coordinator) {
            share.balance(
                &mut self.buffer.budget,
                &self.buffer.data,
                coordinator.limit(),
            );
        }
    }
}
