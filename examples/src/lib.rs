//! What the examples share.

mod server;

use std::io::{self, Write};

use futures_util::StreamExt;
use gql_core::{Request, Schema};

pub use server::{Server, serve};

/// Runs `request`, and prints each response as one line of JSON.
pub async fn print_responses(schema: &Schema, request: Request) -> io::Result<()> {
    let mut responses = schema.subscribe(request);
    while let Some(response) = responses.next().await {
        writeln!(io::stdout(), "{response}")?;
    }
    Ok(())
}
