//! The server mode of the test programs.

use std::io;
use std::net::Ipv4Addr;

use gql_http::{Endpoint, Listener};
use tokio::net::TcpListener;

/// Serves at `/graphql` on loopback until Ctrl-C, and prints the address. Port 0 picks a free one.
pub async fn serve(endpoint: Endpoint, port: u16) -> io::Result<()> {
    let socket = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).await?;
    println!("http://{}/graphql", socket.local_addr()?);
    let listener = Listener::new(socket, &endpoint);
    let app = axum::Router::new().route_service("/graphql", endpoint.clone());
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
