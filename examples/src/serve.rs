//! The server mode of the examples.

use std::env;
use std::io::{self, ErrorKind};
use std::net::Ipv4Addr;

use axum::Router;
use axum::response::Redirect;
use axum::routing::get;
use gql_http::{Endpoint, GraphiQL, Listener};
use tokio::net::TcpListener;

/// Serves on loopback until Ctrl-C, with a GraphiQL that opens on `sample`, and prints the address.
///
/// The environment may set `PORT`, and `GRAPHIQL_ASSETS` for a local copy of GraphiQL's files.
pub async fn serve(endpoint: Endpoint, sample: &str) -> io::Result<()> {
    let mut graphiql = GraphiQL::new().with_default_query(sample);
    if let Ok(url) = env::var("GRAPHIQL_ASSETS") {
        graphiql = graphiql.with_assets_url(url);
    }
    let endpoint = endpoint.with_graphiql(graphiql);
    let app = Router::new()
        .route_service("/graphql", endpoint.clone())
        .route("/", get(Redirect::temporary("/graphql")));

    let socket = bind().await?;
    println!(
        "Open http://{}/graphql in a browser. Ctrl-C stops the server.",
        socket.local_addr()?
    );
    let listener = Listener::new(socket, &endpoint);
    let stopped = async move {
        _ = tokio::signal::ctrl_c().await;
        endpoint.shutdown().await;
    };
    axum::serve(listener, app)
        .with_graceful_shutdown(stopped)
        .await
}

/// Binds `PORT`. Without it, 8000, or any free port if that is taken.
async fn bind() -> io::Result<TcpListener> {
    let on = |port: u16| TcpListener::bind((Ipv4Addr::LOCALHOST, port));
    let Ok(port) = env::var("PORT") else {
        return match on(8000).await {
            Err(error) if error.kind() == ErrorKind::AddrInUse => on(0).await,
            bound => bound,
        };
    };
    let invalid = |_| io::Error::other(format!("PORT must be a number up to 65535, not `{port}`"));
    on(port.parse().map_err(invalid)?).await
}
