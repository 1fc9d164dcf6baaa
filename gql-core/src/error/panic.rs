//! Turns a panic in user code into an internal error.

use std::any::Any;
use std::future::poll_fn;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::pin::pin;
use std::task::Poll;

use super::Error;

#[inline]
pub(crate) fn catch<T>(user_code: impl FnOnce() -> T) -> Result<T, Error> {
    catch_unwind(AssertUnwindSafe(user_code)).map_err(to_error)
}

pub(crate) async fn catch_async<T>(user_code: impl Future<Output = T>) -> Result<T, Error> {
    let mut future = pin!(user_code);
    poll_fn(|cx| match catch(|| future.as_mut().poll(cx)) {
        Ok(poll) => poll.map(Ok),
        Err(error) => Poll::Ready(Err(error)),
    })
    .await
}

#[cold]
fn to_error(payload: Box<dyn Any + Send>) -> Error {
    let text = payload.downcast_ref::<String>().map(String::as_str);
    let text = text.or_else(|| payload.downcast_ref::<&str>().copied());
    Error::masked(format!("panic: {}", text.unwrap_or("no message")))
}
