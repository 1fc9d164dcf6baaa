//! Who is asking, and the callback that turns that into per-request data.

use std::sync::Arc;

use futures_util::future::BoxFuture;
use gql_core::{Map, RequestData};
use http::request::Parts;
use http::{Extensions, HeaderMap, Method, StatusCode, Uri};

use crate::{Endpoint, Refusal, user_code};

pub(crate) type Identify =
    Arc<dyn Fn(Caller) -> BoxFuture<'static, Result<RequestData, Refusal>> + Send + Sync>;

/// What the callback of [`Endpoint::with_request_data`] knows about a client.
///
/// For a WebSocket, the HTTP parts are those of its handshake.
#[derive(Debug)]
pub struct Caller {
    head: Parts,
    init_payload: Option<Map>,
}

impl Caller {
    pub(crate) fn new(head: Parts, init_payload: Option<Map>) -> Self {
        Self { head, init_payload }
    }

    /// The request's headers.
    pub fn headers(&self) -> &HeaderMap {
        &self.head.headers
    }

    /// The first header of this name, if it is text.
    pub fn header(&self, name: &str) -> Option<&str> {
        self.head.headers.get(name)?.to_str().ok()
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
        &self.head.extensions
    }

    /// The payload of a WebSocket's `connection_init`, empty if it had none. `None` over HTTP.
    pub fn init_payload(&self) -> Option<&Map> {
        self.init_payload.as_ref()
    }

    /// Asks the application for this client's data.
    pub(crate) async fn admit(self, endpoint: &Endpoint) -> Result<RequestData, Refusal> {
        let Some(identify) = &endpoint.settings.identify else {
            return Ok(RequestData::new());
        };
        match user_code::contain(endpoint.limits(), async { identify(self).await }).await {
            Ok(verdict) => verdict,
            Err(panic) if panic.is_internal() => Err(panic.into()),
            Err(timeout) => Err(Refusal::new(StatusCode::GATEWAY_TIMEOUT, timeout)),
        }
    }
}
