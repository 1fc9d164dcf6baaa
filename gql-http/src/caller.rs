//! Who is asking, and the callback that turns that into per-request data.

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use futures_util::FutureExt;
use futures_util::future::{BoxFuture, select};
use gql_core::{Map, RequestData};
use http::request::Parts;
use http::{Extensions, HeaderMap, HeaderValue, Method, StatusCode, Uri, header};

use crate::credentials::Credentials;
use crate::{Endpoint, Refusal, user_code};

/// What a client is told when [`Caller::disconnect_when`] ends its connection.
pub(crate) const EXPIRED: &str = "The credentials have expired. Connect again.";

/// Completes when a client's credentials no longer hold.
pub(crate) type Expiry = BoxFuture<'static, ()>;

pub(crate) type Identify =
    Arc<dyn Fn(Caller) -> BoxFuture<'static, Result<RequestData, Refusal>> + Send + Sync>;

/// What the callback of [`Endpoint::with_request_data`] knows about a client.
///
/// For a WebSocket, the HTTP parts are those of its handshake.
///
/// A header that the callback reads counts as credentials, unless browsers send it by themselves, and
/// so do the [extensions](Self::extensions). The response to a request with credentials is private.
pub struct Caller {
    head: Parts,
    init_payload: Option<Map>,
    terms: Arc<Mutex<Terms>>,
}

/// What the callback's use of a [`Caller`] means for the response.
#[derive(Default)]
pub(crate) struct Terms {
    pub credentials: Credentials,
    pub expiry: Option<Expiry>,
}

impl Caller {
    /// The request's headers. Several `Cookie` headers, as HTTP/2 sends them, are joined into one.
    ///
    /// Prefer [`Self::header`]. After this call, any header that a client adds counts as credentials.
    pub fn headers(&self) -> &HeaderMap {
        let headers = &self.head.headers;
        lock(&self.terms).credentials.consult_all(headers);
        headers
    }

    /// The first header of this name, if it is text. For `cookie`, that has all the cookies.
    pub fn header(&self, name: &str) -> Option<&str> {
        let headers = &self.head.headers;
        lock(&self.terms).credentials.consult(name, headers);
        headers.get(name)?.to_str().ok()
    }

    /// The request's method.
    pub fn method(&self) -> &Method {
        &self.head.method
    }

    /// The request's address.
    pub fn uri(&self) -> &Uri {
        &self.head.uri
    }

    /// What tower middleware attached to the request. Under actix-web, the peer's `SocketAddr`.
    pub fn extensions(&self) -> &Extensions {
        lock(&self.terms).credentials.consult_extensions();
        &self.head.extensions
    }

    /// The payload of a WebSocket's `connection_init`, empty if it had none. `None` over HTTP.
    pub fn init_payload(&self) -> Option<&Map> {
        self.init_payload.as_ref()
    }

    /// Closes this client's WebSocket when `event` completes, such as when its token expires or its
    /// user signs out. Call it before the callback returns. Of several events, the first counts.
    ///
    /// Subscriptions end at once, and nothing new starts. Queries and mutations that are running are
    /// still answered, so that the client does not send them twice. The socket then closes with 4403,
    /// after which clients connect again.
    ///
    /// A subscription over HTTP ends too, with the code `UNAUTHENTICATED`. For any other HTTP request,
    /// `event` is dropped unpolled.
    ///
    /// ```
    /// use std::time::Duration;
    /// use gql_core::RequestData;
    /// use gql_http::{Caller, Refusal};
    ///
    /// async fn identify(caller: Caller) -> Result<RequestData, Refusal> {
    ///     caller.disconnect_when(tokio::time::sleep(Duration::from_secs(15 * 60)));
    ///     Ok(RequestData::new())
    /// }
    /// ```
    pub fn disconnect_when(&self, event: impl Future + Send + 'static) {
        // An event that panics can no longer vouch for the client.
        let event: Expiry = Box::pin(AssertUnwindSafe(event).catch_unwind().map(drop));
        let expiry = &mut lock(&self.terms).expiry;
        *expiry = Some(match expiry.take() {
            Some(other) => Box::pin(select(other, event).map(drop)),
            None => event,
        });
    }

    /// Asks the application for a client's data.
    pub(crate) async fn admit(
        mut head: Parts,
        init_payload: Option<Map>,
        endpoint: &Endpoint,
    ) -> Result<(RequestData, Terms), Refusal> {
        let terms = Terms {
            credentials: Credentials::of(&head.headers, endpoint),
            expiry: None,
        };
        let Some(identify) = &endpoint.settings.identify else {
            return Ok((RequestData::new(), terms));
        };
        join_cookies(&mut head.headers);
        let terms = Arc::new(Mutex::new(terms));
        let caller = Self {
            head,
            init_payload,
            terms: Arc::clone(&terms),
        };
        match user_code::contain(endpoint.limits(), async { identify(caller).await }).await {
            Ok(verdict) => Ok((verdict?, std::mem::take(&mut *lock(&terms)))),
            Err(panic) if panic.is_internal() => Err(panic.into()),
            Err(timeout) => Err(Refusal::new(StatusCode::GATEWAY_TIMEOUT, timeout)),
        }
    }
}

impl fmt::Debug for Caller {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Caller")
            .field("head", &self.head)
            .field("init_payload", &self.init_payload)
            .finish_non_exhaustive()
    }
}

fn lock(terms: &Mutex<Terms>) -> MutexGuard<'_, Terms> {
    terms.lock().unwrap_or_else(PoisonError::into_inner)
}

fn join_cookies(headers: &mut HeaderMap) {
    let cookies = headers.get_all(header::COOKIE);
    if cookies.iter().nth(1).is_some() {
        let parts: Vec<_> = cookies.iter().map(HeaderValue::as_bytes).collect();
        let mut joined =
            HeaderValue::from_bytes(&parts.join(&b"; "[..])).expect("each part is valid");
        joined.set_sensitive(cookies.iter().any(HeaderValue::is_sensitive));
        headers.insert(header::COOKIE, joined);
    }
}
