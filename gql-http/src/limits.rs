//! What one client may cost before its request reaches the schema.

use std::fmt::Display;
use std::time::Duration;

use gql_core::{Error, codes};

const MIB: usize = 1024 * 1024;

/// The limits of the transports. The schema's own [`gql_core::Limits`] apply as well.
///
/// ```
/// use std::time::Duration;
/// use gql_http::TransportLimits;
///
/// let limits = TransportLimits::default()
///     .with_batch_length(0)
///     .with_timeout(Duration::from_secs(5));
/// assert_eq!(limits.body_bytes(), 8 * 1024 * 1024);
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TransportLimits {
    body_bytes: usize,
    batch_length: usize,
    upload_files: usize,
    upload_bytes: u64,
    socket_operations: usize,
    init_timeout: Duration,
    timeout: Duration,
    stall_timeout: Duration,
}

impl Default for TransportLimits {
    fn default() -> Self {
        Self {
            body_bytes: 8 * MIB,
            batch_length: 32,
            upload_files: 32,
            upload_bytes: 100 * MIB as u64,
            socket_operations: 256,
            init_timeout: Duration::from_secs(10),
            timeout: Duration::from_secs(30),
            stall_timeout: Duration::from_secs(30),
        }
    }
}

macro_rules! settings {
    ($($(#[$doc:meta])* $name:ident, $setter:ident: $type:ty;)*) => {$(
        $(#[$doc])*
        #[must_use]
        pub fn $setter(mut self, limit: $type) -> Self {
            self.$name = limit;
            self
        }

        #[doc = concat!("The limit set by [`Self::", stringify!($setter), "`].")]
        pub fn $name(&self) -> $type {
            self.$name
        }
    )*};
}

impl TransportLimits {
    settings! {
        /// The size of an HTTP body, not counting uploaded files, or of a WebSocket message.
        /// The default is 8 MiB.
        body_bytes, with_body_bytes: usize;
        /// The requests in one batch. The default is 32, and 0 refuses batches.
        batch_length, with_batch_length: usize;
        /// The files in one request. A file counts once for each variable that it fills.
        /// The default is 32, and 0 refuses uploads.
        upload_files, with_upload_files: usize;
        /// The size of all files in one request, counted in the same way. The default is 100 MiB.
        upload_bytes, with_upload_bytes: u64;
        /// The operations running at once on one WebSocket. The default is 256.
        socket_operations, with_socket_operations: usize;
        /// The time from opening a WebSocket to accepting its `connection_init`. The default is 10 s.
        init_timeout, with_init_timeout: Duration;
        /// The time for a query, a mutation, a batch, or one event of a subscription.
        /// The default is 30 s.
        timeout, with_timeout: Duration;
        /// How long a client may stop sending its body, reading its stream or answering pings
        /// before it is dropped. The default is 30 s.
        stall_timeout, with_stall_timeout: Duration;
    }
}

/// The error for passing a limit, which names the limit and its setting.
pub(crate) fn exceeded(excess: &str, limit: impl Display, setting: &str) -> Error {
    let message = format!("{excess}: the limit is {limit}, set by `TransportLimits::{setting}`.");
    Error::new(message).with_code(codes::LIMIT_EXCEEDED)
}

/// The same for a limit on time.
pub(crate) fn timed_out(excess: &str, limit: Duration, setting: &str) -> Error {
    exceeded(excess, format_args!("{limit:?}"), setting).with_code(codes::TIMEOUT)
}
