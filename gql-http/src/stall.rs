//! Notices a peer that has stopped making progress.

use std::io::{self, IoSlice};
use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::time::{Sleep, sleep};

/// A timer that exists only while something waits, so a prompt peer never pays for one.
#[derive(Debug)]
pub(crate) struct Patience {
    limit: Duration,
    timer: Option<Pin<Box<Sleep>>>,
}

impl Patience {
    pub fn new(limit: Duration) -> Self {
        Self { limit, timer: None }
    }

    pub fn limit(&self) -> Duration {
        self.limit
    }

    /// Starts the wait if it has not begun, and is ready when it has lasted too long.
    pub fn poll_exhausted(&mut self, cx: &mut Context<'_>) -> Poll<()> {
        self.timer
            .get_or_insert_with(|| Box::pin(sleep(self.limit)))
            .as_mut()
            .poll(cx)
    }

    /// Ends the wait, and says whether there was one.
    pub fn renew(&mut self) -> bool {
        self.timer.take().is_some()
    }
}

/// A connection whose writes fail once the peer has read nothing for too long.
#[derive(Debug)]
pub struct Watched<T> {
    io: T,
    patience: Patience,
    has_caught_up: bool,
}

impl<T: Unpin> Watched<T> {
    pub(crate) fn new(io: T, limit: Duration) -> Self {
        Self {
            io,
            patience: Patience::new(limit),
            has_caught_up: false,
        }
    }

    /// Whether the peer has unblocked a write since the last call, which proves that it reads.
    pub(crate) fn take_progress(&mut self) -> bool {
        std::mem::take(&mut self.has_caught_up)
    }

    fn watch<R>(
        &mut self,
        cx: &mut Context<'_>,
        write: impl FnOnce(Pin<&mut T>, &mut Context<'_>) -> Poll<io::Result<R>>,
    ) -> Poll<io::Result<R>> {
        let outcome = write(Pin::new(&mut self.io), cx);
        if outcome.is_pending() {
            return self.poll_stalled(cx);
        }
        self.has_caught_up |= self.patience.renew();
        outcome
    }

    fn poll_stalled<R>(&mut self, cx: &mut Context<'_>) -> Poll<io::Result<R>> {
        self.patience
            .poll_exhausted(cx)
            .map(|()| Err(stopped_reading()))
    }
}

pub(crate) fn stopped_reading() -> io::Error {
    io::Error::new(io::ErrorKind::TimedOut, "the client stopped reading")
}

impl<T: AsyncRead + Unpin> AsyncRead for Watched<T> {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        Pin::new(&mut self.io).poll_read(cx, buffer)
    }
}

impl<T: AsyncWrite + Unpin> AsyncWrite for Watched<T> {
    fn poll_write(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        self.watch(cx, |io, cx| io.poll_write(cx, bytes))
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        slices: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        self.watch(cx, |io, cx| io.poll_write_vectored(cx, slices))
    }

    fn is_write_vectored(&self) -> bool {
        self.io.is_write_vectored()
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.watch(cx, AsyncWrite::poll_flush)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.watch(cx, AsyncWrite::poll_shutdown)
    }
}
