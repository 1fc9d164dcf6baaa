//! The conformance driver.
//!
//! - `conformance` reads one JSON request a line, and prints a JSON array of its responses.
//! - `conformance --sdl` prints the schema.
//! - `conformance --serve PORT` serves it at `/graphql` on 127.0.0.1, over every transport.
//! - `conformance --schema FILE ...` does any of those for the SDL in `FILE`. Each field then answers with its
//!   parent's property, starting from the `rootValue` of the request or of its `extensions`.

use std::error::Error;
use std::io::{self, BufRead, Write};
use std::process::ExitCode;

use axum::middleware::map_request;
use futures_util::StreamExt;
use gql_core::dynamic::Sdl;
use gql_core::{Request, Schema};
use gql_http::Endpoint;
use gql_tests::json_schema;

const USAGE: &str = "usage: conformance [--schema FILE] [--sdl | --serve PORT]";

#[tokio::main]
async fn main() -> ExitCode {
    let Err(error) = run(std::env::args().skip(1).collect()).await else {
        return ExitCode::SUCCESS;
    };
    eprintln!("{error}");
    ExitCode::FAILURE
}

async fn run(mut arguments: Vec<String>) -> Result<(), Box<dyn Error>> {
    let flag = arguments.iter().position(|it| it == "--schema");
    let schema = match flag {
        None => gql_tests::conformance::schema(),
        Some(index) => {
            let path = arguments.get(index + 1).ok_or(USAGE)?.clone();
            arguments.drain(index..=index + 1);
            let text =
                std::fs::read(&path).map_err(|error| format!("cannot read {path}: {error}"))?;
            json_schema::build(Sdl::named(path, text))?
        }
    };
    let has_root_value = flag.is_some();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        [] if has_root_value => answer_lines(&schema, json_schema::nest_root_value).await?,
        [] => answer_lines(&schema, |line| line).await?,
        ["--sdl"] => io::stdout().write_all(schema.sdl().as_bytes())?,
        ["--serve", port] => {
            let wrap = |app: axum::Router| match has_root_value {
                true => app.layer(map_request(json_schema::nest_in_body)),
                false => app,
            };
            gql_tests::serve_wrapped(Endpoint::new(schema), port.parse()?, wrap).await?;
        }
        _ => return Err(USAGE.into()),
    }
    Ok(())
}

async fn answer_lines(schema: &Schema, prepare: fn(Vec<u8>) -> Vec<u8>) -> io::Result<()> {
    let mut out = io::stdout().lock();
    // Bytes, because a line that is not UTF-8 must be refused like any other bad request.
    for line in io::stdin().lock().split(b'\n') {
        let responses = match Request::from_json(&prepare(line?)) {
            Ok(request) => schema.subscribe(request).collect().await,
            Err(error) => vec![schema.refuse(error)],
        };
        let responses: Vec<_> = responses
            .iter()
            .map(|response| response.as_bytes())
            .collect();
        out.write_all(&[b"[", &responses.join(&b',')[..], b"]\n"].concat())?;
        out.flush()?;
    }
    Ok(())
}
