//! Serves a test schema to the real clients in `interop/`, on a free port: a subgraph by its name,
//! or else the one for the transports.

use std::error::Error;
use std::time::Duration;

use gql_http::{Endpoint, Refusal, TrustedDocuments};
use gql_tests::subgraphs;
use gql_tests::transport::{self, User};

const USAGE: &str = "usage: interop-server [defaults | members | trusted MANIFEST | catalog | ratings | shipping | billing | tagged]";

#[tokio::main]
async fn main() -> Result<(), Box<dyn Error>> {
    let shelf =
        Endpoint::new(transport::builder().0.build()?).with_request_data(transport::identify);
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let endpoint = match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        // Often enough that every client meets some keep-alives between its events.
        [] => shelf.with_keep_alive(Duration::from_millis(20)),
        ["defaults"] => shelf,
        ["members"] => for_members(shelf),
        ["trusted", manifest] => {
            let documents = TrustedDocuments::from_manifest(&std::fs::read_to_string(manifest)?)?;
            shelf.with_trusted_documents(documents.exclusive())
        }
        ["catalog"] => Endpoint::new(subgraphs::catalog::schema()),
        ["ratings"] => Endpoint::new(subgraphs::ratings::schema()),
        ["shipping"] => Endpoint::new(subgraphs::shipping::schema()),
        ["billing"] => Endpoint::new(subgraphs::billing::builder().build()?),
        ["tagged"] => Endpoint::new(subgraphs::billing::with_cache_tags().build()?),
        _ => return Err(USAGE.into()),
    };
    Ok(gql_tests::serve(endpoint, 0).await?)
}

/// Refuses anonymous clients, and lets a bearer token stand in for a preflight header.
fn for_members(endpoint: Endpoint) -> Endpoint {
    endpoint
        .with_preflight_header(http::header::AUTHORIZATION)
        .with_request_data(async |caller| {
            let data = transport::identify(caller).await?;
            match data.get::<User>() {
                Some(_) => Ok(data),
                None => Err(Refusal::unauthenticated("Sign in first.")),
            }
        })
}
