use std::fmt;
use std::pin::Pin;
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll};

use futures_core::{FusedStream, Stream};

use super::Shared;
use crate::execution::BoxFuture;
use crate::request::Request;
use crate::response::Response;
use crate::sync::lock;

/// The responses of one operation, from [`Schema::subscribe`](crate::Schema::subscribe).
#[must_use = "an operation does not run until its stream is polled"]
pub struct ResponseStream {
    /// It leaves each response in the mailbox, and returns the last.
    operation: Option<BoxFuture<'static, Option<Response>>>,
    mailbox: Arc<Mailbox>,
}

#[derive(Default)]
pub(super) struct Mailbox(Mutex<Option<Response>>);

impl Mailbox {
    #[inline]
    pub fn put(&self, response: Response) {
        *lock(&self.0) = Some(response);
    }
}

impl ResponseStream {
    pub(super) fn new(schema: Arc<Shared>, request: Request) -> Self {
        let mailbox = Arc::new(Mailbox::default());
        let sender = mailbox.clone();
        Self {
            operation: Some(Box::pin(async move {
                schema.serve(request, Some(&sender)).await
            })),
            mailbox,
        }
    }
}

impl Stream for ResponseStream {
    type Item = Response;

    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Response>> {
        let Some(operation) = &mut self.operation else {
            return Poll::Ready(None);
        };
        match operation.as_mut().poll(cx) {
            Poll::Ready(last) => {
                self.operation = None;
                Poll::Ready(last)
            }
            Poll::Pending => lock(&self.mailbox.0)
                .take()
                .map_or(Poll::Pending, |response| Poll::Ready(Some(response))),
        }
    }
}

impl FusedStream for ResponseStream {
    fn is_terminated(&self) -> bool {
        self.operation.is_none()
    }
}

impl fmt::Debug for ResponseStream {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ResponseStream").finish_non_exhaustive()
    }
}
