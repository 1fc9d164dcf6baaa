//! Holds an operation, so that a client that leaves cannot cut a write short.

use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};

use futures_util::stream::FusedStream;
use futures_util::{Stream, StreamExt};
use gql_core::__private::may_write;
use gql_core::ResponseStream;
use tokio_util::task::task_tracker::TaskTrackerToken;

use crate::Endpoint;

/// The responses of one operation. Every transport reads them through this type.
///
/// Dropping it cancels a query or a subscription. A mutation's started resolvers go on in a task
/// that [`Endpoint::shutdown`] waits for.
pub(crate) struct Running {
    responses: Option<ResponseStream>,
    endpoint: Endpoint,
    /// Taken when the operation first waits, so one that finishes on the spot pays nothing.
    holds_shutdown: Option<TaskTrackerToken>,
    tally: Option<Tally>,
}

/// Counts the operations that have not ended, whether or not anyone still reads them.
#[derive(Clone, Default)]
pub(crate) struct Tally(Arc<()>);

impl Tally {
    pub fn count(&self) -> usize {
        Arc::strong_count(&self.0) - 1
    }
}

impl Running {
    pub fn new(endpoint: &Endpoint, responses: ResponseStream) -> Self {
        Self {
            responses: Some(responses),
            endpoint: endpoint.clone(),
            holds_shutdown: None,
            tally: None,
        }
    }

    pub fn counted_in(mut self, tally: &Tally) -> Self {
        self.tally = Some(tally.clone());
        self
    }

    /// Whether it is a mutation, or its request hooks have yet to show that it is none.
    pub fn may_write(&self) -> bool {
        self.responses.as_ref().is_some_and(may_write)
    }
}

impl Stream for Running {
    type Item = gql_core::Response;

    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        let Some(responses) = &mut self.responses else {
            return Poll::Ready(None);
        };
        let next = responses.poll_next_unpin(cx);
        if next.is_pending() && self.holds_shutdown.is_none() {
            self.holds_shutdown = self.endpoint.hold_shutdown();
        }
        next
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let Some(responses) = self.responses.take().filter(|rest| !rest.is_terminated()) else {
            return;
        };
        // Without a runtime, nothing is left that could run the rest.
        if tokio::runtime::Handle::try_current().is_ok() {
            let (closing, tally) = (responses.close(), self.tally.take());
            self.endpoint.spawn(async move {
                closing.await;
                drop(tally);
            });
        }
    }
}
