//! Serves a test schema to the real clients in `interop/`, on a free port: a subgraph by its name,
//! or else the one for the transports.

use std::time::Duration;

use gql_http::Endpoint;
use gql_tests::{subgraphs, transport};

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let endpoint = match std::env::args().nth(1).as_deref() {
        None => Endpoint::new(transport::builder().0.build()?)
            .with_request_data(transport::identify)
            // Often enough that every client meets some between its events.
            .with_keep_alive(Duration::from_millis(20)),
        Some("catalog") => Endpoint::new(subgraphs::catalog::schema()),
        Some("ratings") => Endpoint::new(subgraphs::ratings::schema()),
        Some("shipping") => Endpoint::new(subgraphs::shipping::schema()),
        Some(_) => return Err("usage: interop-server [catalog | ratings | shipping]".into()),
    };
    Ok(gql_tests::serve(endpoint, 0).await?)
}
