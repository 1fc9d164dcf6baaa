//! Picks the status and media type of a complete response.

use gql_core::{Response, codes as core};
use http::{HeaderValue, StatusCode};

use crate::codes;
use crate::request::JsonType;

const PLAIN: HeaderValue = HeaderValue::from_static("application/json; charset=utf-8");
const GRAPHQL_RESPONSE: HeaderValue =
    HeaderValue::from_static("application/graphql-response+json; charset=utf-8");

const PARTIAL_SUCCESS: StatusCode = match StatusCode::from_u16(294) {
    Ok(status) => status,
    Err(_) => unreachable!(),
};

/// Which edition of GraphQL over HTTP chooses the status codes.
///
/// Under either, a request for the text of an automatic persisted query gets 200.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum StatusPolicy {
    /// What the audits of graphql-http 1.23 expect. An invalid document or variable gets
    /// 400 as `application/graphql-response+json`, and 200 as `application/json`.
    #[default]
    Compatible,
    /// The draft of August 2026: 400 for a syntax error, 422 for any other invalid request, and 294
    /// for data with errors as `application/graphql-response+json`.
    Draft2026,
}

impl StatusPolicy {
    pub(super) fn status(self, response: &Response, accepted: JsonType) -> StatusCode {
        let is_draft = self == Self::Draft2026;
        if response.has_data() {
            let is_partial =
                is_draft && response.has_errors() && accepted == JsonType::GraphQLResponse;
            return if is_partial {
                PARTIAL_SUCCESS
            } else {
                StatusCode::OK
            };
        }
        match response.refusal_code() {
            Some(core::MUTATION_NOT_ALLOWED) => StatusCode::METHOD_NOT_ALLOWED,
            Some(core::INTERNAL_SERVER_ERROR) => StatusCode::INTERNAL_SERVER_ERROR,
            Some(core::TIMEOUT) => StatusCode::GATEWAY_TIMEOUT,
            // Some clients read no body under another status, and would never send their query.
            Some(codes::PERSISTED_QUERY_NOT_FOUND | codes::PERSISTED_QUERY_NOT_SUPPORTED) => {
                StatusCode::OK
            }
            Some(codes::DOCUMENT_NOT_TRUSTED) => StatusCode::FORBIDDEN,
            Some(core::GRAPHQL_PARSE_FAILED) if is_draft => StatusCode::BAD_REQUEST,
            _ if is_draft => StatusCode::UNPROCESSABLE_ENTITY,
            Some(core::BAD_REQUEST) => StatusCode::BAD_REQUEST,
            _ if accepted == JsonType::Plain => StatusCode::OK,
            _ => StatusCode::BAD_REQUEST,
        }
    }

    pub(super) fn content_type(self, status: StatusCode, accepted: JsonType) -> HeaderValue {
        // In the draft, the newer type is how a client tells our errors from a proxy's.
        let is_draft_error = self == Self::Draft2026 && !status.is_success();
        if accepted == JsonType::Plain && !is_draft_error {
            PLAIN
        } else {
            GRAPHQL_RESPONSE
        }
    }
}

/// Whether the fault is in the HTTP request, so that even a client of streams gets an error status.
pub(super) fn is_http_error(response: &Response) -> bool {
    matches!(
        response.refusal_code(),
        Some(core::MUTATION_NOT_ALLOWED | core::BAD_REQUEST)
    )
}
