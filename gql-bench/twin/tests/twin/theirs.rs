//! A library's server on async-graphql 7. `ours.rs` has the same items in the same order.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};
use std::time::Duration;

use async_graphql::connection::{Connection, ConnectionNameType, Edge, EdgeNameType};
use async_graphql::dataloader::{DataLoader, Loader};
use async_graphql::parser::types::Field;
use async_graphql::registry::Registry;
use async_graphql::*;
use futures_util::{Stream, stream};

use crate::domain::{self, BOOKS, BookRow, Layout, Librarian, READERS, Register};

#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "domain::Algorithm")]
enum KeyAlgorithm {
    Ed25519,
    /// Only for old clients.
    #[graphql(deprecation = "Use `ED_25519`.")]
    RSA2048,
    EcdsaP256,
}

/// An address that may be relative.
#[derive(serde::Serialize, serde::Deserialize)]
struct Link(String);

scalar!(Link, "URL", "An address that may be relative.");

#[derive(NewType)]
struct Pages(u32);

struct Timeout(Duration);

impl InputType for Timeout {
    type RawValueType = Self;

    fn type_name() -> Cow<'static, str> {
        <u64 as InputType>::type_name()
    }

    fn create_type_info(registry: &mut Registry) -> String {
        <u64 as InputType>::create_type_info(registry)
    }

    fn parse(value: Option<Value>) -> InputValueResult<Self> {
        let seconds = <u64 as InputType>::parse(value).map_err(InputValueError::propagate)?;
        Ok(Self(Duration::from_secs(seconds)))
    }

    fn to_value(&self) -> Value {
        self.0.as_secs().into()
    }

    fn as_raw_value(&self) -> Option<&Self> {
        Some(self)
    }
}

impl<T: OutputType> OutputType for Register<T> {
    fn type_name() -> Cow<'static, str> {
        T::type_name()
    }

    fn create_type_info(registry: &mut Registry) -> String {
        T::create_type_info(registry)
    }

    async fn resolve(
        &self,
        context: &ContextSelectionSet<'_>,
        field: &Positioned<Field>,
    ) -> ServerResult<Value> {
        self.0.resolve(context, field).await
    }
}

#[derive(SimpleObject)]
#[graphql(name_type)]
struct Entry<T: OutputType> {
    value: T,
}

impl<T: OutputType> TypeName for Entry<T> {
    fn type_name() -> Cow<'static, str> {
        format!("Entry_{}", T::type_name()).into()
    }
}

#[derive(SimpleObject)]
#[graphql(concrete(name = "YearRange", params(i32)))]
struct Range<T: OutputType> {
    from: T,
    to: T,
}

#[derive(SimpleObject, Clone)]
struct Author {
    id: ID,
    number: i64,
}

struct Authors;

impl Loader<i64> for Authors {
    type Value = Author;
    type Error = Error;

    async fn load(&self, keys: &[i64]) -> Result<HashMap<i64, Author>> {
        let author = |&number: &i64| {
            (
                number,
                Author {
                    id: number.into(),
                    number,
                },
            )
        };
        Ok(keys.iter().map(author).collect())
    }
}

struct Book(BookRow);

/// A title on the shelves.
#[Object]
impl Book {
    async fn id(&self) -> ID {
        self.0.id.into()
    }

    async fn label(
        &self,
        #[graphql(default = 80)] max_length: usize,
        suffix: Option<String>,
    ) -> String {
        self.0.title.chars().take(max_length).collect::<String>() + &suffix.unwrap_or_default()
    }

    async fn author(&self, context: &Context<'_>) -> Result<Option<Author>> {
        context
            .data_unchecked::<DataLoader<Authors>>()
            .load_one(self.0.author_id)
            .await
    }
}

#[derive(SimpleObject)]
#[graphql(complex)]
struct OAuth2Client {
    id: ID,
    sha256sum: String,
    _internal_url: Link,
    #[graphql(skip)]
    secret: &'static str,
}

#[ComplexObject]
impl OAuth2Client {
    async fn label(&self, #[graphql(default = 80)] max_length: usize) -> String {
        "*".repeat(self.secret.len().min(max_length))
    }
}

#[derive(Interface)]
#[graphql(
    field(name = "id", ty = "ID", method = "node_id"),
    field(
        name = "label",
        ty = "String",
        method = "node_label",
        arg(name = "max_length", ty = "usize", default = 80)
    )
)]
enum Node {
    Book(Book),
    Client(OAuth2Client),
}

// The interface calls these, and the schema has the fields of the same names.
impl Book {
    async fn node_id(&self, context: &Context<'_>) -> Result<ID> {
        self.id(context).await
    }

    async fn node_label(&self, context: &Context<'_>, max_length: usize) -> Result<String> {
        self.label(context, max_length, None).await
    }
}

impl OAuth2Client {
    async fn node_id(&self, _: &Context<'_>) -> Result<ID> {
        Ok(self.id.clone())
    }

    async fn node_label(&self, context: &Context<'_>, max_length: usize) -> Result<String> {
        self.label(context, max_length).await
    }
}

#[derive(SimpleObject)]
struct Lent {
    message: String,
    days: u32,
}

#[derive(SimpleObject)]
struct Unavailable {
    message: String,
}

#[derive(Interface)]
#[graphql(field(name = "message", ty = "&String"))]
enum LendResult {
    Lent(Lent),
    Unavailable(Unavailable),
}

#[derive(Union)]
enum SearchHit {
    Book(Book),
    Author(Author),
}

enum SetKeyPayload {
    Set(domain::Algorithm),
    Unchanged,
}

#[Object]
impl SetKeyPayload {
    async fn algorithm(&self) -> Option<KeyAlgorithm> {
        match self {
            Self::Set(algorithm) => Some((*algorithm).into()),
            Self::Unchanged => None,
        }
    }
}

#[derive(SimpleObject, InputObject)]
#[graphql(input_name = "ScalarsInput")]
struct Scalars {
    signed: i64,
    unsigned: u64,
    size: usize,
    count: u32,
    #[graphql(default_with = "0.1")]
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

#[derive(InputObject)]
struct KeyPatch {
    x509_algorithm: MaybeUndefined<KeyAlgorithm>,
    #[graphql(default_with = "KeyAlgorithm::Ed25519")]
    fallback4null: KeyAlgorithm,
}

#[derive(OneofObject)]
enum BookBy {
    Isbn13(String),
    ShelfID(usize),
}

#[derive(SimpleObject)]
struct Reader {
    name: &'static str,
}

#[derive(SimpleObject)]
struct Loan {
    days_left: u32,
}

#[derive(SimpleObject)]
struct Total {
    total_count: usize,
}

impl ConnectionNameType for Total {
    fn type_name<T: OutputType>() -> String {
        "ReaderConnection".into()
    }
}

impl EdgeNameType for Loan {
    fn type_name<T: OutputType>() -> String {
        "LoanEdge".into()
    }
}

fn is_librarian(context: &Context<'_>) -> Result<()> {
    let librarian = context.data_opt::<Librarian>();
    librarian
        .map(drop)
        .ok_or_else(|| "Only for librarians.".into())
}

#[derive(Default)]
struct Catalog;

#[Object]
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

    async fn books(
        &self,
        first: Option<i32>,
        after: Option<String>,
    ) -> Result<Connection<usize, Book>> {
        let start = after.map_or(Ok(0), |after| after.parse().map(|place: usize| place + 1))?;
        let end = first.map_or(BOOKS.len(), |first| BOOKS.len().min(start + first as usize));
        let mut connection = Connection::new(start > 0, end < BOOKS.len());
        connection
            .edges
            .extend((start..end).map(|place| Edge::new(place, Book(BOOKS[place]))));
        Ok(connection)
    }

    async fn readers(&self) -> Connection<usize, Reader, Total, Loan, Total, Loan> {
        let mut connection = Connection::with_additional_fields(
            false,
            false,
            Total {
                total_count: READERS.len(),
            },
        );
        for (place, (name, days_left)) in READERS.into_iter().enumerate() {
            connection.edges.push(Edge::with_additional_fields(
                place,
                Reader { name },
                Loan { days_left },
            ));
        }
        connection
    }

    async fn echo(&self, scalars: Scalars) -> Scalars {
        scalars
    }

    async fn millis(&self, timeout: Timeout) -> u64 {
        timeout.0.as_millis() as u64
    }

    #[graphql(guard = "is_librarian")]
    async fn takings(&self) -> u64 {
        1 << 33
    }
}

#[derive(SimpleObject)]
struct Storage {
    register: Register<Entry<u64>>,
    years: Range<i32>,
    #[graphql(deprecation)]
    longest: Pages,
    nothing: serde_json::Value,
}

#[derive(MergedObject)]
pub struct QueryRoot(Catalog, Storage);

pub struct Mutation;

#[Object]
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
            MaybeUndefined::Undefined => SetKeyPayload::Unchanged,
            MaybeUndefined::Null => SetKeyPayload::Set(patch.fallback4null.into()),
            MaybeUndefined::Value(algorithm) => SetKeyPayload::Set(algorithm.into()),
        }
    }
}

pub struct WSRoot;

#[Subscription]
impl WSRoot {
    async fn on2fa(&self, algorithms: Vec<KeyAlgorithm>) -> impl Stream<Item = KeyAlgorithm> {
        stream::iter(algorithms)
    }
}

pub fn schema() -> Schema<QueryRoot, Mutation, WSRoot> {
    let storage = Storage {
        register: Register(Entry { value: u64::MAX }),
        years: Range {
            from: 1815,
            to: 1922,
        },
        longest: Pages(730),
        nothing: serde_json::Value::Null,
    };
    Schema::build(QueryRoot(Catalog, storage), Mutation, WSRoot)
        .data(DataLoader::new(Authors, tokio::spawn))
        .finish()
}
