//! The server mode of the examples.

use std::env;
use std::io::{self, ErrorKind};
use std::net::{Ipv4Addr, SocketAddr};

use axum::Router;
use axum::response::Redirect;
use axum::routing::get;
use futures_util::future::join_all;
use gql_http::{Endpoint, GraphiQL, Listener};
use tokio::net::TcpListener;

/// Serves one endpoint until Ctrl-C, with a GraphiQL that opens on `sample`, and prints its address.
pub async fn serve(endpoint: Endpoint, sample: &str) -> io::Result<()> {
    let mut server = Server::bind().await?;
    let url = server.mount("/graphql", endpoint, sample);
    println!("Open {url} in a browser. Ctrl-C stops the server.");
    server.run().await
}

/// A server on loopback.
///
/// The environment may set `PORT`, and `GRAPHIQL_ASSETS` for a local copy of GraphiQL's files.
pub struct Server {
    socket: TcpListener,
    address: SocketAddr,
    endpoints: Vec<(&'static str, Endpoint)>,
}

impl Server {
    /// Takes the port.
    pub async fn bind() -> io::Result<Self> {
        let socket = bind().await?;
        Ok(Self {
            address: socket.local_addr()?,
            socket,
            endpoints: Vec::new(),
        })
    }

    /// Adds an endpoint, with a GraphiQL that opens on `sample`, and gives its URL.
    pub fn mount(&mut self, path: &'static str, endpoint: Endpoint, sample: &str) -> String {
        let mut graphiql = GraphiQL::new().with_default_query(sample);
        if let Ok(url) = env::var("GRAPHIQL_ASSETS") {
            graphiql = graphiql.with_assets_url(url);
        }
        self.endpoints
            .push((path, endpoint.with_graphiql(graphiql)));
        format!("http://{}{path}", self.address)
    }

    /// Serves until Ctrl-C.
    pub async fn run(self) -> io::Result<()> {
        let Some((home, first)) = self.endpoints.first() else {
            return Err(io::Error::other("there is no endpoint to serve"));
        };
        let listener = Listener::new(self.socket, first);
        let mut app = Router::new().route("/", get(Redirect::temporary(home)));
        for (path, endpoint) in &self.endpoints {
            app = app.route_service(path, endpoint.clone());
        }
        let endpoints = self.endpoints.clone();
        let stopped = async move {
            _ = tokio::signal::ctrl_c().await;
            shut_down(&endpoints).await;
        };
        axum::serve(listener, app)
            .with_graceful_shutdown(stopped)
            .await?;
        // A client may have left a mutation behind while the server was stopping.
        shut_down(&self.endpoints).await;
        Ok(())
    }
}

async fn shut_down(endpoints: &[(&str, Endpoint)]) {
    join_all(endpoints.iter().map(|(_, endpoint)| endpoint.shutdown())).await;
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
