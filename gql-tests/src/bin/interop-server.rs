//! Serves the transport test schema to the real clients in `interop/`, on a free port.

use std::time::Duration;

use gql_http::Endpoint;
use gql_tests::transport;

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let endpoint = Endpoint::new(transport::builder().0.build()?)
        .with_context(transport::identify)
        // Often enough that every client meets some between its events.
        .with_keep_alive(Duration::from_millis(20));
    Ok(gql_tests::serve(endpoint, 0).await?)
}
