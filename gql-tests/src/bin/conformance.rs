//! The conformance driver.
//!
//! - `conformance` reads one JSON request a line, and prints a JSON array of its responses.
//! - `conformance --sdl` prints the schema.
//! - `conformance --serve PORT` serves it at `/graphql` on 127.0.0.1, over every transport.

use std::error::Error;
use std::io::{self, BufRead, Write};

use futures_util::StreamExt;
use gql_core::{Request, Schema};
use gql_http::Endpoint;

#[tokio::main]
async fn main() -> Result<(), Box<dyn Error>> {
    let schema = gql_tests::conformance::schema();
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        [] => answer_lines(&schema).await?,
        ["--sdl"] => print!("{}", schema.sdl()),
        ["--serve", port] => gql_tests::serve(Endpoint::new(schema), port.parse()?).await?,
        _ => return Err("usage: conformance [--sdl | --serve PORT]".into()),
    }
    Ok(())
}

async fn answer_lines(schema: &Schema) -> io::Result<()> {
    let mut out = io::stdout().lock();
    // Bytes, because a line that is not UTF-8 must be refused like any other bad request.
    for line in io::stdin().lock().split(b'\n') {
        let responses = match Request::from_json(&line?) {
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
