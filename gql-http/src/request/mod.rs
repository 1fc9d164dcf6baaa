//! Reads the operations out of an HTTP request.

mod accept;
mod body;
mod charset;
mod content_type;
mod forwarded;
mod multipart;
mod parameters;
mod url;

use gql_core::{Map, Value};
use http::request::Parts;
use http::{HeaderValue, Method, StatusCode, header};

pub(crate) use accept::{Accept, JsonType, incremental_format};
pub(crate) use body::Source;
pub(crate) use forwarded::ForwardedHeaders;
pub(crate) use parameters::Parameters;

use crate::upload::Uploads;
use crate::{Endpoint, Refusal, codes, limits};
use body::Reader;
use content_type::ContentType;

/// Where a request keeps its operations, as far as its head tells.
pub(crate) enum Layout {
    Url(Map),
    Json { charset: Option<String> },
    Document { charset: Option<String>, url: Map },
    Multipart { boundary: String },
}

/// One JSON request or a list of them, with their files.
pub(crate) struct Payload {
    pub json: Value,
    pub uploads: Option<Uploads>,
}

impl Layout {
    /// Makes every check that needs no body.
    pub fn of(head: &Parts, endpoint: &Endpoint) -> Result<Self, Refusal> {
        match head.method {
            Method::GET | Method::HEAD => return url::parameters(&head.uri).map(Self::Url),
            Method::POST => {}
            _ => return Err(wrong_method()),
        }
        let layout = match ContentType::of(&head.headers)? {
            ContentType::Json { charset } => Self::Json { charset },
            ContentType::Document { charset } => Self::Document {
                charset,
                url: url::parameters(&head.uri)?,
            },
            ContentType::Multipart { boundary } => {
                multipart::check_head(&head.headers, endpoint)?;
                return Ok(Self::Multipart { boundary });
            }
        };
        body::check_length(body::declared_length(&head.headers), endpoint.limits())?;
        Ok(layout)
    }

    pub async fn read(self, source: impl Source, endpoint: &Endpoint) -> Result<Payload, Refusal> {
        let limits = endpoint.limits();
        let reader = Reader::new(source, limits);
        let json = match self {
            Self::Url(parameters) => Value::Object(parameters),
            Self::Json { charset } => {
                parse_operations(&reader.collect(limits).await?, charset.as_deref(), endpoint)?
            }
            Self::Document { charset, url } => {
                with_document(url, &reader.collect(limits).await?, charset.as_deref())?
            }
            Self::Multipart { boundary } => {
                return Box::pin(multipart::read(reader, boundary, endpoint)).await;
            }
        };
        Ok(Payload {
            json,
            uploads: None,
        })
    }
}

/// HEAD is answered as GET is, and the server leaves out the body.
pub(crate) fn is_get(head: &Parts) -> bool {
    matches!(head.method, Method::GET | Method::HEAD)
}

/// Whether the address alone asks for an operation.
pub(crate) fn names_operation(head: &Parts) -> bool {
    !url::parameters(&head.uri).is_ok_and(|parameters| parameters.is_empty())
}

fn wrong_method() -> Refusal {
    let message = "Send GraphQL requests with GET or POST.";
    Refusal::coded(
        StatusCode::METHOD_NOT_ALLOWED,
        codes::METHOD_NOT_ALLOWED,
        message,
    )
    .with_header(header::ALLOW, HeaderValue::from_static("GET, HEAD, POST"))
}

fn parse_json(bytes: &[u8], charset: Option<&str>) -> Result<Value, Refusal> {
    let text = charset::decode(bytes, charset)?;
    if text.trim_ascii_start().is_empty() {
        return Err(Refusal::malformed(
            r#"The body is empty. Send JSON such as {"query": "{ __typename }"}."#,
        ));
    }
    Value::from_json(text.as_bytes()).map_err(|error| Refusal::new(StatusCode::BAD_REQUEST, error))
}

fn parse_operations(
    bytes: &[u8],
    charset: Option<&str>,
    endpoint: &Endpoint,
) -> Result<Value, Refusal> {
    let json = parse_json(bytes, charset)?;
    let limit = endpoint.limits().batch_length();
    match json.as_list() {
        Some([]) => Err(Refusal::malformed("The batch is empty.")),
        Some(batch) if batch.len() > limit => Err(Refusal::too_large(limits::exceeded(
            "The batch has too many requests",
            limit,
            "with_batch_length",
        ))),
        _ => Ok(json),
    }
}

fn with_document(
    mut parameters: Map,
    body: &[u8],
    charset: Option<&str>,
) -> Result<Value, Refusal> {
    let document = charset::decode(body, charset)?.into_owned();
    match parameters.insert("query", document) {
        Some(other) if other.as_str() != Some("") => Err(Refusal::malformed(
            "The request has one query in its body and another in its URL. Send only one.",
        )),
        _ => Ok(Value::Object(parameters)),
    }
}
