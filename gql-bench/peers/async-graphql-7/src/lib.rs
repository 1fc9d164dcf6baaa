//! async-graphql 7's side of the benchmarks. Both versions share all but the making of a loader.

#[path = "../../async-graphql/mod.rs"]
mod shared;

use std::time::Duration;

use async_graphql::dataloader::DataLoader;

pub use shared::*;

/// This version's timer cannot be replaced, but one of no length is over when its task first runs.
fn data_loader<T>(loader: T) -> DataLoader<T> {
    DataLoader::new(loader, tokio::spawn).delay(Duration::ZERO)
}
