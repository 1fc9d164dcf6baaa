//! How an operation hands over its responses, and learns what their reader wants.

use std::future::poll_fn;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::task::{Context, Poll, ready};

use super::BoxFuture;
use super::delivery::Delivery;
use crate::base::error::{Error, codes};
use crate::base::request::IncrementalFormat;
use crate::base::response::Response;

/// Takes every response of an operation but its last.
pub(crate) trait Outlet: Sync {
    /// Hands a response to the reader: at once, or by the end of the future that is returned.
    fn post(&self, response: Response) -> Option<BoxFuture<'_, ()>>;

    fn format(&self) -> IncrementalFormat;
}

/// What an operation and its reader share.
///
/// It needs no waker, because the reader polls the operation after each change that it makes.
#[derive(Default)]
pub(crate) struct Mailbox {
    is_wanted: AtomicBool,
    is_closed: AtomicBool,
    has_running_work: AtomicBool,
    /// Whether it is a mutation, or looks like one.
    runs_on_when_closed: AtomicBool,
    /// Whether it is known to be no mutation.
    only_reads: AtomicBool,
}

impl Mailbox {
    /// The reader must have asked for it, and so be the one that polls the operation.
    #[inline]
    pub fn put(&self, response: Response) {
        debug_assert!(self.is_wanted());
        Delivery::leave(response);
        self.is_wanted.store(false, Relaxed);
    }

    /// The reader asks for the next response.
    #[inline]
    pub fn want(&self) {
        self.is_wanted.store(true, Relaxed);
    }

    #[inline]
    pub fn is_wanted(&self) -> bool {
        self.is_wanted.load(Relaxed)
    }

    /// No more responses will be read. The operation should finish its writes, and end.
    pub fn close(&self) {
        self.is_closed.store(true, Relaxed);
    }

    #[inline]
    pub fn is_closed(&self) -> bool {
        self.is_closed.load(Relaxed)
    }

    /// The operation has started work that must be polled even while the reader is away.
    pub fn note_running_work(&self) {
        self.has_running_work.store(true, Relaxed);
    }

    #[inline]
    pub fn take_running_work(&self) -> bool {
        self.has_running_work.load(Relaxed) && self.has_running_work.swap(false, Relaxed)
    }

    /// Says whether the operation's text suggests a mutation, while its request hooks run.
    pub fn guess_kind(&self, is_mutation: bool) {
        self.runs_on_when_closed.store(is_mutation, Relaxed);
    }

    /// Says what the operation turned out to be.
    pub fn admit(&self, is_mutation: bool) {
        self.runs_on_when_closed.store(is_mutation, Relaxed);
        self.only_reads.store(!is_mutation, Relaxed);
    }

    pub fn runs_on_when_closed(&self) -> bool {
        self.runs_on_when_closed.load(Relaxed)
    }

    pub fn only_reads(&self) -> bool {
        self.only_reads.load(Relaxed)
    }
}

/// The error for whatever a closed mailbox kept from starting.
pub(crate) fn cancellation() -> Error {
    Error::new("The client went away before this was started.").with_code(codes::CANCELLED)
}

/// A response on its way to the reader.
pub(crate) struct Sending<'a> {
    mailbox: &'a Mailbox,
    posting: Option<BoxFuture<'a, ()>>,
}

impl<'a> Sending<'a> {
    /// Nothing is on its way.
    pub fn none(mailbox: &'a Mailbox) -> Self {
        Self {
            mailbox,
            posting: None,
        }
    }

    #[inline]
    pub fn start(&mut self, outlet: &'a dyn Outlet, response: Response) {
        self.posting = outlet.post(response);
    }

    /// Ready with `true` when the reader asks for the next response, and with `false` if it never will.
    #[inline]
    pub fn poll(&mut self, cx: &mut Context<'_>) -> Poll<bool> {
        if let Some(posting) = &mut self.posting {
            ready!(posting.as_mut().poll(cx));
            self.posting = None;
        }
        if self.mailbox.is_closed() {
            Poll::Ready(false)
        } else if self.mailbox.is_wanted() {
            Poll::Ready(true)
        } else {
            Poll::Pending
        }
    }

    /// [`Self::start`], and then [`Self::poll`] to its end.
    pub fn send(
        &mut self,
        outlet: &'a dyn Outlet,
        response: Response,
    ) -> impl Future<Output = bool> {
        self.start(outlet, response);
        poll_fn(|cx| self.poll(cx))
    }
}
