//! The headers that resolvers set.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use http::header::{self, HeaderMap, HeaderValue, IntoHeaderName};

/// Lets a resolver set headers of the HTTP response. The endpoint puts one in every request's data.
///
/// Once the headers have left, as after the first payload of a stream or on a WebSocket, setting one
/// does nothing.
///
/// ```
/// use gql_core::{Data, Object, resolvers};
/// use gql_http::ResponseHeaders;
/// use http::{HeaderValue, header};
///
/// #[derive(Object)]
/// struct Mutation;
///
/// #[resolvers]
/// impl Mutation {
///     fn sign_out(&self, headers: &Data<ResponseHeaders>) -> bool {
///         headers.append(header::SET_COOKIE, HeaderValue::from_static("session=; Max-Age=0"));
///         true
///     }
/// }
/// ```
#[derive(Clone, Debug)]
pub struct ResponseHeaders(Arc<Mutex<Option<HeaderMap>>>);

impl ResponseHeaders {
    /// An empty set, to give to a request that is executed in a test.
    pub fn new() -> Self {
        Self(Arc::new(Mutex::new(Some(HeaderMap::new()))))
    }

    pub(crate) fn already_sent() -> Self {
        Self(Arc::default())
    }

    /// Sets a header, in place of any earlier values.
    pub fn insert(&self, name: impl IntoHeaderName, value: HeaderValue) {
        if let Some(headers) = &mut *self.lock() {
            headers.insert(name, value);
        }
    }

    /// Adds a value to a header that may have several, such as `Set-Cookie`.
    pub fn append(&self, name: impl IntoHeaderName, value: HeaderValue) {
        if let Some(headers) = &mut *self.lock() {
            headers.append(name, value);
        }
    }

    /// The first value that was set for a header.
    pub fn get(&self, name: impl header::AsHeaderName) -> Option<HeaderValue> {
        self.lock().as_ref()?.get(name).cloned()
    }

    pub(super) fn take(&self) -> HeaderMap {
        let mut headers = self.lock().take().unwrap_or_default();
        if !headers.is_empty() {
            // A wrong length would corrupt the connection.
            headers.remove(header::CONTENT_LENGTH);
            headers.remove(header::TRANSFER_ENCODING);
        }
        headers
    }

    fn lock(&self) -> MutexGuard<'_, Option<HeaderMap>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Default for ResponseHeaders {
    fn default() -> Self {
        Self::new()
    }
}
