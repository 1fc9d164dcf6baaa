//! The guard, the directives and the request hook of the simulated schema.

use std::sync::Arc;

use gql_core::{
    Answer, Context, Directive, Loader, Outcome, Request, RequestHook, Response, Result, Value,
    hooks,
};

use super::client::parse;
use super::log::Job;
use super::places::{Fault, ROOT};
use super::scenario::HookEfforts;
use super::schema::Node;
use super::sources::{Versions, load};
use super::watch::Watch;
use super::world::{World, planned_error};

/// What no client may read.
pub(super) const SECRET: &str = "SECRET";
/// What it reads instead.
pub(super) const REDACTED: &str = "***";

fn locate<'c>(context: &Context<'c>) -> (&'c Arc<World>, usize) {
    let world: &Arc<World> = context.data().expect("each request has its world");
    let parent = context.parent::<Node>().map_or(ROOT, |node| node.place);
    let key = context.argument("key").and_then(Value::as_u64);
    let key = key.expect("each field has a key") as usize;
    (world, world.scenario.places[parent].children[key])
}

async fn work(context: &Context<'_>) {
    let (world, place) = locate(context);
    let effort = world.scenario.places[place].effort;
    world.perform(Job::FieldHook, place, effort).await;
}

fn verdict(context: &Context<'_>) -> Result<()> {
    let (world, place) = locate(context);
    match world.scenario.places[place].fault {
        Some(Fault::Refusal) => Err(planned_error()),
        _ => Ok(()),
    }
}

pub(super) async fn guard(context: &Context<'_>) -> Result<()> {
    work(context).await;
    verdict(context)
}

/// Loads a permission before the field, and writes a record after it.
#[derive(Directive)]
#[gql(on(field_definition))]
pub(super) struct Audited;

#[hooks]
impl Audited {
    async fn before(&self, context: &Context<'_>, versions: Loader<Versions>) -> Result<()> {
        let (world, place) = locate(context);
        let watch = Watch::new(world, Job::FieldHook, place);
        watch.over(load(world, &versions, place)).await;
        verdict(context)
    }

    async fn after(&self, _outcome: &mut Outcome<'_>, context: &Context<'_>) {
        work(context).await;
    }
}

#[derive(Directive)]
#[gql(on(field_definition))]
pub(super) struct Redacted;

#[hooks]
impl Redacted {
    async fn after(&self, outcome: &mut Outcome<'_>, context: &Context<'_>) {
        work(context).await;
        if outcome.value().is_some() {
            outcome.replace(REDACTED.to_owned());
        }
    }
}

/// Answers with the secret in some places. In a subscription, it does so at the start or from some event on.
#[derive(Directive)]
#[gql(on(field_definition))]
pub(super) struct Cached;

#[hooks]
impl Cached {
    fn before(&self, context: &Context<'_>) -> Result<Option<Answer>> {
        let (world, place) = locate(context);
        world.note(Job::FieldHook, place);
        let is_hit = world.version() as u64 >= world.scenario.places[place].effort.millis;
        Ok(is_hit.then(|| Answer::new(SECRET.to_owned())))
    }
}

/// The request hook.
pub(super) struct Journal;

fn efforts(request: &Request) -> (&Arc<World>, HookEfforts) {
    let world: &Arc<World> = request.data().get().expect("each request has its world");
    let efforts = world.scenario.setting.request_hook;
    (world, efforts.expect("the scenario has a request hook"))
}

impl RequestHook for Journal {
    async fn before(&self, request: &mut Request) -> Result<()> {
        let (world, efforts) = efforts(request);
        world
            .perform(Job::RequestBefore, ROOT, efforts.before)
            .await;
        Ok(())
    }

    async fn after(&self, request: &Request, response: &mut Response) {
        let (world, efforts) = efforts(request);
        if world.scenario.setting.exit.is_some() {
            let seen = parse(response);
            world.log().hooked_responses.push(seen);
        }
        world.perform(Job::RequestAfter, ROOT, efforts.after).await;
    }
}
