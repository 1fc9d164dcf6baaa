//! The rules on when work runs, and when it stops.

use tokio::runtime::Handle;

use super::{Check, Rule, Run, Verdict};
use crate::simulation::log::{Job, Work};
use crate::simulation::places::ROOT;
use crate::simulation::scenario::{Exit, Reader, Room, STALL};

pub(super) const CHECKS: &[(Rule, Check)] = &[
    (Rule::NothingIsFrozen, nothing_is_frozen),
    (Rule::NullsStopWork, nulls_stop_work),
    (Rule::AbsenceStartsNothing, absence_starts_nothing),
    (Rule::LeavingCancels, leaving_cancels),
    (Rule::DeadlineIsKept, deadline_is_kept),
    (Rule::BystanderIsServed, bystander_is_served),
    (Rule::NothingLeaks, nothing_leaks),
];

fn is_streamed_source(run: &Run<'_>, work: &Work) -> bool {
    work.job == Job::Cursor && run.scenario.is_streamed(work.place)
}

fn is_kept_for_later(run: &Run<'_>, work: &Work) -> bool {
    let mut later =
        (0..run.places.iter().count()).filter(|place| run.scenario.is_postponed(*place));
    work.job == Job::Lease
        && later.any(|place| place != work.place && run.places.is_within(place, work.place))
}

fn nothing_is_frozen(run: &Run<'_>) -> Verdict {
    for work in &run.log.work {
        // Sources are only read on within the limit on bytes.
        if work.job == Job::Cursor && run.setting.room != Room::Ample {
            continue;
        }
        for pause in &work.pauses {
            if !(is_streamed_source(run, work) && run.log.is_reader_away_throughout(pause)) {
                return Err(format!(
                    "{}, frozen in {pause:?}",
                    work.describe(run.places)
                ));
            }
        }
    }
    Ok(())
}

fn nulls_stop_work(run: &Run<'_>) -> Verdict {
    run.nulls().try_for_each(|(nulled, at)| {
        let is_under =
            |work: &&Work| work.place != ROOT && run.places.is_within(work.place, nulled);
        let verdict = if run.is_mutation() {
            run.forbid(
                run.log
                    .first_work()
                    .filter(is_under)
                    .filter(|work| work.began > at),
            )
        } else {
            run.forbid(
                run.log
                    .work
                    .iter()
                    .filter(is_under)
                    .filter(|work| work.outlives(at)),
            )
        };
        verdict.map_err(|work| format!("{work}, but {} was null at {at}", run.places.path(nulled)))
    })
}

fn absence_starts_nothing(run: &Run<'_>) -> Verdict {
    // Work that waited for memory belongs to a part that had started.
    if run.setting.room != Room::Ample {
        return run.forbid(
            run.log
                .of(Job::Event)
                .filter(|work| began_in_absence(run, work)),
        );
    }
    run.forbid(run.log.first_work().filter(|work| {
        let is_in_streamed_item = run.places[work.place]
            .parent
            .is_some_and(|parent| run.places[parent].is_item && run.scenario.is_postponed(parent));
        (work.job == Job::Event || run.scenario.is_postponed(work.place) || is_in_streamed_item)
            && began_in_absence(run, work)
    }))
}

fn began_in_absence(run: &Run<'_>, work: &Work) -> bool {
    (run.log.absences.iter()).any(|away| away.start < work.began && work.began < away.end)
}

fn leaving_cancels(run: &Run<'_>) -> Verdict {
    match run.log.exit {
        Some((at, exit)) if exit == Exit::Drop || !run.is_mutation() => {
            run.forbid(run.log.work.iter().filter(|work| work.outlives(at)))
        }
        _ => Ok(()),
    }
}

fn deadline_is_kept(run: &Run<'_>) -> Verdict {
    let Some(timeout) = run.setting.timeout else {
        return Ok(());
    };
    run.forbid(run.log.work.iter().filter(|work| {
        let deadline = match work.job {
            Job::RequestAfter => Some(work.began + timeout),
            _ => run.deadline(work.place),
        };
        deadline.is_some_and(|deadline| work.outlives(deadline))
    }))?;
    let only_waits_for_work = matches!(run.setting.reader, Reader::Single | Reader::Prompt)
        && run.setting.request_hook.is_none()
        && !run.is_subscription();
    match run.log.responses.last() {
        Some((at, _)) if only_waits_for_work && *at > timeout => {
            Err(format!("the last response came at {at}"))
        }
        _ => Ok(()),
    }
}

fn bystander_is_served(run: &Run<'_>) -> Verdict {
    // Without a deadline, what a later payload needs may keep its connection for as long as the reader stalls.
    let is_stalled = |work: &Work| {
        work.outlives(work.began + STALL / 2)
            && (is_streamed_source(run, work) || is_kept_for_later(run, work))
    };
    let is_excused = run.setting.timeout.is_none() && run.log.work.iter().any(is_stalled);
    if run.log.is_bystander_served || is_excused {
        return Ok(());
    }
    Err("it gave up waiting for a connection".into())
}

fn nothing_leaks(run: &Run<'_>) -> Verdict {
    run.forbid(run.log.work.iter().filter(|work| work.ended.is_none()))?;
    let missing = run.setting.connections - run.world.pool.available_permits();
    match (missing, Handle::current().metrics().num_alive_tasks()) {
        (0, 0) => Ok(()),
        (_, tasks) => Err(format!(
            "{missing} connections are out, and {tasks} tasks are left"
        )),
    }
}
