//! Adding books, and hearing about it.

use futures_util::{Stream, StreamExt, stream};
use gql_core::directives::{item_count, length};
use gql_core::{Error, FieldError, ID, Input, Object, Result, State, resolvers, subscriptions};
use rusqlite::{Connection, ffi};
use tokio::sync::watch;

use crate::catalog::{Book, key};
use crate::database::{Database, Record};

#[derive(Input)]
struct NewBook {
    #[gql(directive = length(1..=200))]
    title: String,
    year: i32,
    author_id: ID,
}

#[derive(Debug, thiserror::Error, FieldError)]
enum AddError {
    #[error("There is no such author.")]
    #[gql(code = "NOT_FOUND")]
    UnknownAuthor {
        #[gql(extension)]
        author_id: String,
    },
    #[error("This author already has a book called {title}.")]
    #[gql(code = "DUPLICATE")]
    Duplicate { title: String },
    #[error(transparent)]
    #[gql(internal)]
    Database(rusqlite::Error),
}

/// Wakes the subscribers, who then read the new books from the database. So a slow one loses none.
#[derive(Default)]
pub struct Arrivals(watch::Sender<()>);

#[derive(Object)]
pub struct Mutation;

#[resolvers]
impl Mutation {
    /// Adds each book by itself. One that fails is null, with an error at its index.
    async fn add_books(
        &self,
        #[gql(directive = item_count(..=100))] books: Vec<NewBook>,
        database: &State<Database>,
        arrivals: &State<Arrivals>,
    ) -> Result<Vec<Result<Book, AddError>>> {
        let arrivals = arrivals.0.clone();
        let add = move |connection: &Connection| {
            let added = books
                .into_iter()
                .map(|book| insert(connection, book))
                .collect();
            // Here, because this thread finishes even if the request is cancelled.
            arrivals.send_replace(());
            Ok(added)
        };
        database.run(add).await
    }
}

fn insert(connection: &Connection, book: NewBook) -> Result<Book, AddError> {
    let sql = "INSERT INTO books (author_id, title, year) VALUES (?, ?, ?) RETURNING *";
    let unknown_author = || AddError::UnknownAuthor {
        author_id: book.author_id.to_string(),
    };
    let author = key(&book.author_id).map_err(|_| unknown_author())?;
    let inserted = connection.query_row(sql, (author, &book.title, book.year), Book::read);
    inserted.map_err(
        |error| match error.sqlite_error().map(|error| error.extended_code) {
            Some(ffi::SQLITE_CONSTRAINT_FOREIGNKEY) => unknown_author(),
            Some(ffi::SQLITE_CONSTRAINT_UNIQUE) => AddError::Duplicate { title: book.title },
            _ => AddError::Database(error),
        },
    )
}

pub struct Subscription;

#[subscriptions]
impl Subscription {
    /// Each book as it is added.
    async fn book_added(
        &self,
        #[gql(description = "First catch up on the books added since this one.")] after: Option<ID>,
        #[gql(description = "End after this many books.")] limit: Option<u32>,
        database: &State<Database>,
        arrivals: &State<Arrivals>,
    ) -> Result<impl Stream<Item = Result<Book>>> {
        let seen = match after {
            Some(id) => key(&id)?,
            None => {
                let newest = database.select("ORDER BY id DESC LIMIT 1", ()).await?;
                newest.first().map_or(0, Book::key)
            }
        };
        let books = stream::try_unfold(
            (seen, arrivals.0.subscribe()),
            move |(seen, mut signal)| async move {
                let book = next_book(database, seen, &mut signal)
                    .await
                    .map_err(Error::terminal)?;
                let seen = book.key();
                Ok(Some((book, (seen, signal))))
            },
        );
        Ok(books.take(limit.map_or(usize::MAX, |limit| limit as usize)))
    }
}

async fn next_book(
    database: &Database,
    seen: i64,
    signal: &mut watch::Receiver<()>,
) -> Result<Book> {
    loop {
        let mut books = database
            .select("WHERE id > ? ORDER BY id LIMIT 1", [seen])
            .await?;
        if let Some(book) = books.pop() {
            return Ok(book);
        }
        signal.changed().await.map_err(Error::internal)?;
    }
}
