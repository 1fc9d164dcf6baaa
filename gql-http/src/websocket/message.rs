//! The messages of the two subprotocols.

use gql_core::{Error, Map, Response, Value};

use crate::refusal::{bad_request, quote};
use crate::response::errors_to_json;

/// An id is kept, and repeated in every message of its operation.
const MAX_ID_BYTES: usize = 1024;
/// What a close frame has room for.
const MAX_REASON_BYTES: usize = 123;

pub(super) mod close {
    pub const NORMAL: u16 = 1000;
    pub const GOING_AWAY: u16 = 1001;
    pub const TOO_LARGE: u16 = 1009;
    pub const INVALID_MESSAGE: u16 = 4400;
    pub const NOT_ACKNOWLEDGED: u16 = 4401;
    pub const REFUSED: u16 = 4403;
    pub const WRONG_SUBPROTOCOL: u16 = 4406;
    pub const INIT_TIMEOUT: u16 = 4408;
    pub const ID_IN_USE: u16 = 4409;
    pub const REPEATED_INIT: u16 = 4429;
    pub const SERVER_ERROR: u16 = 4500;
}

/// A subprotocol. The preferred one comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Protocol {
    /// `graphql-transport-ws`, of the library graphql-ws.
    Modern,
    /// `graphql-ws`, of the library subscriptions-transport-ws.
    Legacy,
}

/// What a session sends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Frame {
    /// A JSON message.
    Text(String),
    /// A WebSocket ping, which every live client answers.
    Ping,
    /// The last frame, with its code and reason.
    Close(u16, String),
}

impl Frame {
    pub(super) fn close(code: u16, reason: &str) -> Self {
        Self::Close(
            code,
            reason[..reason.floor_char_boundary(MAX_REASON_BYTES)].to_owned(),
        )
    }

    pub(super) fn of_type(kind: &str, payload: Option<Value>) -> Self {
        Self::Text(match payload {
            Some(payload) => format!(r#"{{"type":"{kind}","payload":{payload}}}"#),
            None => format!(r#"{{"type":"{kind}"}}"#),
        })
    }

    pub(super) fn complete(id: &Id) -> Self {
        Self::Text(format!(r#"{{"id":{},"type":"complete"}}"#, id.0))
    }

    fn for_operation(id: &Id, kind: &str, payload: &str) -> Self {
        Self::Text(
            [
                r#"{"id":"#,
                &id.0,
                r#","type":""#,
                kind,
                r#"","payload":"#,
                payload,
                "}",
            ]
            .concat(),
        )
    }
}

/// An operation's id, as JSON.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Id(String);

pub(super) enum ClientMessage {
    Init(Map),
    Subscribe(Id, Value),
    Complete(Id),
    Ping(Option<Value>),
    Pong,
    Terminate,
}

impl Protocol {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Modern => "graphql-transport-ws",
            Self::Legacy => "graphql-ws",
        }
    }

    pub(super) fn named(name: &str) -> Option<Self> {
        [Self::Modern, Self::Legacy]
            .into_iter()
            .find(|protocol| protocol.name() == name)
    }

    pub(super) fn parse(self, bytes: &[u8]) -> Result<ClientMessage, Error> {
        let Value::Object(mut message) =
            Value::from_json(bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes))?
        else {
            return Err(bad_request("A message must be a JSON object."));
        };
        let payload = message.remove("payload");
        let kind = message
            .get("type")
            .and_then(Value::as_str)
            .ok_or_else(|| bad_request("A message must have a `type`."))?;
        Ok(match (self, kind) {
            (_, "connection_init") => ClientMessage::Init(object(payload)?.unwrap_or_default()),
            (Self::Modern, "subscribe") | (Self::Legacy, "start") => {
                let request = object(payload)?
                    .ok_or_else(|| bad_request("An operation must have a `payload`."))?;
                ClientMessage::Subscribe(self.id(&message)?, Value::Object(request))
            }
            (Self::Modern, "complete") | (Self::Legacy, "stop") => {
                ClientMessage::Complete(self.id(&message)?)
            }
            (Self::Modern, "ping") => ClientMessage::Ping(object(payload)?.map(Value::Object)),
            (Self::Modern, "pong") => ClientMessage::Pong,
            (Self::Legacy, "connection_terminate") => ClientMessage::Terminate,
            _ => {
                return Err(bad_request(format!(
                    "A client of {} cannot send the type {}.",
                    self.name(),
                    quote(kind)
                )));
            }
        })
    }

    fn id(self, message: &Map) -> Result<Id, Error> {
        match message.get("id") {
            Some(id @ Value::String(text)) if (1..=MAX_ID_BYTES).contains(&text.len()) => {
                Ok(Id(id.to_string()))
            }
            Some(id @ Value::Int(_)) if self == Self::Legacy => Ok(Id(id.to_string())),
            _ => Err(bad_request(format!(
                "An `id` must be a string of 1 to {MAX_ID_BYTES} bytes."
            ))),
        }
    }

    pub(super) fn keep_alive(self) -> Frame {
        Frame::of_type(if self == Self::Modern { "ping" } else { "ka" }, None)
    }

    /// Whether this response is sent as `error`, which ends its operation without a `complete`.
    pub(super) fn is_failure(self, response: &Response) -> bool {
        match self {
            Self::Modern => !response.has_data() && response.has_next().is_none(),
            // Its `error` has room for one error, so a refusal is sent as a result.
            Self::Legacy => response.is_terminal(),
        }
    }

    pub(super) fn result(self, id: &Id, response: &Response) -> Frame {
        if !self.is_failure(response) {
            let json = str::from_utf8(response.as_bytes()).expect("a response is JSON");
            return Frame::for_operation(
                id,
                if self == Self::Modern { "next" } else { "data" },
                json,
            );
        }
        let payload = match self {
            Self::Modern => Value::List(errors_to_json(response)),
            Self::Legacy => as_one_error(response),
        };
        Frame::for_operation(id, "error", &payload.to_string())
    }
}

/// The first error. If there are more, it lists them all under `errors`, where the legacy client looks.
pub(super) fn as_one_error(response: &Response) -> Value {
    let errors = errors_to_json(response);
    let mut first = errors.first().cloned().unwrap_or_default();
    if let (Value::Object(first), 2..) = (&mut first, errors.len()) {
        first.insert("errors", Value::List(errors));
    }
    first
}

fn object(payload: Option<Value>) -> Result<Option<Map>, Error> {
    match payload {
        None | Some(Value::Null) => Ok(None),
        Some(Value::Object(object)) => Ok(Some(object)),
        Some(_) => Err(bad_request("A message's `payload` must be an object.")),
    }
}
