//! One response, or one increment, from its first byte until nothing in it waits.

use std::future::poll_fn;
use std::task::{Context, Poll};

use super::byte_budget::Share;
use super::deadline::Alarm;
use super::holes::Holes;
use super::sheet::{Flow, Sheet};
use super::writer::{Board, Writer};
use crate::base::response::DATA_PREFIX;

/// Enough for most small responses, and within the allocator's quickest sizes.
const INITIAL_CAPACITY: usize = 512;

/// A sheet with its outermost holes.
pub(super) struct Page<'a, 'e> {
    pub board: &'a Board<'e>,
    pub sheet: Sheet<'e>,
    holes: Holes<'a>,
    /// Under incremental delivery, this sheet's share of the one limit on all of them.
    pub share: Option<Share>,
}

impl<'a, 'e> Page<'a, 'e> {
    #[inline]
    pub fn new(board: &'a Board<'e>, data: Vec<u8>) -> Self {
        let mut page = Self {
            board,
            sheet: board.new_sheet(data),
            holes: Holes::new(),
            share: None,
        };
        if let Some(exchange) = &board.env.exchange {
            page.share = Some(exchange.new_share());
            page.balance_share();
        }
        page
    }

    #[inline]
    pub fn of_response(board: &'a Board<'e>) -> Self {
        let mut data = Vec::with_capacity(INITIAL_CAPACITY);
        data.extend_from_slice(DATA_PREFIX);
        Self::new(board, data)
    }

    pub fn writer(&mut self) -> Writer<'_, 'a, 'e> {
        Writer {
            board: self.board,
            sheet: &mut self.sheet,
            holes: &mut self.holes,
            keeps_value: self.board.keeps_value,
        }
    }

    #[inline(always)]
    pub fn write(&mut self, root: impl FnOnce(&mut Writer<'_, 'a, 'e>) -> Flow) {
        self.writer().write_root(root);
    }

    /// Waits until no more than `unstarted` holes are open.
    pub fn settle(&mut self, unstarted: usize) -> impl Future<Output = ()> {
        let mut alarm = self.board.deadline.alarm();
        poll_fn(move |cx| self.poll_settled(unstarted, &mut alarm, cx))
    }

    pub fn poll_settled(
        &mut self,
        unstarted: usize,
        alarm: &mut Alarm,
        cx: &mut Context<'_>,
    ) -> Poll<()> {
        if self.sheet.is_waiting(unstarted) && !self.board.env.clock.is_late() {
            self.balance_share();
            self.writer().resume();
        }
        self.balance_share();
        if self.sheet.is_null {
            self.sheet.postponed = None;
        }
        if self.sheet.is_waiting(unstarted) {
            if !alarm.has_rung(cx) {
                self.holes.wake_on_progress(cx);
                return Poll::Pending;
            }
            self.writer().expire();
        }
        // Whatever is awaited next may need what the cancelled work holds.
        if self.sheet.is_null && !self.sheet.finishes_started_work {
            self.drop_work();
        } else if std::mem::take(&mut self.sheet.has_cancelled_work) {
            self.writer().resume_all();
        }
        Poll::Ready(())
    }

    /// After [`Self::settle`], drives the work for later increments.
    pub fn poll_postponed(&mut self, cx: &mut Context<'_>) -> Poll<()> {
        if !self.holes.is_empty() {
            self.writer().resume();
        }
        if self.holes.is_empty() {
            return Poll::Ready(());
        }
        self.holes.wake_on_progress(cx);
        Poll::Pending
    }

    pub fn drop_work(&mut self) {
        self.holes = Holes::new();
    }

    #[inline]
    fn balance_share(&mut self) {
        if let (Some(share), Some(exchange)) = (&mut self.share, &self.board.env.exchange) {
            share.balance(&mut self.sheet.budget, &self.sheet.data, exchange.limit());
        }
    }
}
