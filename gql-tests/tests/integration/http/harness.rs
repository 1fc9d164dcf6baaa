//! Clients for an endpoint.

use std::convert::Infallible;
use std::future::poll_fn;
use std::net::SocketAddr;
use std::pin::Pin;
use std::sync::Arc;
use std::time::Duration;

use axum::body::{Body, HttpBody};
use futures_util::{SinkExt, StreamExt};
use gql_http::{Endpoint, ResponseBody, TransportLimits};
use gql_tests::transport::{self, Probe};
use http::{HeaderMap, Request};
use hyper::body::Incoming;
use hyper_util::rt::TokioIo;
use hyper_util::service::TowerToHyperService;
use serde_json::{Value, json};
use tokio::io::{AsyncRead, AsyncWrite, DuplexStream};
use tokio::net::TcpStream;
use tokio_tungstenite::WebSocketStream;
use tokio_tungstenite::tungstenite::client::IntoClientRequest;
use tokio_tungstenite::tungstenite::{self, Message};
use tower_service::Service;

pub const MODERN: &str = "graphql-transport-ws";
pub const LEGACY: &str = "graphql-ws";
pub const SSE: &str = "text/event-stream";
pub const APOLLO: &str =
    "multipart/mixed;boundary=graphql;subscriptionSpec=1.0,application/json;q=0.9";
pub const NEW_JSON: &str = "application/graphql-response+json";

pub fn probed() -> (Endpoint, Arc<Probe>) {
    let (builder, probe) = transport::builder();
    (
        Endpoint::new(builder.build().unwrap()).with_request_data(transport::identify),
        probe,
    )
}

pub fn endpoint() -> Endpoint {
    probed().0
}

pub fn limited(change: impl FnOnce(TransportLimits) -> TransportLimits) -> Endpoint {
    endpoint().with_limits(change(TransportLimits::default()))
}

/// Lets every other task run until it waits.
pub async fn settle() {
    tokio::time::sleep(Duration::from_millis(1)).await;
}

pub struct Call(pub Request<Body>);

pub fn post(body: impl Into<Body>) -> Call {
    Call(Request::post("/graphql").body(body.into()).unwrap())
        .header("content-type", "application/json")
}

pub fn send(json: Value) -> Call {
    post(json.to_string())
}

pub fn query(text: &str) -> Call {
    send(json!({"query": text}))
}

/// Encodes only what a URL cannot hold, so tests can write escapes of their own.
pub fn get(parameters: &str) -> Call {
    let encode = |c: char| {
        if " \"{}[]".contains(c) {
            format!("%{:02X}", c as u8)
        } else {
            c.to_string()
        }
    };
    let parameters: String = parameters.chars().map(encode).collect();
    Call(
        Request::get(format!("/graphql?{parameters}"))
            .body(Body::empty())
            .unwrap(),
    )
}

impl Call {
    pub fn header(mut self, name: &'static str, value: &str) -> Self {
        self.0.headers_mut().insert(name, value.parse().unwrap());
        self
    }

    pub fn without(mut self, name: &'static str) -> Self {
        self.0.headers_mut().remove(name);
        self
    }

    pub fn accept(self, value: &str) -> Self {
        self.header("accept", value)
    }

    pub async fn open(self, endpoint: &Endpoint) -> http::Response<ResponseBody> {
        endpoint.clone().call(self.0).await.unwrap()
    }

    pub async fn over_tcp(self, address: SocketAddr) -> http::Response<Body> {
        let io = TokioIo::new(TcpStream::connect(address).await.unwrap());
        let (mut sender, connection) = hyper::client::conn::http1::handshake(io).await.unwrap();
        tokio::spawn(connection);
        let response = sender.send_request(self.header("host", "localhost").0);
        response.await.unwrap().map(Body::new)
    }

    pub async fn to(self, endpoint: &Endpoint) -> Reply {
        Reply::read(self.open(endpoint).await.map(Body::new)).await
    }
}

#[derive(Debug)]
pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub text: String,
}

impl Reply {
    pub async fn read(response: http::Response<Body>) -> Self {
        let (head, body) = response.into_parts();
        let bytes = axum::body::to_bytes(body, usize::MAX).await.unwrap();
        Self {
            status: head.status.as_u16(),
            headers: head.headers,
            text: String::from_utf8(bytes.into()).unwrap(),
        }
    }

    pub fn header(&self, name: &str) -> &str {
        self.headers
            .get(name)
            .map_or("", |value| value.to_str().unwrap())
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.text).unwrap_or_else(|_| panic!("not JSON: {self:?}"))
    }

    #[track_caller]
    pub fn data(&self) -> Value {
        assert_eq!((self.status, self.json().get("errors")), (200, None));
        self.json()["data"].take()
    }

    /// The JSON of each event or part.
    pub fn payloads(&self) -> Vec<Value> {
        let lines = self
            .text
            .lines()
            .map(|line| line.trim_start_matches("data: "));
        lines
            .filter(|line| line.starts_with('{'))
            .map(|line| serde_json::from_str(line).unwrap())
            .collect()
    }

    #[track_caller]
    pub fn assert_refused(&self, status: u16, code: &str, cause: &str) {
        assert_eq!(self.status, status, "{self:?}");
        assert_eq!(self.json().get("data"), None);
        assert_error(&self.json()["errors"][0], code, cause);
    }
}

#[track_caller]
pub fn assert_error(error: &Value, code: &str, cause: &str) {
    assert_eq!(error["extensions"]["code"], code, "{error}");
    assert!(
        error["message"].as_str().unwrap().contains(cause),
        "{error}"
    );
}

pub async fn next_chunk(body: &mut ResponseBody) -> Option<std::io::Result<String>> {
    let frame = poll_fn(|cx| Pin::new(&mut *body).poll_frame(cx)).await?;
    Some(frame.map(|frame| String::from_utf8(frame.into_data().unwrap().into()).unwrap()))
}

/// A multipart request whose parts are `(name, content)`.
pub fn form(parts: &[(&str, &[u8])]) -> Call {
    form_with(form_body(parts))
}

/// Sends one file to `hold`, which gives its size as `id`.
pub fn upload(content: &[u8]) -> Call {
    form_with(upload_body(
        "mutation($f: Upload!) { hold(file: $f) { id } }",
        content,
    ))
}

fn upload_body(query: &str, content: &[u8]) -> Vec<u8> {
    let operations = json!({"query": query, "variables": {"f": null}}).to_string();
    form_body(&[
        ("operations", operations.as_bytes()),
        ("map", br#"{"a": ["variables.f"]}"#),
        ("a", content),
    ])
}

pub fn form_with(body: impl Into<Body>) -> Call {
    post(body)
        .header("content-type", "multipart/form-data; boundary=\"=_cut\"")
        .header("graphql-require-preflight", "1")
}

pub fn form_body(parts: &[(&str, &[u8])]) -> Vec<u8> {
    let mut body = Vec::new();
    for (name, content) in parts {
        let is_file = !["operations", "map"].contains(name);
        let file = if is_file {
            format!("; filename=\"{name}.bin\"\r\nContent-Type: image/png")
        } else {
            String::new()
        };
        body.extend(
            format!("--=_cut\r\nContent-Disposition: form-data; name=\"{name}\"{file}\r\n\r\n")
                .bytes(),
        );
        body.extend([*content, b"\r\n"].concat());
    }
    body.extend(b"--=_cut--\r\n");
    body
}

pub fn tasks() -> usize {
    tokio::runtime::Handle::current()
        .metrics()
        .num_alive_tasks()
}

/// The bytes of a POST.
pub fn raw(headers: &str, body: &[u8]) -> Vec<u8> {
    let head = format!(
        "POST /graphql HTTP/1.1\r\nHost: localhost\r\n{headers}\r\nContent-Length: {}\r\n\r\n",
        body.len()
    );
    [head.as_bytes(), body].concat()
}

pub fn raw_query(accept: &str, query: &str) -> Vec<u8> {
    raw(
        &format!("Content-Type: application/json\r\nAccept: {accept}"),
        json!({"query": query}).to_string().as_bytes(),
    )
}

/// Sends a file of 5,000 bytes as `$f`.
pub fn raw_upload(query: &str) -> Vec<u8> {
    raw(
        "Content-Type: multipart/form-data; boundary=\"=_cut\"\r\nGraphQL-Require-Preflight: 1",
        &upload_body(query, &[0; 5000]),
    )
}

/// An HTTP connection in memory.
pub fn dial(endpoint: &Endpoint) -> DuplexStream {
    dial_service(endpoint.clone())
}

pub fn dial_service<S, B>(service: S) -> DuplexStream
where
    S: Service<Request<Incoming>, Response = http::Response<B>, Error = Infallible, Future: Send>,
    S: Clone + Send + 'static,
    B: HttpBody<Data: Send, Error: Into<axum::BoxError>> + Send + 'static,
{
    let (client, server) = tokio::io::duplex(16 * 1024);
    tokio::spawn(
        hyper::server::conn::http1::Builder::new()
            .serve_connection(TokioIo::new(server), TowerToHyperService::new(service))
            .with_upgrades(),
    );
    client
}

pub struct Socket<T = DuplexStream> {
    pub stream: WebSocketStream<T>,
    is_legacy: bool,
}

impl Socket {
    pub async fn connect(endpoint: &Endpoint, protocol: &str) -> Self {
        Self::over(dial(endpoint), &[("sec-websocket-protocol", protocol)])
            .await
            .unwrap()
    }

    pub async fn ready(endpoint: &Endpoint, protocol: &str) -> Self {
        let mut socket = Self::connect(endpoint, protocol).await;
        socket.init(json!({})).await;
        socket
    }
}

impl<T: AsyncRead + AsyncWrite + Unpin> Socket<T> {
    pub async fn over(io: T, headers: &[(&'static str, &str)]) -> Result<Self, tungstenite::Error> {
        let mut request = "ws://localhost:8000/graphql".into_client_request()?;
        for (name, value) in headers {
            request.headers_mut().insert(*name, value.parse().unwrap());
        }
        let (stream, response) = tokio_tungstenite::client_async(request, io).await?;
        Ok(Self {
            stream,
            is_legacy: response
                .headers()
                .get("sec-websocket-protocol")
                .is_some_and(|name| name == LEGACY),
        })
    }

    pub async fn init(&mut self, payload: Value) {
        self.send(json!({"type": "connection_init", "payload": payload}))
            .await;
        assert_eq!(self.next().await, json!({"type": "connection_ack"}));
        if self.is_legacy {
            assert_eq!(self.next().await, json!({"type": "ka"}));
        }
    }

    pub async fn send(&mut self, message: Value) {
        self.stream
            .send(Message::text(message.to_string()))
            .await
            .unwrap();
    }

    pub async fn start(&mut self, id: &str, query: &str) {
        self.start_with(id, json!({"query": query})).await;
    }

    pub async fn start_with(&mut self, id: &str, request: Value) {
        self.send(json!({"type": if self.is_legacy { "start" } else { "subscribe" }, "id": id, "payload": request})).await;
    }

    pub async fn stop(&mut self, id: &str) {
        self.send(json!({"type": if self.is_legacy { "stop" } else { "complete" }, "id": id}))
            .await;
    }

    /// The next message. A close frame is given as `{"close": code, "reason": text}`.
    pub async fn next(&mut self) -> Value {
        loop {
            match self
                .stream
                .next()
                .await
                .expect("the socket is open")
                .unwrap()
            {
                Message::Text(text) => return serde_json::from_str(&text).unwrap(),
                Message::Close(Some(frame)) => {
                    return json!({"close": u16::from(frame.code), "reason": frame.reason.as_str()});
                }
                _ => {}
            }
        }
    }

    /// The messages up to the next `complete` or `error`, without keep-alives.
    pub async fn rest(&mut self) -> Vec<Value> {
        let mut messages = Vec::new();
        loop {
            let message = self.next().await;
            let kind = message["type"]
                .as_str()
                .unwrap_or_else(|| panic!("{message}"))
                .to_owned();
            if kind != "ping" && kind != "ka" {
                messages.push(message);
            }
            if kind == "complete" || kind == "error" {
                return messages;
            }
        }
    }

    pub async fn assert_closed(&mut self, code: u16, cause: &str) {
        let mut message = self.next().await;
        if self.is_legacy && message["type"] == "connection_error" {
            message = self.next().await;
        }
        assert_eq!(message["close"], code, "{message}");
        assert!(
            message["reason"].as_str().unwrap().contains(cause),
            "{message}"
        );
    }
}
