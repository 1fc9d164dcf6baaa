//! What a resolver returned, with its type erased.

use std::pin::Pin;
use std::task::{Context, Poll};

use super::{BatchValue, View, Viewable};
use crate::base::error::{Error, Failure, catch};

/// A resolver's result. Only an owned object or list needs a box.
pub enum Resolved<'a> {
    /// A scalar, or something that outlives the call.
    Borrowed(View<'a>),
    /// An owned string.
    Text(String),
    /// Any other owned value.
    Owned(Box<dyn Viewable + 'a>),
    /// One of the values of a batch.
    Batched(BatchValue),
    /// `Err`
    Failed(Box<dyn Failure + 'a>),
    /// The future of an async resolver.
    Future(Pin<Box<dyn Task<'a> + 'a>>),
    /// The items of a list, or the events of a subscription.
    Stream(Pin<Box<dyn Items<'a> + 'a>>),
    /// The owner of a result that is still to come.
    Lender(Box<dyn Lender + 'a>),
}

impl<'a> Resolved<'a> {
    /// The future is pinned here, so that the code for that is not compiled again for each resolver.
    pub fn future(task: Box<dyn Task<'a> + 'a>) -> Self {
        Self::Future(Box::into_pin(task))
    }

    /// Makes the value of a [`View::Converted`]. Anything else stays as it is.
    pub(crate) fn converted(self) -> Self {
        match self {
            Self::Borrowed(View::Converted(value)) => {
                catch(|| value.convert()).map_or_else(Self::from, Self::converted)
            }
            Self::Batched(value) => match catch(|| value.converted()) {
                Ok(None) => Self::Batched(value),
                Ok(Some(converted)) => converted.converted(),
                Err(panic) => panic.into(),
            },
            other => other,
        }
    }

    /// The value, unless it is still to come.
    #[inline]
    pub(crate) fn view(&self) -> Option<View<'_>> {
        match self {
            Self::Borrowed(view) => Some(*view),
            Self::Text(text) => Some(View::Str(text)),
            Self::Owned(value) => Some(value.as_view()),
            Self::Batched(value) => Some(value.as_view()),
            Self::Failed(failure) => Some(View::Failed(&**failure)),
            Self::Future(_) | Self::Stream(_) | Self::Lender(_) => None,
        }
    }

    /// The errors at its outermost level.
    #[inline]
    pub(crate) fn failure(&self) -> Option<&dyn Failure> {
        match self.view()? {
            View::Failed(failure) => Some(failure),
            View::Partial(partial) => Some(partial.parts().1),
            _ => None,
        }
    }
}

impl From<Error> for Resolved<'_> {
    fn from(error: Error) -> Self {
        Self::Failed(Box::new(error))
    }
}

/// A future whose output is erased as it completes.
pub trait Task<'a>: Send {
    /// As `Future::poll`.
    fn poll_task(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Resolved<'a>>;

    /// The memory that it takes, with any future that it has boxed.
    fn weight(&self) -> usize {
        size_of_val(self)
    }
}

/// Keeps what a future or a stream borrows, for as long as the executor needs its values.
pub trait Lender: Send + Sync {
    /// The result.
    fn lend(&self) -> Resolved<'_>;
}

/// A stream whose items are erased as they come. Only an item in memory can be a future.
pub trait Items<'a>: Send {
    /// As `Stream::poll_next`, but leaves its result in `item`: moving a value that was just written stalls the CPU.
    fn poll_item(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        item: &mut Option<Resolved<'a>>,
    ) -> Poll<()>;

    /// Whether it has all its items already, so that no terminal error ends it, and pausing it holds nothing up.
    fn is_in_memory(&self) -> bool {
        false
    }
}
