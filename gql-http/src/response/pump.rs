//! Moves payloads from the executor to a streamed body.
//!
//! A server stops polling a body whose client does not read. So the source lives in a task of its
//! own, which can still notice that and drop it.

use std::pin::{Pin, pin};
use std::time::Duration;

use bytes::Bytes;
use futures_util::{Stream, StreamExt};
use gql_core::{Error, Response};
use tokio::sync::mpsc::{self, Sender};
use tokio::time::{Sleep, sleep};

use super::{Framing, Responder, ResponseBody};
use crate::Endpoint;

/// A large payload leaves in slices, so that a slow reader is seen to make progress.
const SLICE: usize = 64 * 1024;
/// How soon a keep-alive follows an event, for a client that would otherwise hold the event back.
/// It must come in a read of its own.
const FOLLOW_UP: Duration = Duration::from_millis(50);

pub(super) fn start(
    responder: &Responder,
    framing: Framing,
    source: impl Stream<Item = Response> + Send + Unpin + 'static,
    interrupted: impl Future<Output = Error> + Send + 'static,
) -> ResponseBody {
    let endpoint = &responder.endpoint;
    let (sender, receiver) = mpsc::channel(1);
    let pump = Pump {
        endpoint: endpoint.clone(),
        framing,
        reads_ahead: responder.reads_ahead && framing == Framing::MultipartSubscription,
        sender,
    };
    endpoint.spawn(async move {
        if pump.run(source, interrupted).await.is_none() {
            tracing::debug!("dropped a stream whose client left or stopped reading");
        }
    });
    ResponseBody::streamed(receiver)
}

struct Pump {
    endpoint: Endpoint,
    framing: Framing,
    reads_ahead: bool,
    sender: Sender<Option<Bytes>>,
}

impl Pump {
    /// Gives `None`, as the other methods do, when the client is gone.
    async fn run(
        &self,
        source: impl Stream<Item = Response> + Unpin,
        interrupted: impl Future<Output = Error>,
    ) -> Option<()> {
        self.write(self.framing.opening()).await?;
        let ending = self.forward(source, interrupted).await?;
        self.write(ending).await?;
        self.send(None).await
    }

    /// Sends all payloads, drops the source, and gives the bytes that end the body.
    async fn forward(
        &self,
        mut source: impl Stream<Item = Response> + Unpin,
        interrupted: impl Future<Output = Error>,
    ) -> Option<Bytes> {
        let mut keep_alive = pin!(sleep(self.endpoint.settings.keep_alive));
        let mut interrupted = pin!(interrupted);
        loop {
            let next = tokio::select! {
                biased;
                () = self.sender.closed() => return None,
                reason = &mut interrupted => return Some(self.interruption(reason)),
                () = self.keep_alive(keep_alive.as_mut()) => return None,
                next = source.next() => next,
            };
            match next {
                Some(response) => self.write(self.framing.payload(&response)).await?,
                None => return Some(self.framing.closing().into()),
            }
            if self.reads_ahead {
                keep_alive.set(sleep(FOLLOW_UP));
            }
        }
    }

    /// Sends keep-alives until the client is gone.
    ///
    /// It runs beside the source, whose resolvers may hold a lock and so must not wait for the client.
    /// A keep-alive is one message, so giving it up tears nothing.
    async fn keep_alive(&self, mut timer: Pin<&mut Sleep>) {
        loop {
            timer.as_mut().await;
            if self.write(self.framing.keep_alive()).await.is_none() {
                return;
            }
            timer.set(sleep(self.endpoint.settings.keep_alive));
        }
    }

    fn interruption(&self, reason: Error) -> Bytes {
        let reason = self.endpoint.schema().refuse(reason);
        self.framing.interruption(&reason).into()
    }

    async fn write(&self, chunk: impl Into<Bytes>) -> Option<()> {
        let mut rest = chunk.into();
        while !rest.is_empty() {
            self.send(Some(rest.split_to(rest.len().min(SLICE))))
                .await?;
        }
        Some(())
    }

    async fn send(&self, message: Option<Bytes>) -> Option<()> {
        self.sender
            .send_timeout(message, self.patience())
            .await
            .ok()
    }

    fn patience(&self) -> Duration {
        self.endpoint.limits().stall_timeout()
    }
}
