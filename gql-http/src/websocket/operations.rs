//! The operations of one socket.
//!
//! They are polled only when the socket can take a message, which is the back-pressure, and in turn,
//! so that a busy one starves no other. Unlike in `SelectAll`, one that is removed is dropped at once.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll, Wake, Waker, ready};

use futures_util::StreamExt;
use futures_util::future::BoxFuture;
use futures_util::task::AtomicWaker;
use gql_core::{Error, OperationKind, Request, Response, ResponseStream, Schema};

use super::message::Id;
use crate::request::requested_format;

#[derive(Default)]
pub(super) struct Operations {
    queue: VecDeque<Operation>,
    session: Arc<AtomicWaker>,
    refuses_subscriptions: bool,
}

struct Operation {
    id: Id,
    stage: Stage,
    signal: Arc<Signal>,
}

enum Stage {
    Preparing(BoxFuture<'static, Result<Request, Error>>),
    Running {
        responses: ResponseStream,
        is_subscription: bool,
    },
    Refused,
}

/// Records which operation was woken.
struct Signal {
    is_raised: AtomicBool,
    session: Arc<AtomicWaker>,
}

impl Wake for Signal {
    fn wake(self: Arc<Self>) {
        self.is_raised.store(true, Ordering::SeqCst);
        self.session.wake();
    }
}

impl Operations {
    pub fn len(&self) -> usize {
        self.queue.len()
    }

    pub fn contains(&self, id: &Id) -> bool {
        self.queue.iter().any(|operation| operation.id == *id)
    }

    pub fn start(&mut self, id: Id, request: BoxFuture<'static, Result<Request, Error>>) {
        let signal = Arc::new(Signal {
            is_raised: AtomicBool::new(true),
            session: Arc::clone(&self.session),
        });
        self.queue.push_back(Operation {
            id,
            stage: Stage::Preparing(request),
            signal,
        });
    }

    /// Drops an operation, and says whether it was running.
    pub fn remove(&mut self, id: &Id) -> bool {
        let index = self.queue.iter().position(|operation| operation.id == *id);
        index.and_then(|index| self.queue.remove(index)).is_some()
    }

    /// Drops all subscriptions, and any that an operation still being prepared turns out to be.
    pub fn end_subscriptions(&mut self) {
        self.refuses_subscriptions = true;
        self.queue.retain(|operation| !operation.is_subscription());
    }

    /// The next response of any operation, or `None` for one that has ended and is removed.
    pub fn poll_next(
        &mut self,
        cx: &mut Context<'_>,
        schema: &Schema,
    ) -> Poll<(Id, Option<Response>)> {
        self.session.register(cx.waker());
        for _ in 0..self.queue.len() {
            let Some(index) = self
                .queue
                .iter()
                .position(|operation| operation.signal.is_raised.load(Ordering::SeqCst))
            else {
                return Poll::Pending;
            };
            self.queue.rotate_left(index);
            let mut operation = self.queue.pop_front().expect("one was found");
            let next = operation.poll(schema);
            if self.refuses_subscriptions && operation.is_subscription() {
                continue;
            }
            match next {
                Poll::Ready(None) => return Poll::Ready((operation.id, None)),
                Poll::Ready(response) => {
                    let id = operation.id.clone();
                    operation.signal.is_raised.store(true, Ordering::SeqCst);
                    self.queue.push_back(operation);
                    return Poll::Ready((id, response));
                }
                Poll::Pending => self.queue.push_back(operation),
            }
        }
        // Each has had its turn. One that was woken meanwhile has woken the session as well.
        Poll::Pending
    }
}

impl Operation {
    fn is_subscription(&self) -> bool {
        matches!(
            self.stage,
            Stage::Running {
                is_subscription: true,
                ..
            }
        )
    }

    fn poll(&mut self, schema: &Schema) -> Poll<Option<Response>> {
        self.signal.is_raised.store(false, Ordering::SeqCst);
        let waker = Waker::from(Arc::clone(&self.signal));
        let cx = &mut Context::from_waker(&waker);
        loop {
            match &mut self.stage {
                Stage::Preparing(request) => match ready!(request.as_mut().poll(cx)) {
                    Ok(request) => self.stage = run(request, schema),
                    Err(error) => {
                        self.stage = Stage::Refused;
                        return Poll::Ready(Some(schema.refuse(error)));
                    }
                },
                Stage::Running { responses, .. } => return responses.poll_next_unpin(cx),
                Stage::Refused => return Poll::Ready(None),
            }
        }
    }
}

fn run(mut request: Request, schema: &Schema) -> Stage {
    if let Some(format) = requested_format(&request) {
        request = request.with_incremental_format(format);
    }
    let is_subscription = schema
        .operation_kind(&request)
        .is_none_or(|kind| kind == OperationKind::Subscription);
    Stage::Running {
        responses: schema.subscribe(request),
        is_subscription,
    }
}
