//! The body of a response, in no web framework's terms.

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use bytes::Bytes;
use http_body::{Body, Frame, SizeHint};
use tokio::sync::mpsc::Receiver;

use crate::stall::stopped_reading;

/// The body of the responses of an [`Endpoint`](crate::Endpoint).
///
/// Dropping it cancels its operation, except for the resolvers that a mutation has started.
#[derive(Debug)]
pub struct ResponseBody(Content);

#[derive(Debug)]
enum Content {
    Full(Bytes),
    Streamed(Receiver<Option<Bytes>>),
}

impl ResponseBody {
    pub(crate) fn full(bytes: impl Into<Bytes>) -> Self {
        Self(Content::Full(bytes.into()))
    }

    /// A `None` ends the body. If the sender goes away without one, the body fails.
    pub(super) fn streamed(chunks: Receiver<Option<Bytes>>) -> Self {
        Self(Content::Streamed(chunks))
    }
}

impl Body for ResponseBody {
    type Data = Bytes;
    type Error = io::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
    ) -> Poll<Option<io::Result<Frame<Bytes>>>> {
        let chunk = match &mut self.0 {
            Content::Full(bytes) => Some(std::mem::take(bytes)).filter(|bytes| !bytes.is_empty()),
            Content::Streamed(chunks) => {
                ready!(chunks.poll_recv(cx)).ok_or_else(stopped_reading)?
            }
        };
        if chunk.is_none() {
            self.0 = Content::Full(Bytes::new());
        }
        Poll::Ready(chunk.map(|chunk| Ok(Frame::data(chunk))))
    }

    fn is_end_stream(&self) -> bool {
        matches!(&self.0, Content::Full(bytes) if bytes.is_empty())
    }

    fn size_hint(&self) -> SizeHint {
        match &self.0 {
            Content::Full(bytes) => SizeHint::with_exact(bytes.len() as u64),
            Content::Streamed(_) => SizeHint::default(),
        }
    }
}
