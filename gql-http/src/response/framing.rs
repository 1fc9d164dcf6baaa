//! The three ways to put several payloads into one HTTP response.

use gql_core::{IncrementalFormat, Response, Value};
use http::HeaderValue;

const PART_HEAD: &[u8] = b"\r\nContent-Type: application/json; charset=utf-8\r\n\r\n";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Framing {
    /// Server-sent events, as graphql-sse's "distinct connections" mode.
    EventStream,
    /// Incremental delivery over HTTP.
    Multipart,
    /// Apollo's multipart subscriptions.
    MultipartSubscription,
}

impl Framing {
    /// Apollo iOS and Python's gql match the text of the parameters, so no name of a format is quoted.
    pub(super) fn content_type(self, format: Option<IncrementalFormat>) -> HeaderValue {
        HeaderValue::from_static(match self {
            Self::EventStream => "text/event-stream; charset=utf-8",
            Self::Multipart if format == Some(IncrementalFormat::Draft2022) => {
                r#"multipart/mixed; boundary="-"; deferSpec=20220824"#
            }
            Self::Multipart => r#"multipart/mixed; boundary="-""#,
            Self::MultipartSubscription => "multipart/mixed;boundary=graphql;subscriptionSpec=1.0",
        })
    }

    /// Starts the body. For multipart this is the delimiter, which also ends each part, because
    /// clients release a part only when they see what follows it.
    pub(super) fn opening(self) -> &'static [u8] {
        match self {
            Self::EventStream => b":\n\n",
            Self::Multipart => b"\r\n---",
            Self::MultipartSubscription => b"\r\n--graphql",
        }
    }

    pub(super) fn payload(self, response: &Response) -> Vec<u8> {
        let json = response.as_bytes();
        match self {
            Self::EventStream => [b"event: next\ndata: ", json, b"\n\n"].concat(),
            Self::Multipart => [PART_HEAD, json, self.opening()].concat(),
            Self::MultipartSubscription if response.is_terminal() => self.fatal(response),
            Self::MultipartSubscription => {
                [PART_HEAD, br#"{"payload":"#, json, b"}", self.opening()].concat()
            }
        }
    }

    pub(super) fn keep_alive(self) -> Vec<u8> {
        match self {
            Self::EventStream => self.opening().to_vec(),
            // The format has no heartbeat, and the time limit on a query keeps it short.
            Self::Multipart => Vec::new(),
            Self::MultipartSubscription => [PART_HEAD, b"{}", self.opening()].concat(),
        }
    }

    pub(super) fn closing(self) -> &'static [u8] {
        match self {
            Self::EventStream => b"event: complete\ndata:\n\n",
            Self::Multipart | Self::MultipartSubscription => b"--\r\n",
        }
    }

    /// Ends a stream that has more to give.
    pub(super) fn interruption(self, reason: &Response) -> Vec<u8> {
        match self {
            // Without `complete`, the client reconnects.
            Self::EventStream => self.payload(reason),
            Self::Multipart | Self::MultipartSubscription => {
                [&self.fatal(reason), self.closing()].concat()
            }
        }
    }

    /// Apollo's protocol allows no `path` or `locations` on the errors that end a stream.
    fn fatal(self, response: &Response) -> Vec<u8> {
        let mut errors = errors_to_json(response);
        for error in &mut errors {
            if let Value::Object(error) = error {
                error.remove("path");
                error.remove("locations");
            }
        }
        let json = format!(r#"{{"payload":null,"errors":{}}}"#, Value::List(errors));
        [PART_HEAD, json.as_bytes(), self.opening()].concat()
    }
}

pub(crate) fn errors_to_json(response: &Response) -> Vec<Value> {
    response
        .errors()
        .iter()
        .filter_map(|error| Value::from_serialize(error).ok())
        .collect()
}
