//! The two clients of a run: the operation's reader, and a bystander who needs the same pool.

use std::future::{pending, poll_fn};
use std::pin::pin;
use std::sync::Arc;
use std::task::Poll;
use std::time::Duration;

use futures_util::StreamExt;
use gql_core::{Request, Response, ResponseStream, Schema};
use serde_json::Value;
use tokio::time::timeout;

use super::rules::Rule;
use super::scenario::{Exit, Reader, STALL};
use super::schema::Schemas;
use super::world::{World, wait};

/// An operation that takes longer hangs.
const PATIENCE: Duration = Duration::from_millis(10 * STALL);
/// The bystander gives up while a stalled reader is still away.
const BYSTANDER_PATIENCE: Duration = Duration::from_millis(STALL / 2);
/// An operation that is polled more often spins, and would keep the paused clock from moving.
const MOST_POLLS: u32 = 200_000;

/// Runs both clients to their end, and then gives whatever is left time to show itself.
pub(super) async fn play(schemas: &Schemas, world: &Arc<World>) {
    let bystander = tokio::spawn(stand_by(schemas.of_bystander().clone(), world.clone()));
    let schema = schemas.of(&world.scenario.setting).clone();
    let reader = tokio::spawn(request_with_patience(schema, world.clone()));
    if reader.await.is_err() {
        world.report(Rule::PanicsStayInside, "a panic reached the reader".into());
    }
    let is_served = bystander.await.expect("the bystander does not panic");
    world.log().is_bystander_served = is_served;
    wait(1).await;
}

pub(super) fn parse(response: &Response) -> Value {
    serde_json::from_slice(response.as_bytes()).unwrap_or_else(|_| response.to_string().into())
}

async fn stand_by(schema: Schema, world: Arc<World>) -> bool {
    wait(world.scenario.setting.bystander_at).await;
    let request = Request::new("{ ping }").with_data(world.pool.clone());
    let answer = timeout(BYSTANDER_PATIENCE, schema.execute(request)).await;
    answer.is_ok_and(|response| !response.has_errors())
}

async fn request_with_patience(schema: Schema, world: Arc<World>) {
    let (mut reader, mut polls) = (pin!(request(schema, world.clone())), 0..MOST_POLLS);
    let has_ended = poll_fn(|cx| match polls.next() {
        Some(_) => reader.as_mut().poll(cx).map(|()| true),
        None => Poll::Ready(false),
    });
    match timeout(PATIENCE, has_ended).await {
        Ok(true) => {}
        Ok(false) => world.report(Rule::NothingHangs, "it spins".into()),
        Err(_) => world.report(Rule::NothingHangs, "it waits for ever".into()),
    }
}

async fn request(schema: Schema, world: Arc<World>) {
    let setting = &world.scenario.setting;
    let mut request = Request::new(world.scenario.text())
        .with_data(world.clone())
        .with_error_mode(setting.error_mode)
        .with_incremental_format(setting.format);
    if let Some(millis) = setting.timeout {
        request = request.with_timeout(Duration::from_millis(millis));
    }
    if setting.reader == Reader::Single {
        return tokio::select! {
            biased;
            _ = leave(&world) => {}
            response = schema.execute(request) => receive(&world, &response),
        };
    }
    let mut responses = schema.subscribe(request);
    let exit = tokio::select! {
        biased;
        exit = leave(&world) => exit,
        () = read(&world, &mut responses) => return,
    };
    if exit == Exit::Close {
        responses.close().await;
    }
}

async fn read(world: &World, responses: &mut ResponseStream) {
    let mut index = 0;
    while let Some(response) = responses.next().await {
        receive(world, &response);
        let absence = match world.scenario.setting.reader {
            Reader::Slow(millis) => millis,
            Reader::Stalled(after) if after == index => STALL,
            _ => 0,
        };
        if absence > 0 {
            let now = world.now();
            world.log().absences.push(now..now + absence);
            wait(absence).await;
        }
        index += 1;
    }
}

fn receive(world: &World, response: &Response) {
    let entry = (world.now(), parse(response));
    world.log().responses.push(entry);
}

/// Waits until the reader leaves, if it ever does.
async fn leave(world: &World) -> Exit {
    let Some((at, exit)) = world.scenario.setting.exit else {
        return pending().await;
    };
    wait(at).await;
    let mut log = world.log();
    log.exit = Some((at, exit));
    if let Some(absence) = log.absences.last_mut() {
        absence.end = absence.end.min(at);
    }
    exit
}
