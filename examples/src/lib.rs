//! What the examples share.

mod server;

use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

use futures_util::StreamExt;
use gql_core::{Request, Schema};

pub use server::{Server, serve};

/// Prints a failure as its message, where a `main` that returned it would print its `Debug` form.
pub fn exit_code(result: Result<(), impl Display>) -> ExitCode {
    let Err(error) = result else {
        return ExitCode::SUCCESS;
    };
    eprintln!("{error}");
    ExitCode::FAILURE
}

/// Runs `request`, and prints each response as one line of JSON.
pub async fn print_responses(schema: &Schema, request: Request) -> io::Result<()> {
    let mut responses = schema.subscribe(request);
    while let Some(response) = responses.next().await {
        writeln!(io::stdout(), "{response}")?;
    }
    Ok(())
}
