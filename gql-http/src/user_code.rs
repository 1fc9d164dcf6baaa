//! Runs the application's callbacks so that a panic or a hang costs one request.

use std::panic::AssertUnwindSafe;

use futures_util::FutureExt;
use gql_core::Error;

use crate::limits::{self, TransportLimits};

/// Awaits `callback`, which must not run any of the application's code before its first poll.
pub(crate) async fn contain<T>(
    limits: &TransportLimits,
    callback: impl Future<Output = T>,
) -> Result<T, Error> {
    let limit = limits.timeout();
    match tokio::time::timeout(limit, AssertUnwindSafe(callback).catch_unwind()).await {
        Ok(Ok(output)) => Ok(output),
        Ok(Err(panic)) => {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or_else(|| panic.downcast_ref::<&str>().copied());
            Err(Error::internal(format!(
                "panic: {}",
                text.unwrap_or("no message")
            )))
        }
        Err(_) => Err(limits::timed_out(
            "Preparing the request took too long",
            limit,
            "with_timeout",
        )),
    }
}
