//! async-graphql 8's side of the benchmarks. Both versions share all but the making of a loader.

#[path = "../../async-graphql/mod.rs"]
mod shared;

use std::time::Duration;

use async_graphql::dataloader::DataLoader;
use async_graphql::runtime::Timer;
use futures_util::future::BoxFuture;
use futures_util::task::{FutureObj, Spawn, SpawnError};

pub use shared::*;

fn data_loader<T>(loader: T) -> DataLoader<T> {
    DataLoader::new(loader, OnCurrentRuntime, YieldOnce)
}

/// The library's own spawner is tied to one runtime, and a schema here outlives several.
struct OnCurrentRuntime;

impl Spawn for OnCurrentRuntime {
    fn spawn_obj(&self, future: FutureObj<'static, ()>) -> Result<(), SpawnError> {
        tokio::spawn(future);
        Ok(())
    }
}

/// Stands in for the loader's wait of a millisecond, which would hide its cost.
struct YieldOnce;

impl Timer for YieldOnce {
    fn delay(&self, _: Duration) -> BoxFuture<'static, ()> {
        Box::pin(gql_bench_data::pend_once())
    }
}
