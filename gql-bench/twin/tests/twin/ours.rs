//! The server of `theirs.rs`, moved to gql.

use std::collections::{BTreeMap, HashMap};
use std::time::Duration;

use futures_util::{Stream, stream};
use gql_core::relay::{CursorFormat, Edges, Pager};
use gql_core::*;

use crate::domain::{self, BOOKS, BookRow, Layout, Librarian, Overdrawn, READERS, Register};

#[derive(Enum, Clone, Copy)]
#[gql(remote = domain::Algorithm)]
enum KeyAlgorithm {
    Ed25519,
    /// Only for old clients.
    #[gql(deprecated = "Use `ED_25519`.")]
    RSA2048,
    EcdsaP256,
}

/// An address that may be relative.
#[derive(Scalar)]
#[gql(name = "URL")]
struct Link(String);

#[derive(Scalar)]
#[gql(transparent)]
struct Pages(u32);

struct Timeout(Duration);

#[stand_in]
impl FromInput for Timeout {
    type Source = u64;

    fn from_input(seconds: u64) -> Result<Self> {
        Ok(Self(Duration::from_secs(seconds)))
    }

    fn to_input(&self) -> u64 {
        self.0.as_secs()
    }
}

#[stand_in]
impl<T: Output> AsOutput for Register<T> {
    type Target = T;

    fn as_output(&self) -> &T {
        &self.0
    }
}

#[derive(Object)]
#[gql(name_with = |names| format!("Entry_{}", names.of_output::<T>()))]
struct Entry<T> {
    value: T,
}

#[derive(Object)]
#[gql(instances(Range<i32> = "YearRange"))]
struct Range<T> {
    from: T,
    to: T,
}

#[derive(Object, Clone)]
struct Author {
    id: ID,
    number: i64,
}

struct Authors;

impl Batch for Authors {
    type Key = i64;
    type Value = Author;

    async fn load(&self, keys: &[i64], _: &RequestData) -> Result<HashMap<i64, Result<Author>>> {
        let author = |&number: &i64| {
            (
                number,
                Ok(Author {
                    id: number.into(),
                    number,
                }),
            )
        };
        Ok(keys.iter().map(author).collect())
    }
}

/// A title on the shelves.
#[derive(Object)]
#[gql(skip_fields, blocks(relations))]
struct Book(BookRow);

#[resolvers]
impl Book {
    async fn id(&self) -> ID {
        self.0.id.into()
    }

    async fn label(
        &self,
        #[gql(default = 80)] max_length: usize,
        suffix: Option<String>,
    ) -> String {
        self.0.title.chars().take(max_length).collect::<String>() + &suffix.unwrap_or_default()
    }
}

#[resolvers(block = relations)]
impl Book {
    async fn author(&self, authors: Loader<Authors>) -> Result<Option<Author>> {
        authors.load(self.0.author_id).await
    }
}

#[derive(Object)]
struct OAuth2Client {
    id: ID,
    sha256sum: String,
    _internal_url: Link,
    #[gql(skip)]
    secret: &'static str,
}

#[resolvers]
impl OAuth2Client {
    async fn label(&self, #[gql(default = 80)] max_length: usize) -> String {
        "*".repeat(self.secret.len().min(max_length))
    }
}

#[derive(Interface)]
#[gql(fields(id(): ID, label(#[gql(default = 80)] max_length: usize): String))]
enum Node {
    Book(Book),
    Client(OAuth2Client),
}

#[derive(Object)]
struct Lent {
    message: String,
    days: u32,
}

#[derive(Object)]
struct Unavailable {
    message: String,
}

#[derive(Interface)]
#[gql(fields(message))]
enum LendResult {
    Lent(Lent),
    Unavailable(Unavailable),
}

#[derive(Union)]
enum SearchHit {
    Book(Book),
    Author(Author),
}

#[derive(Object)]
#[gql(skip_fields)]
enum SetKeyPayload {
    Set(domain::Algorithm),
    Unchanged,
}

#[resolvers]
impl SetKeyPayload {
    async fn algorithm(&self) -> Option<KeyAlgorithm> {
        match self {
            Self::Set(algorithm) => Some((*algorithm).into()),
            Self::Unchanged => None,
        }
    }
}

#[derive(Object, Input)]
struct Scalars {
    signed: i64,
    unsigned: u64,
    size: usize,
    count: u32,
    #[gql(default = 0.1)]
    ratio: f32,
    double: f64,
    initial: char,
    at: chrono::DateTime<chrono::Utc>,
    zoned: chrono::DateTime<chrono::FixedOffset>,
    day: chrono::NaiveDate,
    clock: chrono::NaiveTime,
    local: chrono::NaiveDateTime,
    time_day: time::Date,
    time_local: time::PrimitiveDateTime,
    time_at: time::OffsetDateTime,
    home: url::Url,
    uuid: uuid::Uuid,
    price: rust_decimal::Decimal,
    layout: Json<Layout>,
    any: serde_json::Value,
    labels: BTreeMap<String, Vec<i32>>,
    by_year: HashMap<u16, Layout>,
}

#[derive(Input)]
struct KeyPatch {
    x509_algorithm: Maybe<KeyAlgorithm>,
    #[gql(default = KeyAlgorithm::Ed25519)]
    fallback4null: KeyAlgorithm,
}

#[derive(Input)]
enum BookBy {
    Isbn13(String),
    ShelfID(usize),
}

#[derive(Object)]
struct Reader {
    name: &'static str,
}

#[derive(Object)]
struct LoanEdge {
    days_left: u32,
}

#[derive(Object)]
struct ReaderConnection {
    #[gql(flatten)]
    edges: Edges<Reader, LoanEdge>,
    total_count: usize,
}

#[derive(Clone, Copy)]
struct Positions;

impl CursorFormat for Positions {
    type Key = usize;

    fn encode(&self, key: &usize) -> String {
        key.to_string()
    }

    fn decode(&self, cursor: &str) -> Option<usize> {
        cursor.parse().ok()
    }
}

const PAGER: Pager<Positions> = Pager::new("positions").with_cursors(Positions);

fn is_librarian(context: &Context<'_>) -> Result<()> {
    let librarian = context.data::<Librarian>();
    librarian
        .map(drop)
        .ok_or_else(|| Error::new("Only for librarians."))
}

impl FieldError for Overdrawn {
    fn to_error(&self) -> Error {
        Error::new(self.to_string())
    }
}

#[derive(Object)]
#[gql(name = "QueryRoot")]
struct Catalog;

#[resolvers]
impl Catalog {
    async fn nodes(&self) -> Vec<Node> {
        let client = OAuth2Client {
            id: "c".into(),
            sha256sum: "9f86".into(),
            _internal_url: Link("/clients/c".into()),
            secret: "hunter2",
        };
        vec![Node::Book(Book(BOOKS[0])), Node::Client(client)]
    }

    async fn search(&self, by: BookBy) -> Vec<Result<SearchHit>> {
        vec![Ok(match by {
            BookBy::Isbn13(id) => SearchHit::Author(Author {
                id: id.into(),
                number: 0,
            }),
            BookBy::ShelfID(place) => SearchHit::Book(Book(BOOKS[place])),
        })]
    }

    async fn books(&self, first: Option<i32>, after: Option<&str>) -> Result<Edges<Book>> {
        PAGER
            .page(first, after, None, None)?
            .slice_edges(BOOKS.map(Book))
    }

    async fn readers(&self) -> Result<ReaderConnection> {
        let rows = PAGER.page(None, None, None, None)?.slice_edges(READERS)?;
        let edges =
            rows.with_edge_fields(|(name, days_left)| (Reader { name }, LoanEdge { days_left }));
        Ok(ReaderConnection {
            edges,
            total_count: READERS.len(),
        })
    }

    async fn echo(&self, scalars: Scalars) -> Scalars {
        scalars
    }

    async fn millis(&self, timeout: Timeout) -> u64 {
        timeout.0.as_millis() as u64
    }

    #[gql(guard = is_librarian)]
    async fn takings(&self) -> u64 {
        1 << 33
    }
}

#[derive(Object)]
struct Storage {
    register: Register<Entry<u64>>,
    years: Range<i32>,
    #[gql(deprecated)]
    longest: Pages,
    nothing: serde_json::Value,
}

#[derive(Object)]
struct Mutation;

#[resolvers]
impl Mutation {
    async fn lend(&self, days: u32) -> LendResult {
        match days {
            0 => LendResult::Unavailable(Unavailable {
                message: "Not today.".into(),
            }),
            _ => LendResult::Lent(Lent {
                message: "Enjoy.".into(),
                days,
            }),
        }
    }

    async fn renew(&self, days: u32) -> anyhow::Result<u32> {
        domain::renew(days)
    }

    async fn set_key(&self, patch: KeyPatch) -> SetKeyPayload {
        match patch.x509_algorithm {
            Maybe::Absent => SetKeyPayload::Unchanged,
            Maybe::Null => SetKeyPayload::Set(patch.fallback4null.into()),
            Maybe::Value(algorithm) => SetKeyPayload::Set(algorithm.into()),
        }
    }
}

struct WSRoot;

#[subscriptions]
impl WSRoot {
    async fn on2fa(&self, algorithms: Vec<KeyAlgorithm>) -> impl Stream<Item = KeyAlgorithm> {
        stream::iter(algorithms)
    }
}

pub fn schema() -> Schema {
    let storage = Storage {
        register: Register(Entry { value: u64::MAX }),
        years: Range {
            from: 1815,
            to: 1922,
        },
        longest: Pages(730),
        nothing: serde_json::Value::Null,
    };
    Schema::builder(Catalog)
        .query(storage)
        .mutation(Mutation)
        .subscription(WSRoot)
        .loader(Authors)
        .expose::<Overdrawn>()
        .conventions(Conventions::async_graphql())
        .build()
        .unwrap()
}
