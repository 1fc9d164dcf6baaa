//! Just enough of each protocol to read results.

use std::net::SocketAddr;

use axum::body::Body;
use futures_util::{SinkExt, StreamExt, TryStreamExt};
use hyper::client::conn::http1::{self, SendRequest};
use hyper_util::rt::TokioIo;
use serde_json::{Value, json};
use tokio::io::{AsyncBufRead, AsyncBufReadExt, Lines};
use tokio::net::{TcpSocket, TcpStream};
use tokio_tungstenite::WebSocketStream;
use tokio_tungstenite::tungstenite::Message;
use tokio_tungstenite::tungstenite::client::IntoClientRequest;
use tokio_tungstenite::tungstenite::protocol::WebSocketConfig;
use tokio_util::io::StreamReader;

use crate::Result;

/// Every connection ends with a reset, and has a small buffer so that a slow reader soon pushes back.
async fn dial(address: SocketAddr) -> Result<TcpStream> {
    let socket = TcpSocket::new_v4()?;
    socket.set_recv_buffer_size(128 * 1024)?;
    let stream = socket.connect(address).await?;
    stream.set_nodelay(true)?;
    stream.set_zero_linger()?;
    Ok(stream)
}

pub struct Http(SendRequest<String>);

impl Http {
    pub async fn connect(address: SocketAddr) -> Result<Self> {
        let (sender, connection) = http1::handshake(TokioIo::new(dial(address).await?)).await?;
        tokio::spawn(connection);
        Ok(Self(sender))
    }

    async fn post(&mut self, accept: &str, json: &Value) -> Result<Body> {
        let request = http::Request::post("/graphql")
            .header("content-type", "application/json")
            .header("accept", accept);
        self.0.ready().await?;
        Ok(Body::new(
            self.0
                .send_request(request.body(json.to_string())?)
                .await?
                .into_body(),
        ))
    }

    pub async fn text(&mut self, accept: &str, json: &Value) -> Result<String> {
        Ok(String::from_utf8(
            axum::body::to_bytes(self.post(accept, json).await?, usize::MAX)
                .await?
                .into(),
        )?)
    }

    pub async fn query(&mut self, query: &str) -> Result<Value> {
        Ok(serde_json::from_str(
            &self
                .text("application/json", &json!({"query": query}))
                .await?,
        )?)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Transport {
    Socket,
    LegacySocket,
    Sse,
    Multipart,
}

impl Transport {
    pub const ALL: [Self; 4] = [Self::Socket, Self::LegacySocket, Self::Sse, Self::Multipart];

    pub fn is_socket(self) -> bool {
        matches!(self, Self::Socket | Self::LegacySocket)
    }
}

/// One connection, with one subscription over HTTP or several over WebSocket.
pub enum Subscriber {
    Socket {
        stream: Box<WebSocketStream<TcpStream>>,
        running: u64,
    },
    Stream(Lines<Box<dyn AsyncBufRead + Send + Unpin>>),
}

impl Subscriber {
    pub async fn connect(
        address: SocketAddr,
        transport: Transport,
        query: &str,
        count: u64,
    ) -> Result<Self> {
        let request = json!({"query": query});
        match transport {
            Transport::Socket => {
                Self::socket(
                    address,
                    "graphql-transport-ws",
                    "subscribe",
                    &request,
                    count,
                )
                .await
            }
            Transport::LegacySocket => {
                Self::socket(address, "graphql-ws", "start", &request, count).await
            }
            Transport::Sse => Self::stream(address, "text/event-stream", &request).await,
            Transport::Multipart => {
                Self::stream(address, "multipart/mixed;subscriptionSpec=1.0", &request).await
            }
        }
    }

    async fn socket(
        address: SocketAddr,
        protocol: &str,
        start: &str,
        request: &Value,
        count: u64,
    ) -> Result<Self> {
        let mut handshake = format!("ws://{address}/graphql").into_client_request()?;
        handshake
            .headers_mut()
            .insert("sec-websocket-protocol", protocol.parse()?);
        let config = WebSocketConfig::default().read_buffer_size(8 * 1024);
        let (mut stream, _) = tokio_tungstenite::client_async_with_config(
            handshake,
            dial(address).await?,
            Some(config),
        )
        .await?;
        stream
            .send(Message::text(r#"{"type":"connection_init"}"#))
            .await?;
        for id in 0..count {
            stream
                .send(Message::text(
                    json!({"type": start, "id": id.to_string(), "payload": request}).to_string(),
                ))
                .await?;
        }
        Ok(Self::Socket {
            stream: Box::new(stream),
            running: count,
        })
    }

    async fn stream(address: SocketAddr, accept: &str, request: &Value) -> Result<Self> {
        let body = Http::connect(address).await?.post(accept, request).await?;
        let reader: Box<dyn AsyncBufRead + Send + Unpin> = Box::new(StreamReader::new(
            body.into_data_stream().map_err(std::io::Error::other),
        ));
        Ok(Self::Stream(reader.lines()))
    }

    /// The next result and the index of its subscription, or `None` when all are complete.
    pub async fn next(&mut self) -> Result<Option<(usize, Value)>> {
        match self {
            Self::Socket { stream, running } => next_on_socket(stream, running).await,
            Self::Stream(lines) => {
                while let Some(line) = lines.next_line().await? {
                    let json = line.trim_start_matches("data: ");
                    if json.starts_with("{\"") {
                        let mut result: Value = serde_json::from_str(json)?;
                        return Ok(Some((
                            0,
                            result.get_mut("payload").map(Value::take).unwrap_or(result),
                        )));
                    }
                }
                Ok(None)
            }
        }
    }
}

async fn next_on_socket(
    stream: &mut WebSocketStream<TcpStream>,
    running: &mut u64,
) -> Result<Option<(usize, Value)>> {
    while *running > 0 {
        let Message::Text(text) = stream
            .next()
            .await
            .ok_or("the server closed a live socket")??
        else {
            continue;
        };
        let mut message: Value = serde_json::from_str(&text)?;
        match message["type"].as_str() {
            Some("next" | "data") => {
                return Ok(Some((
                    message["id"].as_str().ok_or("no id")?.parse()?,
                    message["payload"].take(),
                )));
            }
            Some("complete") => *running -= 1,
            Some("connection_ack" | "ka" | "ping") => {}
            _ => return Err(format!("unexpected message: {message}").into()),
        }
    }
    Ok(None)
}
