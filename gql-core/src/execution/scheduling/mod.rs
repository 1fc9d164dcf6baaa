//! When work runs: time, wakers, and the reader's demand. Nothing here knows GraphQL.

pub(crate) mod clock;
pub(crate) mod deadline;
pub(crate) mod delivery;
pub(crate) mod grace;
pub(crate) mod outlet;
pub(crate) mod turn;
pub(crate) mod wake_set;
mod wakers;

pub(crate) type BoxFuture<'a, T> = std::pin::Pin<Box<dyn Future<Output = T> + Send + 'a>>;
