//! A TCP listener that suits streams.

use std::io;
use std::net::SocketAddr;
use std::time::Duration;

use tokio::net::{TcpListener, TcpStream};

use crate::Endpoint;
use crate::stall::Watched;

/// A listener for `axum::serve` that sends small events at once, and closes the connection of a
/// client that stops reading.
///
/// The endpoint drops such a client's operation on any listener, but a service has no way to close an
/// HTTP connection whose write is stuck. It would stay open, and hold up a graceful shutdown.
///
/// ```no_run
/// # async fn run(endpoint: gql_http::Endpoint) -> std::io::Result<()> {
/// let socket = tokio::net::TcpListener::bind("127.0.0.1:8000").await?;
/// let listener = gql_http::Listener::new(socket, &endpoint);
/// axum::serve(listener, axum::Router::new().route_service("/graphql", endpoint)).await
/// # }
/// ```
///
/// For axum to give handlers a `ConnectInfo<SocketAddr>`, wrap it with `ListenerExt::tap_io`.
#[derive(Debug)]
pub struct Listener {
    socket: TcpListener,
    stall_timeout: Duration,
}

impl Listener {
    /// Applies the endpoint's [stall timeout](crate::TransportLimits::with_stall_timeout) to every connection.
    pub fn new(socket: TcpListener, endpoint: &Endpoint) -> Self {
        Self {
            socket,
            stall_timeout: endpoint.limits().stall_timeout(),
        }
    }
}

impl axum::serve::Listener for Listener {
    type Io = Watched<TcpStream>;
    type Addr = SocketAddr;

    async fn accept(&mut self) -> (Self::Io, SocketAddr) {
        let (stream, peer) = axum::serve::Listener::accept(&mut self.socket).await;
        if let Err(error) = stream.set_nodelay(true) {
            tracing::debug!(%error, "cannot set TCP_NODELAY");
        }
        (Watched::new(stream, self.stall_timeout), peer)
    }

    fn local_addr(&self) -> io::Result<SocketAddr> {
        self.socket.local_addr()
    }
}
