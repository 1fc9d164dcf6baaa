//! Checks a request to open a WebSocket, and picks its subprotocol.

use http::header::{self, HeaderMap, HeaderName, HeaderValue};
use http::request::Parts;
use http::{Method, StatusCode, Version};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio_tungstenite::tungstenite::handshake::derive_accept_key;

use super::{Protocol, socket};
use crate::refusal::quote;
use crate::response::Responder;
use crate::{Endpoint, GraphQLResponse, Refusal, ResponseBody, codes};

pub(crate) fn is_handshake(head: &Parts) -> bool {
    match head.method {
        Method::GET => tokens(&head.headers, header::UPGRADE)
            .any(|name| name.eq_ignore_ascii_case("websocket")),
        Method::CONNECT => {
            head.version == Version::HTTP_2
                && head.headers.contains_key(header::SEC_WEBSOCKET_VERSION)
        }
        _ => false,
    }
}

pub(crate) struct Handshake {
    pub endpoint: Endpoint,
    pub head: Parts,
}

impl Handshake {
    /// Gives the response that opens the socket, and serves the connection that `upgraded` then yields.
    pub fn accept<T>(
        self,
        upgraded: impl Future<Output = Option<T>> + Send + 'static,
    ) -> Result<http::Response<ResponseBody>, Box<GraphQLResponse>>
    where
        T: AsyncRead + AsyncWrite + Send + Unpin + 'static,
    {
        let protocol = offered(&self.head).min();
        let response = self.check_origin().and_then(|()| self.response(protocol));
        let response = response.map_err(|refusal| self.refuse(refusal))?;
        self.endpoint.clone().spawn(async move {
            if let Some(io) = upgraded.await {
                socket::serve(io, self.endpoint, protocol, self.head).await;
            }
        });
        Ok(response)
    }

    pub fn refuse(&self, refusal: Refusal) -> GraphQLResponse {
        Responder::new(self.endpoint.clone(), &self.head.headers).refuse(refusal)
    }

    /// Browsers send cookies with a WebSocket from any page, and apply no CORS to it.
    fn check_origin(&self) -> Result<(), Refusal> {
        let Some(origin) = self.head.headers.get(header::ORIGIN) else {
            return Ok(());
        };
        let origin = String::from_utf8_lossy(origin.as_bytes());
        let host = self
            .head
            .headers
            .get(header::HOST)
            .and_then(|host| host.to_str().ok());
        let host = host.or_else(|| Some(self.head.uri.authority()?.as_str()));
        let mut allowed = self.endpoint.settings.allowed_origins.iter();
        // No page has such an origin. Apollo iOS 1.x sends the socket's own address.
        let is_native = origin.starts_with("ws://") || origin.starts_with("wss://");
        if is_native
            || host.is_some_and(|host| is_same_origin(&origin, host))
            || allowed.any(|allowed| allowed == "*" || allowed.eq_ignore_ascii_case(&origin))
        {
            return Ok(());
        }
        let origin = quote(&origin);
        let message = format!(
            "Pages of {origin} may not open a WebSocket here. `Endpoint::with_allowed_origin` allows it."
        );
        Err(Refusal::coded(
            StatusCode::FORBIDDEN,
            codes::ORIGIN_NOT_ALLOWED,
            message,
        ))
    }

    fn response(
        &self,
        protocol: Option<Protocol>,
    ) -> Result<http::Response<ResponseBody>, Refusal> {
        if !tokens(&self.head.headers, header::SEC_WEBSOCKET_VERSION).any(|version| version == "13")
        {
            let refusal = Refusal::malformed("Only version 13 of WebSocket is supported.");
            return Err(refusal.with_header(
                header::SEC_WEBSOCKET_VERSION,
                HeaderValue::from_static("13"),
            ));
        }
        let mut response = http::Response::new(ResponseBody::full(""));
        if self.head.method == Method::GET {
            *response.status_mut() = StatusCode::SWITCHING_PROTOCOLS;
            let headers = response.headers_mut();
            headers.insert(header::CONNECTION, HeaderValue::from_static("upgrade"));
            headers.insert(header::UPGRADE, HeaderValue::from_static("websocket"));
            headers.insert(header::SEC_WEBSOCKET_ACCEPT, self.accept_key()?);
        }
        if let Some(protocol) = protocol {
            response.headers_mut().insert(
                header::SEC_WEBSOCKET_PROTOCOL,
                HeaderValue::from_static(protocol.name()),
            );
        }
        Ok(response)
    }

    fn accept_key(&self) -> Result<HeaderValue, Refusal> {
        let upgrades = tokens(&self.head.headers, header::CONNECTION)
            .any(|token| token.eq_ignore_ascii_case("upgrade"));
        match self.head.headers.get(header::SEC_WEBSOCKET_KEY) {
            Some(key) if upgrades => Ok(derive_accept_key(key.as_bytes())
                .try_into()
                .expect("base64 is ASCII")),
            _ => Err(Refusal::malformed(
                "A WebSocket handshake needs `Connection: upgrade` and a `Sec-WebSocket-Key`.",
            )),
        }
    }
}

/// The subprotocols that the client offers, of those that we speak.
pub(super) fn offered(head: &Parts) -> impl Iterator<Item = Protocol> {
    tokens(&head.headers, header::SEC_WEBSOCKET_PROTOCOL).filter_map(Protocol::named)
}

fn is_same_origin(origin: &str, host: &str) -> bool {
    let (authority, default_port) = match origin.split_once("://") {
        Some(("http", authority)) => (authority, ":80"),
        Some(("https", authority)) => (authority, ":443"),
        _ => return false,
    };
    let [authority, host] =
        [authority, host].map(|name| name.strip_suffix(default_port).unwrap_or(name));
    authority.eq_ignore_ascii_case(host)
}

fn tokens(headers: &HeaderMap, name: HeaderName) -> impl Iterator<Item = &str> {
    let values = headers
        .get_all(name)
        .into_iter()
        .filter_map(|value| value.to_str().ok());
    values.flat_map(|value| value.split(',')).map(str::trim)
}
