//! The schema on which the transports are tested, from Rust and with real clients.

use std::sync::Arc;
use std::sync::atomic::{AtomicI32, AtomicUsize, Ordering::SeqCst};
use std::time::Duration;

use futures_util::{Stream, StreamExt, stream};
use gql_core::{
    Data, Error, FieldError, ID, Object, RequestData, Result, Schema, SchemaBuilder, State, Value,
    resolvers, subscriptions,
};
use gql_http::{Caller, Refusal, ResponseHeaders, Upload};
use http::{HeaderValue, header};
use tokio::sync::Semaphore;

/// Lets a test see and steer what resolvers do.
pub struct Probe {
    running: AtomicUsize,
    produced: AtomicUsize,
    counter: AtomicI32,
    gate: Semaphore,
}

impl Probe {
    /// How many sources and gated resolvers have started and are not yet dropped.
    pub fn running(&self) -> usize {
        self.running.load(SeqCst)
    }

    /// How many events `flood` has made.
    pub fn produced(&self) -> usize {
        self.produced.load(SeqCst)
    }

    /// Lets one `gated` field finish.
    pub fn release(&self) {
        self.gate.add_permits(1);
    }
}

type Shared = State<Arc<Probe>>;

struct Running(Arc<Probe>);

impl Running {
    fn start(probe: &Arc<Probe>) -> Self {
        probe.running.fetch_add(1, SeqCst);
        Self(Arc::clone(probe))
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.0.running.fetch_sub(1, SeqCst);
    }
}

/// The name of the signed-in user.
pub struct User(pub String);

/// Signs in whoever is named by a bearer token, or by the header, cookie or init payload entry `user`.
/// Some names are special.
pub async fn identify(caller: Caller) -> Result<RequestData, Refusal> {
    let name = match caller.init_payload() {
        Some(payload) => payload.get("user").and_then(Value::as_str),
        None => caller
            .header("user")
            .or_else(|| caller.header("authorization")?.strip_prefix("Bearer "))
            .or_else(|| caller.header("cookie")?.strip_prefix("user=")),
    };
    let mut data = RequestData::new();
    match name {
        None => return Ok(data),
        Some("banned") => return Err(Refusal::forbidden("You are banned.")),
        Some("panics") => panic!("the user table is on fire"),
        Some("hangs") => std::future::pending().await,
        Some("slow") => tokio::time::sleep(Duration::from_millis(50)).await,
        Some("expires") => caller.disconnect_when(tokio::time::sleep(Duration::from_millis(200))),
        Some(_) => {}
    }
    data.insert(User(name.unwrap_or_default().to_owned()));
    Ok(data)
}

#[derive(Debug, thiserror::Error, FieldError)]
enum ShelfError {
    #[error("item{0} was not found")]
    #[gql(code = "NOT_FOUND")]
    NotFound(i32),
    #[error("the shelf is closed")]
    #[gql(code = "CLOSED", terminal)]
    Closed,
}

#[derive(Object)]
struct Item {
    id: i32,
}

/// Item 3 is missing, and item 9 ends a subscription.
fn find(id: i32) -> Result<Item, ShelfError> {
    match id {
        3 => Err(ShelfError::NotFound(id)),
        9 => Err(ShelfError::Closed),
        _ => Ok(Item { id }),
    }
}

#[resolvers]
impl Item {
    /// The id, once `release` has been called.
    async fn gated(&self, probe: &Shared) -> Result<i32> {
        let _running = Running::start(probe);
        probe
            .gate
            .acquire()
            .await
            .map_err(Error::internal)?
            .forget();
        Ok(self.id)
    }

    fn broken(&self) -> Result<i32, ShelfError> {
        Err(ShelfError::NotFound(self.id))
    }
}

/// An item as Relay wants it, with a global id.
#[derive(Object)]
struct Book {
    id: ID,
    #[gql(skip)]
    number: i32,
}

fn book(number: i32) -> Result<Book, ShelfError> {
    let id = format!("book{}", find(number)?.id).into();
    Ok(Book { id, number })
}

#[resolvers]
impl Book {
    fn title(&self) -> String {
        format!("Book {}", self.number)
    }

    fn pages(&self) -> i32 {
        self.number * 100
    }

    fn sequels(&self) -> Vec<Result<Book, ShelfError>> {
        [10, 11].map(|step| book(self.number + step)).into()
    }
}

#[derive(Object)]
struct Query;

#[resolvers]
impl Query {
    fn item(&self, id: i32) -> Result<Item, ShelfError> {
        find(id)
    }

    fn items(&self, ids: Vec<i32>) -> Vec<Result<Item, ShelfError>> {
        ids.into_iter().map(find).collect()
    }

    /// Its items cannot be null, so a missing one ends a `@stream`.
    #[gql(non_null_items)]
    fn all(&self, ids: Vec<i32>) -> Vec<Result<Item, ShelfError>> {
        self.items(ids)
    }

    fn books(&self, numbers: Vec<i32>) -> Vec<Result<Book, ShelfError>> {
        numbers.into_iter().map(book).collect()
    }

    fn echo(&self, text: Option<String>) -> Option<String> {
        text
    }

    fn padding(&self, bytes: i32) -> String {
        "x".repeat(bytes as usize)
    }

    fn user(&self, user: Option<&Data<User>>) -> Option<String> {
        user.map(|user| user.0.clone())
    }

    #[gql(cache(max_age = 60))]
    fn cookie(&self, headers: &Data<ResponseHeaders>) -> bool {
        headers.append(header::SET_COOKIE, HeaderValue::from_static("a=1"));
        headers.append(header::SET_COOKIE, HeaderValue::from_static("b=2"));
        true
    }

    #[gql(cache(max_age = 60))]
    fn news(&self) -> bool {
        true
    }

    /// Its hint is public, although it depends on the user.
    #[gql(cache(max_age = 60))]
    fn greeting(&self, user: Option<&Data<User>>) -> String {
        format!("Hello, {}", user.map_or("stranger", |user| &user.0))
    }

    #[gql(cache(max_age = 5, private))]
    fn inbox(&self) -> bool {
        true
    }
}

#[derive(Object)]
struct Received {
    name: Option<String>,
    content_type: Option<String>,
    hex: String,
}

#[derive(Object)]
struct Mutation;

#[resolvers]
impl Mutation {
    async fn count(&self, probe: &Shared, #[gql(default = 0)] yields: i32) -> i32 {
        for _ in 0..yields {
            tokio::task::yield_now().await;
        }
        probe.counter.fetch_add(1, SeqCst) + 1
    }

    fn release(&self, probe: &Shared) -> bool {
        probe.release();
        true
    }

    async fn upload(&self, files: Vec<Upload>) -> Result<Vec<Received>> {
        let mut received = Vec::new();
        for file in files {
            let bytes = file.read().await.map_err(Error::internal)?;
            assert_eq!(bytes.len() as u64, file.size());
            received.push(Received {
                name: file.file_name().map(str::to_owned),
                content_type: file.content_type().map(str::to_owned),
                hex: hex::encode(bytes),
            });
        }
        Ok(received)
    }

    fn hold(&self, file: Upload) -> Item {
        Item {
            id: file.size() as i32,
        }
    }
}

struct Subscription;

#[subscriptions]
impl Subscription {
    fn restocked(&self, ids: Vec<i32>) -> impl Stream<Item = Result<Item, ShelfError>> {
        stream::iter(ids).map(find)
    }

    fn published(&self, numbers: Vec<i32>) -> impl Stream<Item = Result<Book, ShelfError>> {
        stream::iter(numbers).map(book)
    }

    fn refused(&self) -> Result<stream::Empty<i32>, ShelfError> {
        Err(ShelfError::NotFound(0))
    }

    /// One event, and then silence.
    fn idle(&self, probe: &Shared) -> impl Stream<Item = i32> {
        let running = Running::start(probe);
        stream::iter([1])
            .chain(stream::pending())
            .inspect(move |_| _ = &running)
    }

    /// Events of 1 KiB, as fast as they are taken.
    fn flood(&self, probe: &Shared) -> impl Stream<Item = String> {
        let running = Running::start(probe);
        stream::repeat_with(move || format!("{:<1024}", running.0.produced.fetch_add(1, SeqCst)))
    }
}

/// The schema, ready for more settings, and its probe.
pub fn builder() -> (SchemaBuilder, Arc<Probe>) {
    let probe = Arc::new(Probe {
        running: AtomicUsize::new(0),
        produced: AtomicUsize::new(0),
        counter: AtomicI32::new(0),
        gate: Semaphore::new(0),
    });
    let builder = Schema::builder(Query)
        .mutation(Mutation)
        .subscription(Subscription);
    (
        builder.state(Arc::clone(&probe)).incremental_delivery(true),
        probe,
    )
}
