//! The values of `extensions.code` on the errors that gql raises itself.

/// The request is malformed: it has no query, or a parameter has the wrong shape.
pub const BAD_REQUEST: &str = "BAD_REQUEST";
/// The document has a syntax error.
pub const GRAPHQL_PARSE_FAILED: &str = "GRAPHQL_PARSE_FAILED";
/// The document does not fit the schema.
pub const GRAPHQL_VALIDATION_FAILED: &str = "GRAPHQL_VALIDATION_FAILED";
/// `operationName` names no operation, or is missing where there are several.
pub const OPERATION_NOT_FOUND: &str = "OPERATION_NOT_FOUND";
/// A variable or an argument has a value that its type, or a check on it, refuses.
pub const BAD_USER_INPUT: &str = "BAD_USER_INPUT";
/// The request passed one of the schema's [`Limits`](crate::Limits).
pub const LIMIT_EXCEEDED: &str = "LIMIT_EXCEEDED";
/// A [read-only](crate::Request::read_only) request holds a mutation.
pub const MUTATION_NOT_ALLOWED: &str = "MUTATION_NOT_ALLOWED";
/// The request's time ran out before this position was finished.
pub const TIMEOUT: &str = "TIMEOUT";
/// The client went away before this part of a mutation started. Only request hooks and the error hook see it.
pub const CANCELLED: &str = "CANCELLED";
/// A resolver's result does not fit its type, such as NaN for a `Float`.
pub const INVALID_RESULT: &str = "INVALID_RESULT";
/// An internal error or a panic, whose detail the client does not get.
pub const INTERNAL_SERVER_ERROR: &str = "INTERNAL_SERVER_ERROR";
