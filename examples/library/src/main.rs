//! Authors and books in SQLite: a loader, connections, lookahead, a bulk mutation, a caching directive,
//! masked database errors and a subscription.
//!
//! ```sh
//! cargo run --example library   # serves GraphiQL
//! cargo run --example library -- '{ authors(first: 2) { totalCount nodes { name books { title } } } }'
//! cargo run --example library -- 'mutation { addBooks(books: [
//!     { title: "Sanditon", year: 1817, authorId: 1 }, { title: "Emma", year: 1815, authorId: 1 }
//! ]) { id title } }'
//! cargo run --example library -- 'subscription { bookAdded(after: 5, limit: 2) { title } }'
//! ```

mod cached;
mod catalog;
mod changes;
mod database;
mod loaders;
#[cfg(test)]
mod tests;

use std::error::Error;
use std::process::ExitCode;

use gql_core::{BuildError, Request, Schema};
use gql_http::Endpoint;

use cached::Cache;
use catalog::Query;
use changes::{Arrivals, Mutation, Subscription};
use database::Database;
use loaders::{AuthorById, BooksByAuthor};

const SAMPLE: &str = r#"# Press the play button. The second book is already
# there, so it fails alone, and the first is added.
mutation Add {
  addBooks(
    books: [
      { title: "Sanditon", year: 1817, authorId: 1 }
      { title: "Emma", year: 1815, authorId: 1 }
    ]
  ) {
    id
    title
  }
}

query Authors {
  authors(first: 2) {
    totalCount
    nodes {
      name
      books {
        title
      }
    }
  }
}
"#;

fn schema(database: Database) -> Result<Schema, BuildError> {
    Schema::builder(Query)
        .mutation(Mutation)
        .subscription(Subscription)
        .loader(AuthorById(database.clone()))
        .loader(BooksByAuthor(database.clone()))
        .state(database)
        .state(Cache::default())
        .state(Arrivals::default())
        .incremental_delivery(true)
        .build()
}

#[tokio::main]
async fn main() -> Result<ExitCode, Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let schema = schema(Database::new(database::create()?))?;
    match arguments.as_slice() {
        [] => gql_examples::serve(Endpoint::new(schema), SAMPLE).await?,
        [operation] if !operation.starts_with('-') => {
            gql_examples::print_responses(&schema, Request::new(operation)).await?;
        }
        _ => {
            eprintln!("usage: library [OPERATION]");
            return Ok(ExitCode::FAILURE);
        }
    }
    Ok(ExitCode::SUCCESS)
}
