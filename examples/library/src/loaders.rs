//! Each of these makes one statement of all the keys that a level of a query asks for.

use std::collections::HashMap;

use gql_core::{Batch, RequestData, Result};

use crate::catalog::{Author, Book};
use crate::database::Database;

pub struct AuthorById(pub Database);

impl Batch for AuthorById {
    type Key = i64;
    type Value = Author;

    async fn load(&self, ids: &[i64], _: &RequestData) -> Result<HashMap<i64, Result<Author>>> {
        let clauses = "WHERE id IN (SELECT value FROM json_each(?))";
        let authors: Vec<Author> = self.0.select(clauses, [json_list(ids)]).await?;
        Ok(authors
            .into_iter()
            .map(|author| (author.id, Ok(author)))
            .collect())
    }
}

pub struct BooksByAuthor(pub Database);

impl Batch for BooksByAuthor {
    type Key = i64;
    type Value = Vec<Book>;

    async fn load(&self, ids: &[i64], _: &RequestData) -> Result<HashMap<i64, Result<Vec<Book>>>> {
        let clauses = "WHERE author_id IN (SELECT value FROM json_each(?)) ORDER BY id";
        let mut shelves: HashMap<i64, Vec<Book>> = HashMap::new();
        for book in self.0.select::<Book>(clauses, [json_list(ids)]).await? {
            shelves.entry(book.author_id).or_default().push(book);
        }
        Ok(shelves
            .into_iter()
            .map(|(id, books)| (id, Ok(books)))
            .collect())
    }
}

/// One parameter, so that the statement is the same for any number of keys.
fn json_list(ids: &[i64]) -> String {
    serde_json::Value::from(ids).to_string()
}
