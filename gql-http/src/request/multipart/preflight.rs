//! Refuses a multipart post that a form on another site could have sent with the user's cookies.

use http::StatusCode;
use http::header::{self, HeaderMap, HeaderName, HeaderValue};

use crate::{Endpoint, Refusal, codes};

static USUAL: [HeaderName; 3] = [
    HeaderName::from_static("graphql-require-preflight"),
    HeaderName::from_static("apollo-require-preflight"),
    HeaderName::from_static("x-apollo-operation-name"),
];

/// The schemes whose credentials a browser remembers, and sends with a form from any site.
const BROWSER_SCHEMES: [&str; 4] = ["basic", "digest", "negotiate", "ntlm"];

pub(super) fn check(headers: &HeaderMap, endpoint: &Endpoint) -> Result<(), Refusal> {
    let settings = &endpoint.settings;
    let mut names = USUAL.iter().chain(&settings.preflight_headers);
    if !settings.checks_preflight
        || names.any(|name| headers.get(name).is_some_and(|value| is_proof(name, value)))
    {
        return Ok(());
    }
    let message = "A form on any site could have sent this multipart request. \
                   Add the header `GraphQL-Require-Preflight: 1`.";
    Err(Refusal::coded(
        StatusCode::BAD_REQUEST,
        codes::PREFLIGHT_REQUIRED,
        message,
    ))
}

/// Whether only a program can have set this, which a browser allows only after a preflight.
fn is_proof(name: &HeaderName, value: &HeaderValue) -> bool {
    let scheme = value.as_bytes().split(|byte| *byte == b' ').next();
    let is_remembered =
        |known: &&str| scheme.is_some_and(|scheme| scheme.eq_ignore_ascii_case(known.as_bytes()));
    !(value.is_empty()
        || name == header::AUTHORIZATION && BROWSER_SCHEMES.iter().any(is_remembered))
}
