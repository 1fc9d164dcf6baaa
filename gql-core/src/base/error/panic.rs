//! Turns a panic in user code into an internal error.

use std::any::Any;
use std::future::poll_fn;
use std::ops::{Deref, DerefMut};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::pin::{Pin, pin};
use std::task::{Context, Poll};

use super::Error;

#[inline]
pub(crate) fn catch<T>(user_code: impl FnOnce() -> T) -> Result<T, Error> {
    catch_unwind(AssertUnwindSafe(user_code)).map_err(to_error)
}

/// Catches a panic in any poll of `user_code`, and contains one in its destructor.
pub(crate) async fn catch_async<T>(user_code: impl Future<Output = T>) -> Result<T, Error> {
    let place = pin!(Some(user_code));
    let mut future = ContainedInPlace(place);
    poll_fn(|cx| match catch(|| future.poll(cx)) {
        Ok(poll) => poll.map(Ok),
        Err(error) => Poll::Ready(Err(error)),
    })
    .await
}

/// Drops a user's value, and only logs a panic in its destructor.
///
/// If that panic unwound, it would drop the value's neighbours, and a second panic there would abort the process.
#[inline]
pub(crate) fn discard<T>(value: T) {
    contain(|| drop(value));
}

#[inline]
fn contain(destructor: impl FnOnce()) {
    if let Err(panic) = catch(destructor) {
        log_destructor(&panic);
    }
}

#[cold]
fn log_destructor(panic: &Error) {
    tracing::error!("internal error in a destructor: {}", panic.message());
}

/// Owns a user's value, and [discards](discard) it on drop.
pub(crate) struct Contained<T>(Option<T>);

impl<T> Contained<T> {
    #[inline]
    pub fn new(value: T) -> Self {
        Self(Some(value))
    }
}

impl<T> Deref for Contained<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        self.0.as_ref().expect("only the destructor takes it")
    }
}

impl<T> DerefMut for Contained<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        self.0.as_mut().expect("only the destructor takes it")
    }
}

impl<T> Drop for Contained<T> {
    #[inline]
    fn drop(&mut self) {
        discard(self.0.take());
    }
}

/// As [`Contained`], for a future that is pinned and so cannot be moved.
struct ContainedInPlace<'a, F>(Pin<&'a mut Option<F>>);

impl<F: Future> ContainedInPlace<'_, F> {
    #[inline]
    fn poll(&mut self, cx: &mut Context<'_>) -> Poll<F::Output> {
        let future = self.0.as_mut().as_pin_mut();
        future.expect("only the destructor takes it").poll(cx)
    }
}

impl<F> Drop for ContainedInPlace<'_, F> {
    fn drop(&mut self) {
        contain(|| self.0.set(None));
    }
}

#[cold]
fn to_error(payload: Box<dyn Any + Send>) -> Error {
    let text = payload.downcast_ref::<String>().map(String::as_str);
    let text = text.or_else(|| payload.downcast_ref::<&str>().copied());
    Error::masked(format!("panic: {}", text.unwrap_or("no message")))
}
