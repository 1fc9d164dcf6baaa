use std::fmt;
use std::future::poll_fn;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};

use futures_core::{FusedStream, Stream};

use super::background::Background;
use super::hooked::Reader;
use super::{Schema, Shared};
use crate::base::request::Request;
use crate::base::response::Response;
use crate::execution::{BoxFuture, Delivery, Mailbox};

/// The responses of one operation, from [`Schema::subscribe`](crate::Schema::subscribe).
///
/// Dropping it cancels the operation. When a client goes away, call [`close`](Self::close) instead, which lets a
/// mutation finish what it has started.
#[must_use = "an operation does not run until its stream is polled"]
pub struct ResponseStream {
    operation: Operation,
    mailbox: Arc<Mailbox>,
}

enum Operation {
    /// It leaves each response in the current [`Delivery`], and returns the last.
    Owned(BoxFuture<'static, Option<Response>>),
    /// The same, for one that must also be polled while its reader is away.
    Shared(Background),
    Ended,
}

/// As [`Schema::execute`], as a stream of one response, so that a transport can close it.
pub fn execute_as_stream(schema: &Schema, request: Request) -> ResponseStream {
    ResponseStream::new(schema.0.get().into_owned(), request, false)
}

/// Whether the operation is a mutation, or its request hooks have yet to show that it is none.
pub fn may_write(responses: &ResponseStream) -> bool {
    !responses.mailbox.only_reads()
}

impl ResponseStream {
    pub(super) fn new(schema: Arc<Shared>, request: Request, is_streamed: bool) -> Self {
        let mailbox = Arc::new(Mailbox::default());
        let sender = mailbox.clone();
        Self {
            operation: Operation::Owned(Box::pin(async move {
                let reader = Reader {
                    mailbox: Some(&sender),
                    is_streamed,
                };
                let observation = schema.observe(&request);
                schema.serve(request, reader, observation).await
            })),
            mailbox,
        }
    }

    /// Ends the operation, because nobody will read its responses.
    ///
    /// A query or a subscription is cancelled by this call. In a mutation, the future runs the resolvers that have
    /// started to their end, and then the request hooks' `after`. Each root field that has not started fails with
    /// [`CANCELLED`](crate::codes::CANCELLED). Dropping the future cancels what is left.
    pub fn close(mut self) -> impl Future<Output = ()> + Send + 'static {
        self.mailbox.close();
        if !self.mailbox.runs_on_when_closed() {
            self.operation = Operation::Ended;
        }
        async move { while poll_fn(|cx| self.poll_response(cx)).await.is_some() {} }
    }

    #[inline]
    fn poll_response(&mut self, cx: &mut Context<'_>) -> Poll<Option<Response>> {
        let delivery = Delivery::start();
        let polled = match &mut self.operation {
            Operation::Owned(operation) => {
                self.mailbox.want();
                operation.as_mut().poll(cx)
            }
            Operation::Shared(background) => background.poll(cx),
            Operation::Ended => return Poll::Ready(None),
        };
        if polled.is_ready() {
            self.operation = Operation::Ended;
            return polled;
        }
        let Some(response) = delivery.take() else {
            return Poll::Pending;
        };
        if self.mailbox.take_running_work() {
            self.keep_running();
        }
        Poll::Ready(Some(response))
    }

    /// The reader may stay away for long, and started work may hold a lock.
    #[cold]
    fn keep_running(&mut self) {
        self.operation = match std::mem::replace(&mut self.operation, Operation::Ended) {
            Operation::Owned(operation) => {
                Operation::Shared(Background::new(operation, self.mailbox.clone()))
            }
            other => other,
        };
        if let Operation::Shared(background) = &self.operation {
            background.take_over();
        }
    }
}

impl Stream for ResponseStream {
    type Item = Response;

    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Response>> {
        self.poll_response(cx)
    }
}

impl FusedStream for ResponseStream {
    fn is_terminated(&self) -> bool {
        matches!(self.operation, Operation::Ended)
    }
}

impl fmt::Debug for ResponseStream {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ResponseStream").finish_non_exhaustive()
    }
}
