//! What clients can read.

use gql_core::relay::{Connection, Page, Pager};
use gql_core::{Context, Error, ID, Loader, Object, Result, State, codes, resolvers};
use rusqlite::Row;

use crate::cached::Cached;
use crate::database::{Database, Record};
use crate::loaders::{AuthorById, BooksByAuthor};

#[derive(Object)]
pub struct Query;

#[resolvers]
impl Query {
    /// The authors, in the order they were added.
    async fn authors(
        &self,
        first: Option<i32>,
        after: Option<&str>,
        last: Option<i32>,
        before: Option<&str>,
        database: &State<Database>,
        context: &Context<'_>,
    ) -> Result<Connection<Author>> {
        let page = Pager::new("authors").page(first, after, last, before)?;
        connection(&page, database, context).await
    }

    /// The books, in the order they were added.
    async fn books(
        &self,
        first: Option<i32>,
        after: Option<&str>,
        last: Option<i32>,
        before: Option<&str>,
        database: &State<Database>,
        context: &Context<'_>,
    ) -> Result<Connection<Book>> {
        let page = Pager::new("books").page(first, after, last, before)?;
        connection(&page, database, context).await
    }

    async fn author(&self, id: ID, authors: Loader<AuthorById>) -> Result<Option<Author>> {
        authors.load(key(&id)?).await
    }

    /// Figures about all the books. They can be a minute old.
    #[gql(directive = Cached { seconds: 60 })]
    async fn statistics(&self, database: &State<Database>) -> Result<Statistics> {
        let sql = "SELECT count(*) AS books, min(year) AS earliest FROM books";
        let read = |row: &Row<'_>| {
            Ok(Statistics {
                book_count: row.get("books")?,
                earliest_year: row.get("earliest")?,
            })
        };
        database
            .run(move |connection| connection.query_row(sql, (), read))
            .await
    }
}

async fn connection<R: Record>(
    page: &Page<i64>,
    database: &Database,
    context: &Context<'_>,
) -> Result<Connection<R>> {
    let records: Vec<R> = database.page(page).await?;
    let connection = page.connect(records.into_iter().map(|record| (record.key(), record)))?;
    // Counting reads the whole table, so look ahead to see whether the client wants it.
    if context.selection().field("totalCount").is_none() {
        return Ok(connection);
    }
    Ok(connection.with_total_count(database.count::<R>().await?))
}

/// The key in the database that an ID stands for.
pub fn key(id: &ID) -> Result<i64> {
    id.parse()
        .map_err(|_| Error::new("An ID here is a whole number.").with_code(codes::BAD_USER_INPUT))
}

#[derive(Clone, Object)]
pub struct Author {
    #[gql(skip)]
    pub id: i64,
    name: String,
}

#[resolvers]
impl Author {
    fn id(&self) -> ID {
        self.id.into()
    }

    async fn books(&self, shelves: Loader<BooksByAuthor>) -> Result<Vec<Book>> {
        Ok(shelves.load(self.id).await?.unwrap_or_default())
    }
}

impl Record for Author {
    const TABLE: &str = "authors";

    fn read(row: &Row<'_>) -> rusqlite::Result<Self> {
        Ok(Self {
            id: row.get("id")?,
            name: row.get("name")?,
        })
    }

    fn key(&self) -> i64 {
        self.id
    }
}

#[derive(Clone, Object)]
pub struct Book {
    #[gql(skip)]
    id: i64,
    #[gql(skip)]
    pub author_id: i64,
    title: String,
    /// When it was first published.
    year: i32,
}

#[resolvers]
impl Book {
    fn id(&self) -> ID {
        self.id.into()
    }

    async fn author(&self, authors: Loader<AuthorById>) -> Result<Option<Author>> {
        authors.load(self.author_id).await
    }
}

impl Record for Book {
    const TABLE: &str = "books";

    fn read(row: &Row<'_>) -> rusqlite::Result<Self> {
        Ok(Self {
            id: row.get("id")?,
            author_id: row.get("author_id")?,
            title: row.get("title")?,
            year: row.get("year")?,
        })
    }

    fn key(&self) -> i64 {
        self.id
    }
}

#[derive(Clone, Object)]
struct Statistics {
    book_count: i32,
    earliest_year: Option<i32>,
}
