//! Results that are still to come, made of other results.

use std::future::poll_fn;
use std::pin::Pin;
use std::task::{Context, Poll};

use super::{Items, Resolved, Task};

impl<'a> Resolved<'a> {
    /// The result that `future` gives.
    pub(crate) fn later(future: impl Future<Output = Self> + Send + 'a) -> Self {
        Self::future(Box::new(Later(Box::pin(future))))
    }

    /// A list whose items can each be a future.
    pub(crate) fn list(items: impl Iterator<Item = Self> + Send + 'a) -> Self {
        Self::Stream(Box::pin(InMemory(Box::new(items))))
    }

    /// Waits until it is no future any more.
    pub(crate) async fn awaited(mut self) -> Self {
        while let Self::Future(mut task) = self {
            self = poll_fn(move |cx| task.as_mut().poll_task(cx)).await;
        }
        self
    }
}

struct Later<'a>(Pin<Box<dyn Future<Output = Resolved<'a>> + Send + 'a>>);

impl<'a> Task<'a> for Later<'a> {
    fn poll_task(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Resolved<'a>> {
        self.0.as_mut().poll(cx)
    }

    fn weight(&self) -> usize {
        size_of_val(&*self.0)
    }
}

struct InMemory<'a>(Box<dyn Iterator<Item = Resolved<'a>> + Send + 'a>);

impl<'a> Items<'a> for InMemory<'a> {
    fn poll_item(
        mut self: Pin<&mut Self>,
        _: &mut Context<'_>,
        item: &mut Option<Resolved<'a>>,
    ) -> Poll<()> {
        *item = self.0.next();
        Poll::Ready(())
    }

    fn is_in_memory(&self) -> bool {
        true
    }
}
