//! A schema whose resolvers write in two steps and hold a lock.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use futures_util::{Stream, stream};
use gql_core::{Object, Request, RequestHook, Response, Schema, State, resolvers, subscriptions};
use gql_http::{Endpoint, Upload};
use tokio::sync::Semaphore;

pub struct Bank {
    log: Mutex<Vec<&'static str>>,
    gate: Semaphore,
    database: tokio::sync::Mutex<()>,
}

impl Bank {
    pub fn open() -> (Endpoint, Arc<Self>) {
        let bank = Arc::new(Self {
            log: Mutex::default(),
            gate: Semaphore::new(0),
            database: tokio::sync::Mutex::new(()),
        });
        let builder = Schema::builder(Query { up: true })
            .mutation(Mutation)
            .subscription(Subscription)
            .state(Arc::clone(&bank))
            .request_hook(Audit(Arc::clone(&bank)))
            .incremental_delivery(true);
        (Endpoint::new(builder.build().unwrap()), bank)
    }

    /// What has happened so far.
    pub fn log(&self) -> String {
        self.log.lock().unwrap().join(" ")
    }

    /// Lets one transfer go on to its credit.
    pub fn release(&self) {
        self.gate.add_permits(1);
    }

    /// Holds the lock for 50 ms.
    pub async fn read(&self) -> i32 {
        let _held = self.database.lock().await;
        self.note("lock");
        tokio::time::sleep(Duration::from_millis(50)).await;
        self.note("unlock");
        1
    }

    fn note(&self, event: &'static str) {
        self.log.lock().unwrap().push(event);
    }

    async fn transfer(&self) -> bool {
        self.note("debit");
        self.gate.acquire().await.unwrap().forget();
        self.note("credit");
        true
    }
}

struct Audit(Arc<Bank>);

/// No valid document, until the request hook has replaced it.
pub const STORED_TRANSFER: &str = "stored:42";

impl RequestHook for Audit {
    async fn before(&self, request: &mut Request) -> gql_core::Result<()> {
        if request.query() == STORED_TRANSFER {
            tokio::task::yield_now().await;
            *request = Request::new("mutation { transfer }");
        }
        Ok(())
    }

    async fn after(&self, request: &Request, _: &mut Response) {
        if request.query().starts_with("mutation") {
            self.0.note("after");
        }
    }
}

type Shared = State<Arc<Bank>>;

#[derive(Object)]
struct Query {
    up: bool,
}

#[resolvers]
impl Query {
    /// More than a connection in memory can take.
    fn large(&self) -> String {
        "x".repeat(1_000_000)
    }

    async fn slow(&self, bank: &Shared) -> i32 {
        bank.read().await
    }
}

#[derive(Object)]
struct Account {
    id: i32,
}

#[resolvers]
impl Account {
    async fn transfer(&self, bank: &Shared) -> bool {
        bank.transfer().await
    }
}

#[derive(Object)]
struct Mutation;

#[resolvers]
impl Mutation {
    async fn transfer(&self, bank: &Shared) -> bool {
        bank.transfer().await
    }

    /// Reads its file only at the end.
    async fn import(&self, bank: &Shared, file: Upload) -> bool {
        bank.transfer().await;
        if file.path().exists() {
            bank.note("file");
        }
        true
    }

    fn account(&self) -> Account {
        Account { id: 1 }
    }

    fn fee(&self, bank: &Shared) -> bool {
        bank.note("fee");
        true
    }
}

struct Subscription;

#[subscriptions]
impl Subscription {
    fn balances(&self, bank: &Shared) -> impl Stream<Item = i32> {
        stream::unfold(Arc::clone(bank), async |bank| {
            Some((bank.read().await, bank))
        })
    }
}
