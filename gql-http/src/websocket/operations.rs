//! The operations of one socket.
//!
//! They are asked for responses only when the socket can take a message, which is the back-pressure,
//! and in turn, so that a busy one starves no other. Work that has begun goes on even while the socket
//! is blocked. Unlike in `SelectAll`, one that is removed is dropped at once.

use std::collections::VecDeque;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll, Wake, Waker, ready};

use futures_util::future::{BoxFuture, MaybeDone, maybe_done};
use futures_util::task::AtomicWaker;
use futures_util::{FutureExt, StreamExt};
use gql_core::{Error, OperationKind, Request, Response};

use super::message::Id;
use crate::Endpoint;
use crate::request::incremental_format;
use crate::running::{Running, Tally};

#[derive(Default)]
pub(super) struct Operations {
    queue: VecDeque<Operation>,
    session: Arc<AtomicWaker>,
    refuses_subscriptions: bool,
    /// The mutations, with those that were removed and are still finishing.
    mutations: Tally,
}

struct Operation {
    id: Id,
    stage: Stage,
    signal: Arc<Signal>,
    /// Whether its last poll left work under way.
    is_busy: bool,
}

enum Stage {
    Preparing(MaybeDone<BoxFuture<'static, Result<Request, Error>>>),
    Running {
        responses: Running,
        kind: Option<OperationKind>,
        /// What it gave while the socket was blocked.
        early: Poll<Option<Response>>,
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
    pub fn is_empty(&self) -> bool {
        self.queue.is_empty()
    }

    /// How many are running. A mutation counts until it ends, so stopping it makes no room for more.
    pub fn running(&self) -> usize {
        let others = self
            .queue
            .iter()
            .filter(|other| !other.is_counted_as_mutation());
        others.count() + self.mutations.count()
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
            stage: Stage::Preparing(maybe_done(request)),
            signal,
            is_busy: false,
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

    /// Drops the operations that have not begun to run.
    pub fn end_unstarted(&mut self) {
        self.queue
            .retain(|operation| !matches!(operation.stage, Stage::Preparing(_)));
    }

    /// Lets the work that has begun go on, since it may hold a lock. It starts nothing.
    pub fn poll_started(&mut self, cx: &mut Context<'_>) {
        self.session.register(cx.waker());
        for operation in &mut self.queue {
            if operation.is_busy && operation.signal.is_raised.load(Ordering::SeqCst) {
                operation.resume();
            }
        }
    }

    /// The next response of any operation, or `None` for one that has ended and is removed.
    pub fn poll_next(
        &mut self,
        cx: &mut Context<'_>,
        endpoint: &Endpoint,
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
            let next = operation.poll(endpoint, &self.mutations);
            operation.is_busy = next.is_pending();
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
    /// One of no kind is whatever the request hooks make of it.
    fn is_subscription(&self) -> bool {
        let Stage::Running {
            kind, responses, ..
        } = &self.stage
        else {
            return false;
        };
        kind.map_or(!responses.may_write(), |kind| {
            kind == OperationKind::Subscription
        })
    }

    fn is_counted_as_mutation(&self) -> bool {
        matches!(self.stage, Stage::Running { kind, .. } if may_write(kind))
    }

    fn lower_signal(&self) -> Waker {
        self.signal.is_raised.store(false, Ordering::SeqCst);
        Waker::from(Arc::clone(&self.signal))
    }

    /// Polls the current stage, and keeps what that gives for the operation's turn.
    fn resume(&mut self) {
        let waker = self.lower_signal();
        let cx = &mut Context::from_waker(&waker);
        self.is_busy = match &mut self.stage {
            Stage::Preparing(request) => request.poll_unpin(cx).is_pending(),
            Stage::Running {
                responses, early, ..
            } => {
                *early = responses.poll_next_unpin(cx);
                early.is_pending()
            }
            Stage::Refused => false,
        };
        if !self.is_busy {
            self.signal.is_raised.store(true, Ordering::SeqCst);
        }
    }

    fn poll(&mut self, endpoint: &Endpoint, mutations: &Tally) -> Poll<Option<Response>> {
        let waker = self.lower_signal();
        let cx = &mut Context::from_waker(&waker);
        loop {
            match &mut self.stage {
                Stage::Preparing(request) => {
                    ready!(request.poll_unpin(cx));
                    match Pin::new(request).take_output().expect("it is done") {
                        Ok(request) => self.stage = run(request, endpoint, mutations),
                        Err(error) => {
                            self.stage = Stage::Refused;
                            return Poll::Ready(Some(endpoint.schema().refuse(error)));
                        }
                    }
                }
                Stage::Running { early, .. } if early.is_ready() => {
                    return std::mem::replace(early, Poll::Pending);
                }
                Stage::Running { responses, .. } => return responses.poll_next_unpin(cx),
                Stage::Refused => return Poll::Ready(None),
            }
        }
    }
}

fn may_write(kind: Option<OperationKind>) -> bool {
    kind.is_none_or(|kind| kind == OperationKind::Mutation)
}

fn run(request: Request, endpoint: &Endpoint, mutations: &Tally) -> Stage {
    let format = incremental_format(&request, None, endpoint);
    let request = request.with_incremental_format(format);
    let schema = endpoint.current_schema();
    let kind = schema.operation_kind(&request);
    let mut responses = Running::new(endpoint, schema.subscribe(request));
    if may_write(kind) {
        responses = responses.counted_in(mutations);
    }
    Stage::Running {
        responses,
        kind,
        early: Poll::Pending,
    }
}
