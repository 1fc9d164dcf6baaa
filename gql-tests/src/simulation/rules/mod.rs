//! The rules, and their check against the log of a run.

mod answers;
mod waiting;
mod writes;

use gql_core::{ErrorMode, OperationKind};
use serde_json::Value;

use super::log::{Job, Log, Work};
use super::operation::Shape;
use super::places::{Fault, Places, ROOT};
use super::scenario::{Millis, Scenario, Setting};
use super::world::World;
use crate::cases::list;

/// What must hold in every run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rule {
    /// A mutation's started resolver finishes, unless its caller drops it or a `TIMEOUT` error names it.
    WritesFinish,
    /// A mutation's root field starts when the resolvers of the one before have ended.
    RootFieldsTakeTurns,
    /// No root field of a mutation starts after the client has left or the time is out.
    UnstartedStayUnstarted,
    /// A mutation that passed a request hook's `before` gets its `after`.
    AfterFollowsBefore,
    /// Every operation ends.
    NothingHangs,
    /// An operation that ends without `@defer` and `@stream` ends with them.
    DirectivesAddNoHang,
    /// Started work is polled or dropped. Only a streamed source pauses, and only for its reader.
    NothingIsFrozen,
    /// A null drops the work under it at once. In a mutation, it starts none.
    NullsStopWork,
    /// No deferred group, streamed item or event starts while the reader is away.
    AbsenceStartsNothing,
    /// Dropping an operation, or closing one that is not a mutation, ends its work at once.
    LeavingCancels,
    /// No work outlives the deadline.
    DeadlineIsKept,
    /// A timeout does not take away a field that had finished.
    FinishedDataIsKept,
    /// Another request gets a connection.
    BystanderIsServed,
    /// In the end every connection is back, and no work or task is left.
    NothingLeaks,
    /// A panic neither reaches the caller nor meets another.
    PanicsStayInside,
    /// The merged payloads are the plain answer, but for what their errors explain.
    DataIsRight,
    /// Each error has a cause in the scenario. So an answer that fits is never too large.
    ErrorsHaveCauses,
    /// A source, an event and a mutation's root field never load what was cached before.
    LoadsAreFresh,
    /// A hook's answer passes through the outer hooks.
    SecretsAreRedacted,
}

/// Says how a rule was broken.
type Verdict = Result<(), String>;
type Check = fn(&Run<'_>) -> Verdict;

/// Adds what the finished run broke to its log.
pub(super) fn check(world: &World) {
    let mut log = world.log();
    let run = Run {
        world,
        scenario: &world.scenario,
        setting: &world.scenario.setting,
        places: &world.scenario.places,
        log: &log,
    };
    let of_writes = if run.is_mutation() {
        writes::CHECKS
    } else {
        &[]
    };
    let broken: Vec<_> = (of_writes
        .iter()
        .chain(waiting::CHECKS)
        .chain(answers::CHECKS))
    .filter_map(|(rule, check)| Some((*rule, check(&run).err()?)))
    .collect();
    log.broken.extend(broken);
}

struct Run<'r> {
    world: &'r World,
    scenario: &'r Scenario,
    setting: &'r Setting,
    places: &'r Places,
    log: &'r Log,
}

impl Run<'_> {
    fn is_mutation(&self) -> bool {
        self.scenario.is(OperationKind::Mutation)
    }

    fn is_subscription(&self) -> bool {
        self.scenario.is(OperationKind::Subscription)
    }

    /// Fails if there is any such work.
    fn forbid<'w>(&self, mut work: impl Iterator<Item = &'w Work>) -> Verdict {
        work.next()
            .map_or(Ok(()), |work| Err(work.describe(self.places)))
    }

    /// When the time runs out for `place`. In a subscription, only the places in an event have a deadline here.
    fn deadline(&self, place: usize) -> Option<Millis> {
        let timeout = self.setting.timeout?;
        if !self.is_subscription() {
            return Some(timeout);
        }
        let event = self.scenario.top(place)?;
        let yielded = self.log.of(Job::Event).find(|work| work.place == event)?;
        Some(yielded.began + timeout)
    }

    /// Each place that a resolver's failure nulled, and when. Nulls that end a fragment or a stream are left out.
    fn nulls(&self) -> impl Iterator<Item = (usize, Millis)> {
        self.log.of(Job::Resolver).filter_map(|work| {
            let place = &self.places[work.place];
            let has_failed = work.is_finished
                && matches!(place.fault, Some(Fault::Error | Fault::Panic))
                && place.definition.shape != Shape::Cursor
                // Its hooks may take more time.
                && !place.definition.has_hooks;
            let nulled = has_failed.then(|| self.nulled_by(work.place))??;
            Some((nulled, work.ended?))
        })
    }

    fn nulled_by(&self, failed: usize) -> Option<usize> {
        match self.setting.error_mode {
            ErrorMode::Halt if self.is_subscription() => self.scenario.top(failed),
            ErrorMode::Halt => Some(ROOT),
            ErrorMode::Propagate => {
                let is_nullable = |place: &usize| self.places[*place].definition.is_nullable;
                let mut upwards = self.places.upwards(failed);
                let end =
                    upwards.find(|place| is_nullable(place) || self.scenario.is_postponed(*place));
                end.filter(is_nullable)
            }
            _ => None,
        }
    }
}

/// The errors of a response, with those of its increments.
fn errors(response: &Value) -> impl Iterator<Item = &Value> {
    let parts = list(&response["incremental"])
        .iter()
        .chain(list(&response["completed"]));
    parts
        .chain([response])
        .flat_map(|part| list(&part["errors"]))
}

fn code(error: &Value) -> &str {
    error["extensions"]["code"].as_str().unwrap_or_default()
}
