//! Splits a multipart body with multer, while keeping multer's buffer small.
//!
//! Left alone, multer buffers all that has arrived, and a part's headers however long they are.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::task::{Poll, ready};

use bytes::Bytes;
use futures_util::{Stream, StreamExt, stream};

use crate::Refusal;

/// How much may be read without reaching the content of a part.
const MAX_OVERHEAD: usize = 256 * 1024;
/// The most that multer is given at once.
const SLICE: usize = 64 * 1024;

pub(super) struct Parts<'a> {
    parser: multer::Multipart<'a>,
    overhead: Arc<AtomicUsize>,
}

pub(super) struct Part<'a> {
    field: multer::Field<'a>,
    overhead: Arc<AtomicUsize>,
}

impl<'a> Parts<'a> {
    pub fn new(
        body: impl Stream<Item = Result<Bytes, Refusal>> + Send + Unpin + 'a,
        boundary: String,
    ) -> Self {
        let overhead = Arc::default();
        Self {
            parser: multer::Multipart::new(ration(body, Arc::clone(&overhead)), boundary),
            overhead,
        }
    }

    pub async fn next(&mut self) -> Result<Option<Part<'a>>, Refusal> {
        let field = self.parser.next_field().await.map_err(explain)?;
        Ok(field.map(|field| Part {
            field,
            overhead: Arc::clone(&self.overhead),
        }))
    }
}

impl Part<'_> {
    pub fn name(&self) -> &str {
        self.field.name().unwrap_or_default()
    }

    pub fn file_name(&self) -> Option<String> {
        self.field.file_name().map(str::to_owned)
    }

    pub fn content_type(&self) -> Option<String> {
        self.field.content_type().map(ToString::to_string)
    }

    pub fn charset(&self) -> Option<String> {
        Some(self.field.content_type()?.get_param("charset")?.to_string())
    }

    pub async fn chunk(&mut self) -> Result<Option<Bytes>, Refusal> {
        let chunk = self.field.chunk().await.map_err(explain);
        self.overhead.store(0, Relaxed);
        chunk
    }
}

/// Pauses after each slice, so that multer parses it before it asks for more.
fn ration(
    mut body: impl Stream<Item = Result<Bytes, Refusal>> + Unpin,
    overhead: Arc<AtomicUsize>,
) -> impl Stream<Item = Result<Bytes, Refusal>> {
    let mut rest = Bytes::new();
    let mut pauses = false;
    stream::poll_fn(move |cx| {
        if std::mem::take(&mut pauses) {
            cx.waker().wake_by_ref();
            return Poll::Pending;
        }
        if rest.is_empty() {
            match ready!(body.poll_next_unpin(cx)) {
                Some(Ok(chunk)) => rest = chunk,
                end => return Poll::Ready(end),
            }
        }
        let slice = rest.split_to(rest.len().min(SLICE));
        if overhead.fetch_add(slice.len(), Relaxed) > MAX_OVERHEAD {
            let message = "The multipart body is malformed: its boundary or the end of a part's headers is missing.";
            return Poll::Ready(Some(Err(Refusal::malformed(message))));
        }
        pauses = true;
        Poll::Ready(Some(Ok(slice)))
    })
}

fn explain(error: multer::Error) -> Refusal {
    let cause = match error {
        multer::Error::StreamReadFailed(cause) => match cause.downcast::<Refusal>() {
            Ok(refusal) => return *refusal,
            Err(_) => "it cannot be read",
        },
        multer::Error::IncompleteStream | multer::Error::IncompleteFieldData { .. } => {
            "it is cut short, does not use its declared boundary, or does not end its lines with CRLF"
        }
        _ => "the headers of a part are invalid",
    };
    Refusal::malformed(format!("The multipart body is malformed: {cause}."))
}
