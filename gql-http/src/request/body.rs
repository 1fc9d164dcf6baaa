//! Reads a body within the limits on its size and pace.

use std::fmt::Display;
use std::pin::Pin;
use std::task::{Context, Poll};

use bytes::{Bytes, BytesMut};
use futures_util::{Stream, StreamExt, TryStreamExt};
use http::{HeaderMap, StatusCode, header};

use crate::stall::Patience;
use crate::{Refusal, TransportLimits, limits};

/// Less than this within the stall timeout is a stall, so a trickle cannot hold a request open.
const PROGRESS_BYTES: usize = 16 * 1024;

/// A request body from any web framework.
pub(crate) trait Source: Stream<Item = Result<Bytes, Self::Failure>> + Send + Unpin {
    type Failure: Display;
}

impl<S: Stream<Item = Result<Bytes, E>> + Send + Unpin, E: Display> Source for S {
    type Failure = E;
}

pub(super) struct Reader<S> {
    source: S,
    patience: Patience,
    progress: usize,
}

impl<S: Source> Reader<S> {
    pub fn new(source: S, limits: &TransportLimits) -> Self {
        Self {
            source,
            patience: Patience::new(limits.stall_timeout()),
            progress: 0,
        }
    }

    /// The whole body, which is not copied if it came in one piece.
    pub async fn collect(mut self, limits: &TransportLimits) -> Result<Bytes, Refusal> {
        let first = self.try_next().await?.unwrap_or_default();
        check_length(first.len() as u64, limits)?;
        let mut joined = BytesMut::new();
        while let Some(chunk) = self.try_next().await? {
            if joined.is_empty() {
                joined.extend_from_slice(&first);
            }
            check_length((joined.len() + chunk.len()) as u64, limits)?;
            joined.extend_from_slice(&chunk);
        }
        Ok(if joined.is_empty() {
            first
        } else {
            joined.freeze()
        })
    }
}

impl<S: Source> Stream for Reader<S> {
    type Item = Result<Bytes, Refusal>;

    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        let Poll::Ready(next) = self.source.poll_next_unpin(cx) else {
            let limit = self.patience.limit();
            return self.patience.poll_exhausted(cx).map(|()| {
                let error =
                    limits::timed_out("The body stopped arriving", limit, "with_stall_timeout");
                Some(Err(Refusal::new(StatusCode::REQUEST_TIMEOUT, error)))
            });
        };
        if let Some(Ok(chunk)) = &next {
            self.progress += chunk.len();
            if self.progress >= PROGRESS_BYTES {
                self.progress = 0;
                self.patience.renew();
            }
        }
        let unreadable = |error| Refusal::malformed(format!("The body cannot be read: {error}."));
        Poll::Ready(next.map(|chunk| chunk.map_err(unreadable)))
    }
}

/// The `Content-Length`, or zero if there is none.
pub(super) fn declared_length(headers: &HeaderMap) -> u64 {
    headers
        .get(header::CONTENT_LENGTH)
        .and_then(|value| value.to_str().ok()?.parse().ok())
        .unwrap_or(0)
}

pub(super) fn check_length(length: u64, limits: &TransportLimits) -> Result<(), Refusal> {
    let limit = limits.body_bytes();
    if length <= limit as u64 {
        return Ok(());
    }
    Err(Refusal::too_large(limits::exceeded(
        "The body is too large",
        format_args!("{limit} bytes"),
        "with_body_bytes",
    )))
}
