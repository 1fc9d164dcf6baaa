//! A request that is turned away before any operation runs.

use std::borrow::Cow;
use std::fmt;

use gql_core::Error;
use http::{HeaderName, HeaderValue, StatusCode};

use crate::codes;

/// Turns a client away, from the callback of [`Endpoint::with_request_data`](crate::Endpoint::with_request_data).
///
/// Over HTTP the client gets the status, the headers and a GraphQL error. A WebSocket is closed with
/// 4403, or with 4500 if the status is 500 or above. A 401 has `WWW-Authenticate: Bearer` unless it is
/// given another challenge.
///
/// ```
/// use gql_http::Refusal;
/// use http::{HeaderValue, header};
///
/// let refusal = Refusal::unauthenticated("The token has expired.")
///     .with_header(header::WWW_AUTHENTICATE, HeaderValue::from_static("Basic realm=shop"));
/// assert_eq!(refusal.status(), 401);
/// ```
#[derive(Clone, Debug)]
pub struct Refusal {
    pub(crate) status: StatusCode,
    pub(crate) error: Error,
    pub(crate) headers: Vec<(HeaderName, HeaderValue)>,
}

impl Refusal {
    /// Refuses with any status and error.
    pub fn new(status: StatusCode, error: impl Into<Error>) -> Self {
        Self {
            status,
            error: error.into(),
            headers: Vec::new(),
        }
    }

    /// Refuses with status 401 and the code `UNAUTHENTICATED`.
    pub fn unauthenticated(message: impl Into<Cow<'static, str>>) -> Self {
        Self::coded(StatusCode::UNAUTHORIZED, codes::UNAUTHENTICATED, message)
    }

    /// Refuses with status 403 and the code `FORBIDDEN`.
    pub fn forbidden(message: impl Into<Cow<'static, str>>) -> Self {
        Self::coded(StatusCode::FORBIDDEN, codes::FORBIDDEN, message)
    }

    /// Adds a header to the HTTP response.
    #[must_use]
    pub fn with_header(mut self, name: HeaderName, value: HeaderValue) -> Self {
        self.headers.push((name, value));
        self
    }

    /// The status of the HTTP response.
    pub fn status(&self) -> StatusCode {
        self.status
    }

    /// The error, as it is before the schema's error hook sees it.
    pub fn error(&self) -> &Error {
        &self.error
    }

    pub(crate) fn coded(
        status: StatusCode,
        code: &str,
        message: impl Into<Cow<'static, str>>,
    ) -> Self {
        Self::new(status, Error::new(message).with_code(code))
    }

    pub(crate) fn malformed(message: impl Into<Cow<'static, str>>) -> Self {
        Self::new(StatusCode::BAD_REQUEST, bad_request(message))
    }

    pub(crate) fn unsupported(message: impl Into<Cow<'static, str>>) -> Self {
        Self::coded(
            StatusCode::UNSUPPORTED_MEDIA_TYPE,
            codes::UNSUPPORTED_MEDIA_TYPE,
            message,
        )
    }

    pub(crate) fn too_large(error: Error) -> Self {
        Self::new(StatusCode::PAYLOAD_TOO_LARGE, error)
    }
}

/// An internal error gets status 500, one with the code `UNAUTHENTICATED` 401, and any other 403.
///
/// ```
/// use gql_core::FieldError;
/// use gql_http::Refusal;
///
/// #[derive(Debug, thiserror::Error, FieldError)]
/// #[error("The token has expired.")]
/// #[gql(code = "UNAUTHENTICATED")]
/// struct Expired;
///
/// assert_eq!(Refusal::from(Expired).status(), 401);
/// assert_eq!(Refusal::from(std::io::Error::other("no database")).status(), 500);
/// ```
impl<E: Into<Error>> From<E> for Refusal {
    fn from(error: E) -> Self {
        let error = error.into();
        let status = match error.code() {
            _ if error.is_internal() => StatusCode::INTERNAL_SERVER_ERROR,
            Some(codes::UNAUTHENTICATED) => StatusCode::UNAUTHORIZED,
            _ => StatusCode::FORBIDDEN,
        };
        Self::new(status, error)
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.error.fmt(f)
    }
}

impl std::error::Error for Refusal {}

pub(crate) fn bad_request(message: impl Into<Cow<'static, str>>) -> Error {
    Error::new(message).with_code(gql_core::codes::BAD_REQUEST)
}

/// Quotes a bounded part of the client's input.
pub(crate) fn quote(text: &str) -> String {
    match text.char_indices().nth(64) {
        Some((end, _)) => format!("`{}…`", &text[..end]),
        None => format!("`{text}`"),
    }
}
