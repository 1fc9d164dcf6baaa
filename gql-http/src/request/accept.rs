//! Works out from `Accept` what the client can read.

use std::cmp::Reverse;

use gql_core::{IncrementalFormat, Request, Value};
use http::{HeaderMap, StatusCode, header};
use mediatype::{MediaType, MediaTypeList};

use super::content_type::parameter;
use crate::response::Framing;
use crate::{Endpoint, Refusal, codes};

/// The value of `deferSpec` that asks for the 2022 format.
const SPEC_2022: &str = "20220824";
/// The value of `incrementalSpec` that asks for the current format.
const SPEC_CURRENT: &str = "v0.2";

/// A framing for `@defer` and `@stream`, with the format if the client names one.
type Increments = (Framing, Option<IncrementalFormat>);

/// The two media types of a complete response.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum JsonType {
    #[default]
    Plain,
    GraphQLResponse,
}

/// The client's best choice for each kind of answer.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Accept {
    json: Option<JsonType>,
    increments: Option<Increments>,
    events: Option<Framing>,
    prefers_event_stream: bool,
    html: bool,
}

impl Accept {
    pub fn of(headers: &HeaderMap) -> Self {
        let mut values = headers.get_all(header::ACCEPT).iter();
        if let (first, None) = (values.next(), values.next())
            && first
                .is_none_or(|value| matches!(value.as_bytes(), b"" | b"*/*" | b"application/json"))
        {
            return Self {
                json: Some(JsonType::Plain),
                ..Self::default()
            };
        }
        let values = headers
            .get_all(header::ACCEPT)
            .iter()
            .filter_map(|value| value.to_str().ok());
        let mut offers = Offers::default();
        for (index, range) in values.flat_map(MediaTypeList::new).flatten().enumerate() {
            offers.add(&range, index);
        }
        offers.choose()
    }

    pub fn check(self) -> Result<(), Refusal> {
        if self.json.is_some() || self.takes_streams() {
            return Ok(());
        }
        let message = "The Accept header must allow application/graphql-response+json, application/json, \
                       text/event-stream or multipart/mixed.";
        Err(Refusal::coded(
            StatusCode::NOT_ACCEPTABLE,
            codes::NOT_ACCEPTABLE,
            message,
        ))
    }

    pub fn json(self) -> JsonType {
        self.json.unwrap_or_default()
    }

    pub fn takes_html(self) -> bool {
        self.html
    }

    pub fn takes_streams(self) -> bool {
        self.increments.is_some() || self.events.is_some()
    }

    /// How to send the payloads of `@defer` and `@stream`.
    pub fn increments(self) -> Option<Increments> {
        self.increments
    }

    /// How to send the events of a subscription.
    pub fn events(self) -> Option<Framing> {
        self.events
    }

    /// The framing that even one complete response needs, if the client does not want plain JSON.
    pub fn single(self) -> Option<Framing> {
        if self.prefers_event_stream {
            Some(Framing::EventStream)
        } else if self.json.is_none() {
            self.increments.map(|(framing, _)| framing).or(self.events)
        } else {
            None
        }
    }
}

/// The format that a request's extensions name, which is the only way on a WebSocket. Otherwise the
/// one that its `Accept` names, or else the endpoint's.
pub(crate) fn incremental_format(
    request: &Request,
    accepted: Option<IncrementalFormat>,
    endpoint: &Endpoint,
) -> IncrementalFormat {
    let extensions = request.extensions();
    let is_2022 = |spec: &Value| match spec {
        Value::String(spec) => spec == SPEC_2022,
        other => other.as_i64() == SPEC_2022.parse().ok(),
    };
    if extensions.get("deferSpec").is_some_and(is_2022) {
        IncrementalFormat::Draft2022
    } else if extensions.get("incrementalSpec").and_then(Value::as_str) == Some(SPEC_CURRENT) {
        IncrementalFormat::Draft2026
    } else {
        accepted.unwrap_or(endpoint.settings.incremental_format)
    }
}

/// Orders media ranges: by weight, then names before wildcards, then as listed.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    weight: u16,
    is_named: bool,
    position: Reverse<usize>,
}

#[derive(Default)]
struct Offers {
    json: Option<Rank>,
    graphql_response: Option<Rank>,
    wildcard: Option<Rank>,
    event_stream: Option<Rank>,
    increments: Option<(Rank, Increments)>,
    events: Option<(Rank, Framing)>,
    html: bool,
}

impl Offers {
    fn add(&mut self, range: &MediaType<'_>, index: usize) {
        let weight = parameter(range, "q")
            .and_then(|weight| weight.parse::<f32>().ok())
            .unwrap_or(1.0);
        let rank = Rank {
            weight: (weight.clamp(0.0, 1.0) * 1000.0) as u16,
            is_named: range.subty != "*",
            position: Reverse(index),
        };
        let is = |ty: &str, subtype: &str| range.ty == ty && range.subty == subtype;
        if is("application", "json") {
            self.json = self.json.max(Some(rank));
        } else if is("application", "graphql-response") {
            self.graphql_response = self.graphql_response.max(Some(rank));
        } else if is("*", "*") || is("application", "*") {
            self.wildcard = self.wildcard.max(Some(rank));
        } else if rank.weight == 0 {
        } else if is("text", "html") {
            self.html = true;
        } else if is("text", "event-stream") {
            self.event_stream = self.event_stream.max(Some(rank));
            keep_best(&mut self.events, rank, Framing::EventStream);
            self.add_increments(range, rank, Framing::EventStream);
        } else if is("multipart", "mixed") {
            match parameter(range, "subscriptionSpec").as_deref() {
                Some("1.0") => keep_best(&mut self.events, rank, Framing::MultipartSubscription),
                Some(_) => {}
                None => self.add_increments(range, rank, Framing::Multipart),
            }
        }
    }

    fn add_increments(&mut self, range: &MediaType<'_>, rank: Rank, framing: Framing) {
        let (current, legacy) = (
            parameter(range, "incrementalSpec"),
            parameter(range, "deferSpec"),
        );
        let format = match (current.as_deref(), legacy.as_deref()) {
            (None, None) => None,
            (Some(SPEC_CURRENT), _) => Some(IncrementalFormat::Draft2026),
            (_, Some(SPEC_2022)) => Some(IncrementalFormat::Draft2022),
            // A client that names a format we do not know gets one complete response.
            _ => return,
        };
        keep_best(&mut self.increments, rank, (framing, format));
    }

    fn choose(self) -> Accept {
        let allowed = |named: Option<Rank>| named.or(self.wildcard).filter(|rank| rank.weight > 0);
        let (plain, graphql) = (allowed(self.json), allowed(self.graphql_response));
        Accept {
            json: if graphql > plain {
                Some(JsonType::GraphQLResponse)
            } else {
                plain.map(|_| JsonType::Plain)
            },
            increments: self.increments.map(|(_, choice)| choice),
            events: self.events.map(|(_, choice)| choice),
            prefers_event_stream: self.event_stream > plain.max(graphql),
            html: self.html,
        }
    }
}

fn keep_best<T>(best: &mut Option<(Rank, T)>, rank: Rank, choice: T) {
    if best.as_ref().is_none_or(|(other, _)| rank > *other) {
        *best = Some((rank, choice));
    }
}
