//! A chat whose instances share their events and persisted queries through Redis.
//!
//! ```sh
//! cargo run --example redis                             # one instance, on an in-process channel
//! cargo run --example redis -- redis://127.0.0.1:6379   # run this twice
//! ```

mod bus;
mod chat;
mod commands;
mod queries;
mod relay;
#[cfg(test)]
mod tests;

use std::error::Error;
use std::process::ExitCode;
use std::time::Duration;

use gql_http::Endpoint;

use crate::bus::Bus;
use crate::commands::Commands;
use crate::queries::SharedQueries;

const SAMPLE: &str = r#"# Run this here, and the mutation in another tab or on another instance.
subscription Listen {
  messages
}

mutation Say {
  say(text: "Hello")
}
"#;

/// How long Redis gets to answer before it counts as lost.
const PATIENCE: Duration = Duration::from_secs(2);

#[tokio::main]
async fn main() -> ExitCode {
    gql_examples::exit_code(run().await)
}

async fn run() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let endpoint = match arguments.as_slice() {
        [] => Endpoint::new(chat::schema(Bus::local())?),
        [url] if !url.starts_with('-') => shared(url)
            .await
            .map_err(|error| format!("cannot use Redis: {error}"))?,
        _ => return Err("usage: redis [redis://HOST:PORT]".into()),
    };
    Ok(gql_examples::serve(endpoint, SAMPLE).await?)
}

async fn shared(url: &str) -> Result<Endpoint, Box<dyn Error>> {
    let client = redis::Client::open(url)?;
    let commands = Commands::new(client.clone());
    let schema = chat::schema(Bus::shared(client, commands.clone()).await?)?;
    Ok(Endpoint::new(schema).with_persisted_queries(SharedQueries(commands)))
}
