//! Connects a session to an upgraded connection.

use std::future::poll_fn;
use std::pin::pin;
use std::task::Poll;
use std::time::Duration;

use futures_util::{FutureExt, SinkExt, StreamExt};
use http::request::Parts;
use tokio::io::{AsyncRead, AsyncWrite, AsyncWriteExt};
use tokio_tungstenite::WebSocketStream;
use tokio_tungstenite::tungstenite::protocol::frame::Frame as RawFrame;
use tokio_tungstenite::tungstenite::protocol::frame::coding::{Data, OpCode};
use tokio_tungstenite::tungstenite::protocol::{CloseFrame, Role, WebSocketConfig};
use tokio_tungstenite::tungstenite::{Error, Message};

use super::message::close;
use super::{Frame, Protocol, Session};
use crate::Endpoint;
use crate::stall::{Patience, Watched, stopped_reading};

/// tungstenite's default of 128 KiB would be most of what an idle socket costs.
const BUFFER_BYTES: usize = 8 * 1024;
/// tungstenite's buffer never shrinks, so a longer message is sent in fragments of this size.
const FRAGMENT_BYTES: usize = 64 * 1024;
/// How many frames that are ready together leave in one write.
const BURST: usize = 32;
/// How long the client has to hang up after our close frame.
const FAREWELL: Duration = Duration::from_secs(2);

pub(super) async fn serve(
    io: impl AsyncRead + AsyncWrite + Unpin,
    endpoint: Endpoint,
    protocol: Option<Protocol>,
    head: Parts,
) {
    let limits = endpoint.limits();
    let config = WebSocketConfig::default()
        .read_buffer_size(BUFFER_BYTES)
        .write_buffer_size(BUFFER_BYTES)
        .max_message_size(Some(limits.body_bytes()))
        .max_frame_size(Some(limits.body_bytes()));
    let io = Watched::new(io, limits.stall_timeout());
    let mut socket = Socket {
        stream: WebSocketStream::from_raw_socket(io, Role::Server, Some(config)).await,
        silence: Patience::new(limits.stall_timeout()),
        owes_answer: false,
    };
    let outcome = match protocol {
        Some(protocol) => {
            socket
                .converse(
                    Session::new(endpoint.clone(), protocol, head),
                    endpoint.stopping(),
                )
                .await
        }
        None => {
            let reason = "Ask for the subprotocol graphql-transport-ws or graphql-ws.";
            socket
                .feed(Frame::close(close::WRONG_SUBPROTOCOL, reason))
                .await
        }
    };
    if let Err(error) = outcome {
        tracing::debug!(%error, "dropped a WebSocket");
    } else if let Err(error) = socket.finish().await {
        tracing::debug!(%error, "a WebSocket did not close cleanly");
    }
}

struct Socket<T> {
    stream: WebSocketStream<Watched<T>>,
    silence: Patience,
    /// Whether the client has shown no sign of life since our last ping.
    owes_answer: bool,
}

impl<T: AsyncRead + AsyncWrite + Unpin> Socket<T> {
    /// Runs until either side closes. Nothing is read while a write waits, so nothing piles up.
    async fn converse(
        &mut self,
        mut session: Session,
        stopping: impl Future<Output = ()>,
    ) -> Result<(), Error> {
        let mut stopping = pin!(stopping.fuse());
        loop {
            let wants_input = session.wants_input();
            tokio::select! {
                () = &mut stopping => session.shut_down(),
                frame = session.next() => match frame {
                    Some(frame) => self.send(frame, &mut session).await?,
                    None => return Ok(()),
                },
                message = self.next_message(), if wants_input => match message {
                    Ok(Message::Text(text)) => session.receive(text.as_bytes()),
                    Ok(Message::Binary(bytes)) => session.receive(&bytes),
                    Ok(Message::Close(_)) => return Ok(()),
                    // Waiting for the pong to leave keeps a flood of pings from queueing.
                    Ok(_) => beside(&mut session, self.stream.flush()).await?,
                    Err(Error::Capacity(_)) => session.refuse_oversized(),
                    Err(error) => return Err(error),
                },
            }
            tokio::task::coop::consume_budget().await;
        }
    }

    async fn next_message(&mut self) -> Result<Message, Error> {
        poll_fn(|cx| match self.stream.poll_next_unpin(cx) {
            Poll::Ready(message) => {
                self.note_life();
                // After an error the stream ends, but our close frame may still be on its way out.
                Poll::Ready(message.unwrap_or(Ok(Message::Close(None))))
            }
            Poll::Pending if self.owes_answer => self
                .silence
                .poll_exhausted(cx)
                .map(|()| Err(stopped_reading().into())),
            Poll::Pending => Poll::Pending,
        })
        .await
    }

    async fn send(&mut self, first: Frame, session: &mut Session) -> Result<(), Error> {
        beside(session, self.feed(first)).await?;
        for _ in 1..BURST {
            let Some(frame) = session.next().now_or_never().flatten() else {
                break;
            };
            beside(session, self.feed(frame)).await?;
        }
        beside(session, self.stream.flush()).await?;
        // A slow reader finds our ping late, but it is seen to read.
        if self.stream.get_mut().take_progress() {
            self.note_life();
        }
        Ok(())
    }

    async fn feed(&mut self, frame: Frame) -> Result<(), Error> {
        self.owes_answer |= frame == Frame::Ping;
        let message = match frame {
            Frame::Text(json) if json.len() > FRAGMENT_BYTES => {
                return self.feed_fragments(&json).await;
            }
            Frame::Text(json) => Message::text(json),
            Frame::Ping => Message::Ping(Default::default()),
            Frame::Close(code, reason) => Message::Close(Some(CloseFrame {
                code: code.into(),
                reason: reason.into(),
            })),
        };
        self.stream.feed(message).await
    }

    async fn feed_fragments(&mut self, mut text: &str) -> Result<(), Error> {
        let mut kind = Data::Text;
        while !text.is_empty() {
            // Each fragment is valid text by itself, in case a client decodes it so.
            let (piece, rest) = text.split_at(text.floor_char_boundary(FRAGMENT_BYTES));
            let fragment = RawFrame::message(piece.to_owned(), OpCode::Data(kind), rest.is_empty());
            self.stream.feed(Message::Frame(fragment)).await?;
            (text, kind) = (rest, Data::Continue);
        }
        Ok(())
    }

    fn note_life(&mut self) {
        self.owes_answer = false;
        self.silence.renew();
    }

    /// Closing with unread input would reset the connection, and the client might lose our last frames.
    async fn finish(&mut self) -> Result<(), Error> {
        self.stream.flush().await?;
        let io = self.stream.get_mut();
        io.shutdown().await?;
        let _ = tokio::time::timeout(FAREWELL, tokio::io::copy(io, &mut tokio::io::sink())).await;
        Ok(())
    }
}

/// Waits for a write. The session's started work may hold a lock, so it must not wait for the client.
async fn beside<T>(session: &mut Session, write: impl Future<Output = T>) -> T {
    let mut write = pin!(write);
    poll_fn(|cx| {
        let written = write.as_mut().poll(cx);
        if written.is_pending() {
            session.poll_started(cx);
        }
        written
    })
    .await
}
