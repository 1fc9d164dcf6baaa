//! What every library shares: the rows that it serves, the workloads, and the interface that drives it.

pub mod floor;
pub mod records;
mod rows;
mod work;
pub mod workloads;

use std::future::poll_fn;
use std::task::Poll;
use std::time::Duration;

use futures_util::future::LocalBoxFuture;

pub use rows::{ROW_COUNT, Row, fails, friends, rows};
pub use work::{Work, runtime};

/// The time that each request to ordinary code has.
pub const TIMEOUT: Duration = Duration::from_secs(30);

/// The value that each request to ordinary code carries.
pub struct Viewer {
    pub is_staff: bool,
}

impl Viewer {
    pub fn signed_in() -> Self {
        std::hint::black_box(Self { is_staff: true })
    }
}

/// The schemas that the workloads run on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SchemaKind {
    /// Its resolvers lend static rows, so it shows the library's own cost.
    Lending,
    /// Its resolvers wait, return owned rows and use a loader, as an application's do.
    Ordinary,
    /// The ordinary schema, with batch resolvers in place of the loader where a library has them.
    Batched,
    /// The ordinary rows, on a schema that is built at run time.
    Dynamic,
}

/// Receives the JSON of each response.
pub type Sink<'a> = &'a mut dyn FnMut(&[u8]);

/// One request.
#[derive(Clone, Copy)]
pub enum Call<'a> {
    /// A query that reaches no async resolver, so a library may use a sync executor.
    Sync(&'a str),
    /// A query that reaches async resolvers.
    Async(&'a str),
    /// A JSON request body that reaches no async resolver.
    Body(&'a [u8]),
    /// A subscription, read to its end.
    Subscription(&'a str),
}

/// A schema in one of the libraries.
pub trait Server: Sync {
    /// Answers a request, from its text to the bytes of each response.
    fn answer<'a>(&'a self, call: Call<'a>, sink: Sink<'a>) -> LocalBoxFuture<'a, ()>;
}

/// Returns `Pending` once, and asks to be polled again.
pub fn pend_once() -> impl Future<Output = ()> + Send {
    let mut polled = false;
    poll_fn(move |context| {
        if std::mem::replace(&mut polled, true) {
            return Poll::Ready(());
        }
        context.waker().wake_by_ref();
        Poll::Pending
    })
}
