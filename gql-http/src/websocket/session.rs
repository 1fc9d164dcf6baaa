//! The state machine of one socket. It does no I/O: messages go in, and frames come out.

use std::collections::VecDeque;
use std::pin::Pin;
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use futures_util::Stream;
use futures_util::future::BoxFuture;
use gql_core::{Error, Map, RequestData, Value};
use http::request::Parts;
use tokio::time::{Sleep, sleep};

use super::handshake::offered;
use super::message::{ClientMessage, Frame, Id, Protocol, as_one_error, close};
use super::operations::Operations;
use crate::caller::{EXPIRED, Expiry, Terms};
use crate::refusal::bad_request;
use crate::request::Parameters;
use crate::{Caller, Endpoint, Refusal, ResponseHeaders, limits};

/// One client's conversation. Give it messages with [`Self::receive`], and poll it for frames.
///
/// The stream ends after [`Frame::Close`]. It needs a tokio runtime with timers.
pub struct Session {
    endpoint: Endpoint,
    protocol: Protocol,
    /// The client offered both subprotocols, and has not yet shown which it speaks. Python's gql misses
    /// our choice, because it looks for the header in capitals, and then speaks the legacy one.
    may_be_legacy: bool,
    state: State,
    operations: Operations,
    outbox: VecDeque<Frame>,
    /// The deadline for the init, and after that the next keep-alive.
    timer: Pin<Box<Sleep>>,
    expiry: Option<Expiry>,
}

enum State {
    AwaitingInit(Box<Parts>),
    Admitting(BoxFuture<'static, Result<(RequestData, Terms), Refusal>>),
    Open(RequestData),
    /// It waits for queries and mutations, and then closes with this code and reason.
    Draining(u16, &'static str),
    Closed,
}

impl Session {
    /// Starts a session for the handshake `head`.
    pub fn new(endpoint: Endpoint, protocol: Protocol, head: Parts) -> Self {
        Self {
            timer: Box::pin(sleep(endpoint.limits().init_timeout())),
            endpoint,
            protocol,
            may_be_legacy: protocol == Protocol::Modern
                && offered(&head).any(|other| other == Protocol::Legacy),
            state: State::AwaitingInit(Box::new(head)),
            operations: Operations::default(),
            outbox: VecDeque::new(),
            expiry: None,
        }
    }

    /// Whether to read another message now. Waiting for this keeps the session's queue short.
    pub fn wants_input(&self) -> bool {
        // The legacy client starts operations without waiting for the ack, so they wait in the socket.
        let is_early =
            self.protocol == Protocol::Legacy && matches!(self.state, State::Admitting(_));
        self.outbox.is_empty() && !is_early
    }

    /// Handles one message of the client. Poll the session afterwards.
    pub fn receive(&mut self, message: &[u8]) {
        if matches!(self.state, State::Closed) {
            return;
        }
        match self.parse(message) {
            Ok(ClientMessage::Init(payload)) => self.init(payload),
            Ok(ClientMessage::Subscribe(id, request)) => self.subscribe(id, request),
            Ok(ClientMessage::Complete(id)) => {
                if self.operations.remove(&id) && self.protocol == Protocol::Legacy {
                    self.outbox.push_back(Frame::complete(&id));
                }
            }
            Ok(ClientMessage::Ping(payload)) => {
                self.outbox.push_back(Frame::of_type("pong", payload))
            }
            Ok(ClientMessage::Pong) => {}
            Ok(ClientMessage::Terminate) => self.close(close::NORMAL, ""),
            Err(error) if self.protocol == Protocol::Legacy => drop(self.report(error)),
            Err(error) => self.fail(close::INVALID_MESSAGE, error),
        }
    }

    fn parse(&mut self, message: &[u8]) -> Result<ClientMessage, Error> {
        let parsed = self.protocol.parse(message);
        if matches!(parsed, Ok(ClientMessage::Init(_))) || !std::mem::take(&mut self.may_be_legacy)
        {
            return parsed;
        }
        parsed.or_else(|error| {
            let legacy = Protocol::Legacy.parse(message).map_err(|_| error)?;
            self.protocol = Protocol::Legacy;
            Ok(legacy)
        })
    }

    /// Drops the subscriptions, and closes once queries and mutations have finished.
    ///
    /// The subscriptions get no `complete`, so that clients start them again when they reconnect.
    pub fn shut_down(&mut self) {
        self.drain(close::GOING_AWAY, "The server is shutting down.");
    }

    fn drain(&mut self, code: u16, reason: &'static str) {
        if !matches!(self.state, State::Closed) {
            self.operations.end_subscriptions();
            self.state = State::Draining(code, reason);
        }
    }

    /// Lets the work that has begun go on, for as long as no frame can be sent.
    pub(super) fn poll_started(&mut self, cx: &mut Context<'_>) {
        self.poll_admission(cx);
        self.poll_expiry(cx);
        self.operations.poll_started(cx);
    }

    /// Closes because of a message that was too large to read.
    pub(super) fn refuse_oversized(&mut self) {
        let limit = format!("{} bytes", self.endpoint.limits().body_bytes());
        self.fail(
            close::TOO_LARGE,
            limits::exceeded("The message is too large", limit, "with_body_bytes"),
        );
    }

    fn init(&mut self, payload: Map) {
        match std::mem::replace(&mut self.state, State::Closed) {
            State::AwaitingInit(head) => {
                let endpoint = self.endpoint.clone();
                self.state = State::Admitting(Box::pin(async move {
                    Caller::admit(*head, Some(payload), &endpoint).await
                }));
                // If the answer is ready, a `subscribe` right behind the init is not too early.
                self.poll_admission(&mut Context::from_waker(Waker::noop()));
            }
            draining @ State::Draining(..) => self.state = draining,
            _ => self.fail(
                close::REPEATED_INIT,
                bad_request("`connection_init` was sent twice."),
            ),
        }
    }

    fn poll_admission(&mut self, cx: &mut Context<'_>) {
        let State::Admitting(admission) = &mut self.state else {
            return;
        };
        match admission.as_mut().poll(cx) {
            Poll::Pending => {}
            Poll::Ready(Ok((mut data, terms))) => {
                self.expiry = terms.expiry;
                data.insert(ResponseHeaders::already_sent());
                self.state = State::Open(data);
                self.outbox
                    .push_back(Frame::of_type("connection_ack", None));
                let interval = self.endpoint.settings.keep_alive;
                // After one `ka`, the legacy client hangs up if no more follow.
                if self.protocol == Protocol::Legacy && interval != Duration::MAX {
                    self.outbox.push_back(self.protocol.keep_alive());
                }
                self.timer.set(sleep(interval));
            }
            Poll::Ready(Err(refusal)) if refusal.status.is_server_error() => {
                self.fail(close::SERVER_ERROR, refusal.error)
            }
            Poll::Ready(Err(refusal)) => self.fail(close::REFUSED, refusal.error),
        }
    }

    fn poll_expiry(&mut self, cx: &mut Context<'_>) {
        let expired = self
            .expiry
            .take_if(|expiry| expiry.as_mut().poll(cx).is_ready());
        if expired.is_some() {
            self.operations.end_unstarted();
            self.drain(close::REFUSED, EXPIRED);
        }
    }

    fn subscribe(&mut self, id: Id, request: Value) {
        let data = match &self.state {
            State::Open(data) => data.clone(),
            State::Draining(..) => return,
            _ => {
                return self.fail(
                    close::NOT_ACKNOWLEDGED,
                    bad_request("An operation must wait for `connection_ack`."),
                );
            }
        };
        if self.protocol == Protocol::Legacy {
            self.operations.remove(&id);
        } else if self.operations.contains(&id) {
            return self.fail(
                close::ID_IN_USE,
                bad_request("An operation with this id is still running."),
            );
        }
        let limit = self.endpoint.limits().socket_operations();
        if self.operations.running() >= limit {
            return self.refuse(
                &id,
                limits::exceeded(
                    "The socket has too many operations",
                    limit,
                    "with_socket_operations",
                ),
            );
        }
        let endpoint = self.endpoint.clone();
        self.operations.start(
            id,
            Box::pin(async move { Parameters::parse(request)?.prepare(data, &endpoint).await }),
        );
    }

    fn refuse(&mut self, id: &Id, error: Error) {
        let response = self.endpoint.schema().refuse(error);
        self.outbox.push_back(self.protocol.result(id, &response));
        if !self.protocol.is_failure(&response) {
            self.outbox.push_back(Frame::complete(id));
        }
    }

    /// Passes an error of the connection through the error hook, and gives its final message.
    fn report(&mut self, error: Error) -> String {
        let response = self.endpoint.schema().refuse(error);
        if self.protocol == Protocol::Legacy {
            self.outbox.push_back(Frame::of_type(
                "connection_error",
                Some(as_one_error(&response)),
            ));
        }
        response
            .errors()
            .first()
            .map(|error| error.message().to_owned())
            .unwrap_or_default()
    }

    fn fail(&mut self, code: u16, error: Error) {
        let reason = self.report(error);
        self.close(code, &reason);
    }

    fn close(&mut self, code: u16, reason: &str) {
        self.state = State::Closed;
        self.operations = Operations::default();
        self.outbox.push_back(Frame::close(code, reason));
    }

    fn poll_timer(&mut self, cx: &mut Context<'_>) {
        if matches!(self.state, State::Closed) || self.timer.as_mut().poll(cx).is_pending() {
            return;
        }
        if let State::AwaitingInit(_) | State::Admitting(_) = self.state {
            let limit = self.endpoint.limits().init_timeout();
            self.fail(
                close::INIT_TIMEOUT,
                limits::timed_out(
                    "`connection_init` took too long",
                    limit,
                    "with_init_timeout",
                ),
            );
        } else {
            // Each subprotocol's keep-alive is an error in the other.
            if !self.may_be_legacy {
                self.outbox.push_back(self.protocol.keep_alive());
            }
            self.outbox.push_back(Frame::Ping);
            self.timer.set(sleep(self.endpoint.settings.keep_alive));
        }
    }

    fn poll_operations(&mut self, cx: &mut Context<'_>) {
        match self.operations.poll_next(cx, &self.endpoint) {
            Poll::Ready((id, Some(response))) => {
                if self.protocol.is_failure(&response) {
                    self.operations.remove(&id);
                }
                self.outbox.push_back(self.protocol.result(&id, &response));
            }
            Poll::Ready((id, None)) => self.outbox.push_back(Frame::complete(&id)),
            Poll::Pending => {
                if let State::Draining(code, reason) = self.state
                    && self.operations.is_empty()
                {
                    self.close(code, reason);
                }
            }
        }
    }
}

impl Stream for Session {
    type Item = Frame;

    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Frame>> {
        for step in [
            Self::poll_admission,
            Self::poll_expiry,
            Self::poll_timer,
            Self::poll_operations,
        ] {
            if self.outbox.is_empty() {
                step(&mut self, cx);
            }
        }
        match self.outbox.pop_front() {
            None if !matches!(self.state, State::Closed) => Poll::Pending,
            frame => Poll::Ready(frame),
        }
    }
}
