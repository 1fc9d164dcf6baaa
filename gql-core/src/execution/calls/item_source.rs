//! The items of a list, or the events of a subscription, as they are pulled from user code.

use std::pin::Pin;
use std::task::{Context, Poll, ready};

use crate::base::error::{catch, discard};
use crate::execution::env::Env;
use crate::resolver::{Items, Resolved, Task, View};

/// A stream of items, which ends early at a terminal error or a panic.
pub(crate) struct ItemSource<'a> {
    items: Option<Pin<Box<dyn Items<'a> + 'a>>>,
    /// How many items it has yielded.
    pub index: usize,
    /// How many belong in the list itself. The others are streamed.
    pub initial: usize,
    pub weight: usize,
}

impl<'a> ItemSource<'a> {
    pub fn new(items: Pin<Box<dyn Items<'a> + 'a>>, initial: usize) -> Self {
        Self {
            weight: size_of_val(&*items),
            items: Some(items),
            index: 0,
            initial,
        }
    }

    /// The items of a list in memory, from `index` on.
    pub fn of_rest(rest: Vec<View<'a>>, index: usize, initial: usize) -> Self {
        Self {
            weight: size_of_val(&*rest),
            items: Some(Box::pin(InMemory(rest.into_iter()))),
            index,
            initial,
        }
    }

    /// Whether it has dropped its stream.
    pub fn is_over(&self) -> bool {
        self.items.is_none()
    }

    /// Whether pulling an item runs no user code, so that it can be paused at no risk.
    pub fn is_in_memory(&self) -> bool {
        self.items
            .as_ref()
            .is_some_and(|items| items.is_in_memory())
    }

    pub fn stop(&mut self) {
        discard(self.items.take());
    }

    #[inline(always)]
    pub fn poll(&mut self, cx: &mut Context<'_>) -> Poll<Option<Resolved<'a>>> {
        let mut item = None;
        self.poll_into(cx, &mut item).map(|()| item)
    }

    /// As [`Self::poll`], for a caller that only borrows the item. `item` must be empty.
    #[inline(always)]
    pub fn poll_into(&mut self, cx: &mut Context<'_>, item: &mut Option<Resolved<'a>>) -> Poll<()> {
        let Some(items) = &mut self.items else {
            return Poll::Ready(());
        };
        match catch(|| items.as_mut().poll_item(cx, item)) {
            Ok(polled) => ready!(polled),
            Err(panic) => *item = Some(panic.terminal().into()),
        }
        self.index += usize::from(item.is_some());
        if (item.as_ref()).is_none_or(|item| is_terminal(item) && !items.is_in_memory()) {
            self.stop();
        }
        Poll::Ready(())
    }

    /// For a source whose items nobody will read. In a mutation it may be writing, so it must still be read to its end.
    pub fn into_drain(self, env: &Env<'_>) -> Option<Drain<'a>> {
        (env.is_mutation() && !self.is_over() && !self.is_in_memory()).then(|| Drain {
            source: self,
            // Each item takes two bytes at least, so no list that could have been sent is longer.
            most: env.settings.limits.response_bytes() / 2,
        })
    }
}

impl Drop for ItemSource<'_> {
    fn drop(&mut self) {
        self.stop();
    }
}

#[inline(always)]
pub(crate) fn is_terminal(resolved: &Resolved<'_>) -> bool {
    match resolved {
        Resolved::Borrowed(View::Object(_)) => false,
        Resolved::Owned(value) if matches!(value.as_view(), View::Object(_)) => false,
        _ => has_terminal_error(resolved),
    }
}

fn has_terminal_error(resolved: &Resolved<'_>) -> bool {
    let mut is_terminal = false;
    if let Some(failure) = resolved.failure() {
        // A panic here comes again, and is reported, when the error is written.
        _ = catch(|| failure.each(&mut |error, _| is_terminal |= error.is_terminal()));
    }
    is_terminal
}

/// Reads a source to its end, and drops its items.
pub(crate) struct Drain<'a> {
    source: ItemSource<'a>,
    most: usize,
}

impl<'a> Task<'a> for Drain<'a> {
    fn poll_task(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Resolved<'a>> {
        const ITEMS_PER_POLL: usize = 64;
        for _ in 0..ITEMS_PER_POLL {
            discard(ready!(self.source.poll(cx)));
            if self.source.is_over() || self.source.index > self.most {
                return Poll::Ready(Resolved::Borrowed(View::Null));
            }
        }
        cx.waker().wake_by_ref();
        Poll::Pending
    }
}

struct InMemory<'a>(std::vec::IntoIter<View<'a>>);

impl<'a> Items<'a> for InMemory<'a> {
    fn poll_item(
        self: Pin<&mut Self>,
        _: &mut Context<'_>,
        item: &mut Option<Resolved<'a>>,
    ) -> Poll<()> {
        *item = self.get_mut().0.next().map(Resolved::Borrowed);
        Poll::Ready(())
    }

    fn is_in_memory(&self) -> bool {
        true
    }
}
