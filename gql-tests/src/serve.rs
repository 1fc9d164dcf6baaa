//! The server mode of the test programs.

use std::io;
use std::net::Ipv4Addr;

use axum::Router;
use gql_http::{Endpoint, Listener};
use tokio::net::TcpListener;

/// Serves at `/graphql` on loopback until Ctrl-C, and prints the address. Port 0 picks a free one.
pub async fn serve(endpoint: Endpoint, port: u16) -> io::Result<()> {
    serve_wrapped(endpoint, port, |app| app).await
}

/// As [`serve`], with the layers that `wrap` adds.
pub async fn serve_wrapped(
    endpoint: Endpoint,
    port: u16,
    wrap: impl FnOnce(Router) -> Router,
) -> io::Result<()> {
    let socket = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).await?;
    println!("http://{}/graphql", socket.local_addr()?);
    let listener = Listener::new(socket, &endpoint);
    let app = wrap(Router::new().route_service("/graphql", endpoint.clone()));
    let stopping = endpoint.clone();
    let stopped = async move {
        _ = tokio::signal::ctrl_c().await;
        stopping.shutdown().await;
    };
    axum::serve(listener, app)
        .with_graceful_shutdown(stopped)
        .await?;
    endpoint.shutdown().await;
    Ok(())
}
