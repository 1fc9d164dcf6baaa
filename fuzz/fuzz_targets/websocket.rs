//! Any conversation gets valid frames in a valid order.
//!
//! The first line picks the subprotocol. Each later one is a message, or one of the commands
//! `!wait` and `!stop`. Its first byte, if a digit, is how many frames to read after it.

#![no_main]

use std::sync::LazyLock;
use std::time::Duration;

use futures_util::StreamExt;
use gql_http::__private::{Frame, Protocol, Session};
use gql_http::{Endpoint, TransportLimits};
use libfuzzer_sys::Corpus;
use tokio::runtime::Runtime;
use tokio::time::{sleep, timeout};

static RUNTIME: LazyLock<Runtime> = LazyLock::new(gql_fuzz::runtime);
static ENDPOINT: LazyLock<Endpoint> = LazyLock::new(|| {
    Endpoint::new(gql_fuzz::schema())
        .with_limits(TransportLimits::default().with_socket_operations(3))
});

libfuzzer_sys::fuzz_target!(|input: &[u8]| -> Corpus {
    if gql_fuzz::has_large_number(input) {
        return Corpus::Reject;
    }
    RUNTIME.block_on(converse(input));
    Corpus::Keep
});

async fn converse(input: &[u8]) {
    let mut lines = input.split(|byte| *byte == b'\n');
    let protocol = match lines.next() {
        Some(b"legacy") => Protocol::Legacy,
        _ => Protocol::Modern,
    };
    let (head, ()) = http::Request::new(()).into_parts();
    let mut client = Client {
        session: Session::new(ENDPOINT.clone(), protocol, head),
        is_acknowledged: false,
        is_closed: false,
    };
    for line in lines {
        let (frames, message) = match line {
            [digit @ b'0'..=b'9', rest @ ..] => (digit - b'0', rest),
            _ => (20, line),
        };
        match message {
            b"!wait" => sleep(Duration::from_secs(16)).await,
            b"!stop" => client.session.shut_down(),
            _ => client.session.receive(message),
        }
        client.read(frames.into()).await;
    }
    client.session.shut_down();
    while client.read(1).await {}
    assert!(client.is_closed, "a session that is shut down closes");
}

struct Client {
    session: Session,
    is_acknowledged: bool,
    is_closed: bool,
}

impl Client {
    /// Tells whether all those frames came.
    async fn read(&mut self, frames: usize) -> bool {
        for _ in 0..frames {
            match timeout(Duration::from_millis(1), self.session.next()).await {
                Ok(Some(frame)) => self.check(frame),
                Ok(None) => {
                    assert!(self.is_closed, "a session ends with a close frame");
                    return false;
                }
                Err(_) => return false,
            }
        }
        true
    }

    fn check(&mut self, frame: Frame) {
        assert!(!self.is_closed, "{frame:?} follows the close frame");
        match frame {
            Frame::Ping => {}
            Frame::Close(code, reason) => {
                assert!(
                    (1000..5000).contains(&code) && reason.len() <= 123,
                    "{code} {reason}"
                );
                self.is_closed = true;
            }
            Frame::Text(text) => {
                gql_fuzz::check_json(text.as_bytes());
                // Only the echo of a deep `ping` is too deep for this parser.
                let message: serde_json::Value = serde_json::from_str(&text).unwrap_or_default();
                if message["type"] == "connection_ack" {
                    assert!(
                        !std::mem::replace(&mut self.is_acknowledged, true),
                        "a second ack"
                    );
                }
                assert!(
                    self.is_acknowledged || message.get("id").is_none(),
                    "{text} precedes the ack"
                );
            }
        }
    }
}
