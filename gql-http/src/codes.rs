//! The values of `extensions.code` on the errors that the transports raise.
//!
//! They also use `BAD_REQUEST`, `LIMIT_EXCEEDED` and `TIMEOUT` from [`gql_core::codes`].

/// The HTTP method is not GET, HEAD or POST.
pub const METHOD_NOT_ALLOWED: &str = "METHOD_NOT_ALLOWED";
/// The `Accept` header lists nothing that the endpoint can send.
pub const NOT_ACCEPTABLE: &str = "NOT_ACCEPTABLE";
/// The body's type, charset or content encoding is not one that the endpoint reads.
pub const UNSUPPORTED_MEDIA_TYPE: &str = "UNSUPPORTED_MEDIA_TYPE";
/// A multipart post lacks a header that proves it was not sent by a form on another site.
pub const PREFLIGHT_REQUIRED: &str = "PREFLIGHT_REQUIRED";
/// A page of another origin tried to open a WebSocket.
pub const ORIGIN_NOT_ALLOWED: &str = "ORIGIN_NOT_ALLOWED";
/// The code of [`Refusal::unauthenticated`](crate::Refusal::unauthenticated), and of a subscription
/// that [`Caller::disconnect_when`](crate::Caller::disconnect_when) ended.
pub const UNAUTHENTICATED: &str = "UNAUTHENTICATED";
/// The code of [`Refusal::forbidden`](crate::Refusal::forbidden).
pub const FORBIDDEN: &str = "FORBIDDEN";
/// No query is stored under this hash. The client should send the hash and the query together.
pub const PERSISTED_QUERY_NOT_FOUND: &str = "PERSISTED_QUERY_NOT_FOUND";
/// Automatic persisted queries are turned off. The client should send the query.
pub const PERSISTED_QUERY_NOT_SUPPORTED: &str = "PERSISTED_QUERY_NOT_SUPPORTED";
/// No trusted document has this `documentId`.
pub const DOCUMENT_NOT_FOUND: &str = "DOCUMENT_NOT_FOUND";
/// The endpoint runs trusted documents only, and this is not one.
pub const DOCUMENT_NOT_TRUSTED: &str = "DOCUMENT_NOT_TRUSTED";
/// The server ended a subscription because it is stopping. The client should subscribe again.
pub const SHUTTING_DOWN: &str = "SHUTTING_DOWN";
