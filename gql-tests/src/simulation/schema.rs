//! The simulated schema. Its resolvers differ in their Rust types, and the scenario says what each does.

use std::hint::black_box;
use std::sync::{Arc, LazyLock};

use futures_util::{Stream, StreamExt, TryStreamExt};
use gql_core::{Data, Limits, Loader, Object, Result, Schema, resolvers, subscriptions};
use tokio::sync::Semaphore;

use super::hooks::{Audited, Cached, Journal, Redacted, SECRET, guard};
use super::log::Job;
use super::places::{MOST_PLACES, ROOT};
use super::scenario::{Room, Setting};
use super::sources::{self, Lease, Versions};
use super::watch::Watch;
use super::world::{World, panic_quietly};

/// An eighth of [`Room::Tight`].
const HEAVY_BYTES: usize = 64 << 10;

/// What borrowed results borrow from.
static NODES: LazyLock<Vec<Node>> = LazyLock::new(|| (0..MOST_PLACES).map(Node::at).collect());

/// The object at one place.
#[derive(Object)]
pub(super) struct Node {
    #[gql(skip)]
    pub place: usize,
    #[gql(skip)]
    _lease: Option<Lease>,
}

impl Node {
    fn at(place: usize) -> Self {
        Self {
            place,
            _lease: None,
        }
    }

    fn child(&self, world: &World, key: u8) -> usize {
        world.scenario.places[self.place].children[usize::from(key)]
    }

    fn compute(&self, world: &World, key: u8) -> Result<usize> {
        let place = self.child(world, key);
        world.note(Job::Resolver, place);
        world.outcome(place)
    }

    async fn fetch(&self, world: &Arc<World>, key: u8) -> Result<usize> {
        let place = self.child(world, key);
        let effort = world.scenario.places[place].effort;
        world.perform(Job::Resolver, place, effort).await;
        world.outcome(place)
    }
}

#[resolvers]
impl Node {
    fn quick(&self, key: u8, world: &Data<Arc<World>>) -> Result<Option<usize>> {
        self.compute(world, key).map(Some)
    }

    fn quick_strict(&self, key: u8, world: &Data<Arc<World>>) -> Result<usize> {
        self.compute(world, key)
    }

    async fn slow(&self, key: u8, world: &Data<Arc<World>>) -> Result<Option<usize>> {
        self.fetch(world, key).await.map(Some)
    }

    async fn slow_strict(&self, key: u8, world: &Data<Arc<World>>) -> Result<usize> {
        self.fetch(world, key).await
    }

    async fn heavy(&self, key: u8, world: &Data<Arc<World>>) -> Result<Option<usize>> {
        let buffer = [0_u8; HEAVY_BYTES];
        let fetched = self.fetch(world, key).await;
        black_box(&buffer);
        fetched.map(Some)
    }

    async fn loaded(
        &self,
        key: u8,
        world: &Data<Arc<World>>,
        versions: Loader<Versions>,
    ) -> Result<Option<usize>> {
        self.loaded_strict(key, world, versions).await.map(Some)
    }

    async fn loaded_strict(
        &self,
        key: u8,
        world: &Data<Arc<World>>,
        versions: Loader<Versions>,
    ) -> Result<usize> {
        let place = self.child(world, key);
        let watch = Watch::new(world, Job::Resolver, place);
        watch.over(sources::load(world, &versions, place)).await;
        world.outcome(place)
    }

    #[gql(guard = guard)]
    fn guarded(&self, key: u8, world: &Data<Arc<World>>) -> Result<usize> {
        self.compute(world, key)
    }

    #[gql(directive = Audited)]
    async fn hooked(&self, key: u8, world: &Data<Arc<World>>) -> Result<Option<usize>> {
        self.slow(key, world).await
    }

    #[gql(directive = Redacted, directive = Cached)]
    fn secret(&self, key: u8, world: &Data<Arc<World>>) -> Result<Option<String>> {
        self.compute(world, key).map(|_| Some(SECRET.to_owned()))
    }

    async fn owned(&self, key: u8, world: &Data<Arc<World>>) -> Result<Option<Node>> {
        self.fetch(world, key).await.map(Node::at).map(Some)
    }

    fn owned_strict(&self, key: u8, world: &Data<Arc<World>>) -> Result<Node> {
        self.compute(world, key).map(Node::at)
    }

    #[gql(directive = Audited)]
    async fn owned_hooked(&self, key: u8, world: &Data<Arc<World>>) -> Result<Option<Node>> {
        self.owned(key, world).await
    }

    async fn leased(&self, key: u8, world: &Data<Arc<World>>) -> Result<Option<Node>> {
        let place = self.child(world, key);
        let lease = Lease::take(world, place).await;
        Ok(Some(Node {
            place: world.outcome(place)?,
            _lease: Some(lease),
        }))
    }

    fn borrowed(&self, key: u8, world: &Data<Arc<World>>) -> Result<Option<&Node>> {
        Ok(Some(&NODES[self.compute(world, key)?]))
    }

    async fn borrowed_strict(&self, key: u8, world: &Data<Arc<World>>) -> Result<&Node> {
        Ok(&NODES[self.fetch(world, key).await?])
    }

    async fn owned_list(&self, key: u8, world: &Data<Arc<World>>) -> Result<Option<Vec<Node>>> {
        let items = &world.scenario.places[self.fetch(world, key).await?].children;
        Ok(Some(items.iter().copied().map(Node::at).collect()))
    }

    fn borrowed_list(&self, key: u8, world: &Data<Arc<World>>) -> Result<Vec<Option<&Node>>> {
        let items = &world.scenario.places[self.compute(world, key)?].children;
        Ok(items.iter().map(|item| NODES.get(*item)).collect())
    }

    fn cursor(
        &self,
        key: u8,
        world: &Data<Arc<World>>,
    ) -> Option<impl Stream<Item = Result<Node>> + use<>> {
        Some(sources::cursor(world, self.child(world, key)).map_ok(Node::at))
    }

    #[gql(directive = Audited)]
    fn cursor_hooked(
        &self,
        key: u8,
        world: &Data<Arc<World>>,
    ) -> Option<impl Stream<Item = Result<Node>> + use<>> {
        self.cursor(key, world)
    }

    fn cursor_strict(&self, key: u8, world: &Data<Arc<World>>) -> impl Stream<Item = Node> + use<> {
        sources::cursor(world, self.child(world, key))
            .map(|row| Node::at(row.unwrap_or_else(|_| panic_quietly())))
    }

    /// What the bystander asks for.
    async fn ping(&self, pool: &Data<Arc<Semaphore>>) -> bool {
        pool.acquire().await.is_ok()
    }
}

#[derive(Object)]
struct Query(#[gql(flatten)] Node);

#[derive(Object)]
struct Mutation(#[gql(flatten)] Node);

struct Subscription;

#[subscriptions]
impl Subscription {
    fn events(
        &self,
        key: u8,
        world: &Data<Arc<World>>,
        versions: Loader<Versions>,
    ) -> impl Stream<Item = Result<Node>> + use<> {
        sources::events(world, NODES[ROOT].child(world, key), versions).map_ok(Node::at)
    }

    #[gql(directive = Audited)]
    fn events_hooked(
        &self,
        key: u8,
        world: &Data<Arc<World>>,
        versions: Loader<Versions>,
    ) -> impl Stream<Item = Result<Node>> + use<> {
        self.events(key, world, versions)
    }

    #[gql(directive = Redacted, directive = Cached)]
    fn secrets(
        &self,
        key: u8,
        world: &Data<Arc<World>>,
        versions: Loader<Versions>,
    ) -> impl Stream<Item = Result<String>> + use<> {
        let events = self.events(key, world, versions);
        events.map_ok(|_| SECRET.to_owned())
    }
}

/// For each limit on bytes, a schema without the request hook and one with it.
pub(super) struct Schemas([[Schema; 2]; Room::ALL.len()]);

impl Schemas {
    pub fn of(&self, setting: &Setting) -> &Schema {
        &self.0[setting.room as usize][usize::from(setting.request_hook.is_some())]
    }

    pub fn of_bystander(&self) -> &Schema {
        &self.0[Room::Ample as usize][0]
    }
}

impl Default for Schemas {
    fn default() -> Self {
        Self(Room::ALL.map(|room| [false, true].map(|has_hook| build(room, has_hook))))
    }
}

fn build(room: Room, has_hook: bool) -> Schema {
    // New parts of a plan count towards the limit, so a cache would make a seed depend on those before it.
    let limits = Limits::default()
        .with_response_bytes(room.bytes())
        .with_plan_cache_bytes(0);
    let mut builder = Schema::builder(Query(Node::at(ROOT)))
        .mutation(Mutation(Node::at(ROOT)))
        .subscription(Subscription)
        .loader(Versions)
        .incremental_delivery(true)
        .limits(limits);
    if has_hook {
        builder = builder.request_hook(Journal);
    }
    builder.build().expect("the schema is valid")
}
