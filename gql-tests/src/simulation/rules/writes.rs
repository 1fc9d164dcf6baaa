//! The rules that only mutations have.

use gql_core::codes;

use super::{Check, Rule, Run, Verdict, code, errors};
use crate::cases::list;
use crate::simulation::log::{Job, Work};
use crate::simulation::places::ROOT;
use crate::simulation::scenario::Exit;

pub(super) const CHECKS: &[(Rule, Check)] = &[
    (Rule::WritesFinish, writes_finish),
    (Rule::RootFieldsTakeTurns, root_fields_take_turns),
    (Rule::UnstartedStayUnstarted, unstarted_stay_unstarted),
    (Rule::AfterFollowsBefore, after_follows_before),
];

fn was_dropped_by_caller(run: &Run<'_>, work: &Work) -> bool {
    matches!(run.log.exit, Some((at, Exit::Drop)) if work.ended == Some(at))
}

fn writes_finish(run: &Run<'_>) -> Verdict {
    let read = run.log.responses.iter().map(|(_, response)| response);
    let named: Vec<_> = (read.chain(&run.log.hooked_responses).flat_map(errors))
        .filter(|error| code(error) == codes::TIMEOUT)
        .map(|error| run.places.find(ROOT, list(&error["path"])))
        .collect();
    let was_timed_out = |work: &Work| {
        let is_named = || {
            named
                .iter()
                .any(|place| run.places.is_within(work.place, *place))
        };
        // A reader that left may have left the error unread.
        run.setting
            .timeout
            .is_some_and(|deadline| work.ended >= Some(deadline))
            && (run
                .log
                .exit
                .is_some_and(|(_, exit)| exit == Exit::Drop || !is_all_seen(run))
                || is_named())
    };
    let cut = run.log.of(Job::Resolver).filter(|work| !work.is_finished);
    run.forbid(cut.filter(|work| !was_dropped_by_caller(run, work) && !was_timed_out(work)))
}

/// Whether the request hook saw all that a closed mutation had to say.
fn is_all_seen(run: &Run<'_>) -> bool {
    run.setting.request_hook.is_some() && !run.scenario.is_incremental()
}

fn root_fields<'r>(run: &Run<'r>) -> impl Iterator<Item = &'r Work> {
    let places = run.places;
    (run.log.first_work()).filter(move |work| places[work.place].parent == Some(ROOT))
}

fn root_fields_take_turns(run: &Run<'_>) -> Verdict {
    let is_postponed = |place| {
        run.places
            .upwards(place)
            .any(|place| run.scenario.is_postponed(place))
    };
    root_fields(run).try_for_each(|next| {
        run.forbid(run.log.of(Job::Resolver).filter(|work| {
            work.outlives(next.began)
                && run.scenario.top(work.place) < Some(next.place)
                && !is_postponed(work.place)
        }))
    })
}

fn unstarted_stay_unstarted(run: &Run<'_>) -> Verdict {
    let is_late = |work: &Work| {
        run.setting
            .timeout
            .is_some_and(|deadline| work.began >= deadline)
    };
    run.forbid(root_fields(run).filter(|work| work.began_after_exit || is_late(work)))
}

fn after_follows_before(run: &Run<'_>) -> Verdict {
    let is_dropped = matches!(run.log.exit, Some((_, Exit::Drop)));
    if !is_dropped && run.log.of(Job::RequestAfter).next().is_none() {
        run.forbid(
            run.log
                .of(Job::RequestBefore)
                .filter(|work| work.is_finished),
        )?;
    }
    // Each `after` has the length of the timeout to itself.
    let was_timed_out = |work: &Work| {
        (run.setting.timeout).is_some_and(|timeout| work.ended >= Some(work.began + timeout))
    };
    let cut = run
        .log
        .of(Job::RequestAfter)
        .filter(|work| !work.is_finished);
    run.forbid(cut.filter(|work| !was_dropped_by_caller(run, work) && !was_timed_out(work)))
}
