//! Serves any SQLite file as a read-only API, with a schema that is built at run time from its tables, views and
//! foreign keys. When the tables change, the running server takes a new schema.
//!
//! ```sh
//! cargo run --example tables              # serves a sample database, with GraphiQL
//! cargo run --example tables -- shop.db   # serves that file
//! cargo run --example tables -- shop.db --sdl
//! cargo run --example tables -- shop.db '{ orders(first: 2) { id customer { name } } }'
//! ```

mod api;
mod catalog;
mod cell;
mod database;
mod names;
mod select;
#[cfg(test)]
mod tests;

use std::error::Error;
use std::ffi::OsString;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;
use std::time::Duration;

use gql_core::{Request, Schema};
use gql_http::Endpoint;

use catalog::Table;
use database::Database;

const USAGE: &str = "usage: tables [FILE [--sdl | OPERATION]]";
const SAMPLE: &str =
    "{\n  artists {\n    name\n    record_albums(first: 2) {\n      title\n    }\n  }\n}\n";
const ANY_FILE: &str =
    "{\n  __schema {\n    queryType {\n      fields {\n        name\n      }\n    }\n  }\n}\n";

type Failure = Box<dyn Error + Send + Sync>;

#[tokio::main]
async fn main() -> ExitCode {
    let arguments: Vec<OsString> = std::env::args_os().skip(1).collect();
    gql_examples::exit_code(run(&arguments).await)
}

async fn run(arguments: &[OsString]) -> Result<(), Failure> {
    let Some((path, rest)) = arguments.split_first() else {
        let folder = tempfile::tempdir()?;
        let path = folder.path().join("sample.db");
        rusqlite::Connection::open(&path)?.execute_batch(include_str!("sample.sql"))?;
        return serve(&path, SAMPLE).await;
    };
    let rest: Option<Vec<_>> = rest.iter().map(|it| it.to_str()).collect();
    let load = async || load(&Database::new(path.as_ref())).await;
    match rest.ok_or(USAGE)?[..] {
        _ if path.as_encoded_bytes().starts_with(b"-") => return Err(USAGE.into()),
        [] => serve(path.as_ref(), ANY_FILE).await?,
        ["--sdl"] => io::stdout().write_all(load().await?.0.sdl().as_bytes())?,
        [operation] if !operation.starts_with('-') => {
            gql_examples::print_responses(&load().await?.0, Request::new(operation)).await?;
        }
        _ => return Err(USAGE.into()),
    }
    Ok(())
}

async fn load(database: &Database) -> Result<(Schema, Vec<Table>), Failure> {
    let read = database.run(catalog::read).await;
    let (tables, left_out) = read.map_err(|error| format!("cannot read {database}: {error}"))?;
    left_out.iter().for_each(|reason| eprintln!("{reason}"));
    Ok((api::build(database, &tables)?, tables))
}

async fn serve(path: &Path, sample: &str) -> Result<(), Failure> {
    let database = Database::new(path);
    let (schema, mut tables) = load(&database).await?;
    let endpoint = Endpoint::new(schema);
    let served = endpoint.clone();
    tokio::spawn(async move {
        loop {
            tokio::time::sleep(Duration::from_secs(2)).await;
            if let Err(error) = follow(&database, &mut tables, &served).await {
                eprintln!("The schema stays as it was: {error}");
            }
        }
    });
    Ok(gql_examples::serve(endpoint, sample).await?)
}

/// Gives the endpoint a new schema if the tables are no longer `known`.
async fn follow(
    database: &Database,
    known: &mut Vec<Table>,
    endpoint: &Endpoint,
) -> Result<(), Failure> {
    let (tables, _) = database.run(catalog::read).await?;
    if tables != *known {
        *known = tables;
        endpoint.replace_schema(api::build(database, known)?);
    }
    Ok(())
}
