//! Where the simulated resolvers get their rows: cursors, leases, the loader and event sources.

use std::collections::HashMap;
use std::sync::Arc;
use std::task::{Poll, ready};

use futures_util::{Stream, StreamExt, stream};
use gql_core::{Batch, Loader, RequestData, Result};
use tokio::sync::OwnedSemaphorePermit;

use super::log::Job;
use super::places::ROOT;
use super::rules::Rule;
use super::watch::Watch;
use super::world::{World, pass_time};

/// The items of `list`. Like a database's cursor, it holds a connection from its first poll to its end.
pub(super) fn cursor(world: &Arc<World>, list: usize) -> impl Stream<Item = Result<usize>> + use<> {
    world.note(Job::Resolver, list);
    let start = (world.clone(), None, 0);
    let mut rows = Box::pin(stream::unfold(
        start,
        move |(world, connection, index)| async move {
            let connection = match connection {
                Some(connection) => connection,
                None => world.pool.clone().acquire_owned().await,
            };
            let places = &world.scenario.places;
            let item = *places[list].children.get(index)?;
            // Some cursors have all their rows at hand.
            if places[list].effort.millis > 0 {
                pass_time(places[item].effort).await;
            }
            Some((world.outcome(item), (world, Some(connection), index + 1)))
        },
    ));
    let (world, mut watch) = (world.clone(), None);
    stream::poll_fn(move |cx| {
        let watching = watch.get_or_insert_with(|| Watch::new(&world, Job::Cursor, list));
        let row = ready!(watching.poll(cx, |cx| rows.poll_next_unpin(cx)));
        if let Some(watch) = watch.take_if(|_| row.is_none()) {
            watch.finish();
        }
        Poll::Ready(row)
    })
}

/// A connection that a result keeps, as one that wraps a transaction does.
pub(super) struct Lease {
    world: Arc<World>,
    index: usize,
    _connection: OwnedSemaphorePermit,
}

impl Lease {
    pub async fn take(world: &Arc<World>, place: usize) -> Self {
        let work = async {
            let connection = world.pool.clone().acquire_owned().await;
            pass_time(world.scenario.places[place].effort).await;
            connection.expect("the pool is never closed")
        };
        let connection = Watch::new(world, Job::Resolver, place).over(work).await;
        Self {
            world: world.clone(),
            index: world.begin(Job::Lease, place),
            _connection: connection,
        }
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.world.end(self.index, true);
    }
}

/// Gives each row's current version.
pub(super) struct Versions;

impl Batch for Versions {
    type Key = usize;
    type Value = usize;

    const MAX_KEYS: usize = 2;

    async fn load(
        &self,
        keys: &[usize],
        request: &RequestData,
    ) -> Result<HashMap<usize, Result<usize>>> {
        let world: &Arc<World> = request.get().expect("each request has its world");
        let effort = world.scenario.setting.batch;
        world.perform(Job::Batch, ROOT, effort).await;
        Ok(keys.iter().map(|key| (*key, Ok(world.version()))).collect())
    }
}

/// Loads a row, which must not be older than the last change.
pub(super) async fn load(world: &World, versions: &Loader<Versions>, place: usize) {
    // Places share a few keys, so that the cache is used.
    let (key, current) = (world.scenario.places[place].key % 3, world.version());
    let loaded = versions.load(key).await;
    if !matches!(loaded, Ok(Some(version)) if version >= current) {
        let path = world.scenario.places.path(place);
        let detail = format!("{path} loaded {loaded:?} when the version was {current}");
        world.report(Rule::LoadsAreFresh, detail);
    }
}

/// The events of `source`. It holds no connection, but loads changed rows before some events, as a filter would.
pub(super) fn events(
    world: &Arc<World>,
    source: usize,
    versions: Loader<Versions>,
) -> impl Stream<Item = Result<usize>> + use<> {
    let world = world.clone();
    stream::iter(world.scenario.places[source].children.clone()).then(move |event| {
        let (world, versions) = (world.clone(), versions.clone());
        async move {
            let effort = world.scenario.places[event].effort;
            pass_time(effort).await;
            if effort.is_pooled {
                for _ in 0..2 {
                    world.change_rows();
                    load(&world, &versions, source).await;
                }
            }
            world.note(Job::Event, event);
            world.outcome(event)
        }
    })
}
