//! The rules on what the reader gets.

use gql_core::codes;
use serde_json::Value;

use super::{Check, Rule, Run, Verdict, code, errors};
use crate::cases::list;
use crate::increments::merge;
use crate::simulation::hooks::{REDACTED, SECRET};
use crate::simulation::log::Job;
use crate::simulation::operation::Shape;
use crate::simulation::places::ROOT;
use crate::simulation::world::PLANNED;

pub(super) const CHECKS: &[(Rule, Check)] = &[
    (Rule::DataIsRight, data_is_right),
    (Rule::ErrorsHaveCauses, errors_have_causes),
    (Rule::FinishedDataIsKept, finished_data_is_kept),
    (Rule::SecretsAreRedacted, secrets_are_redacted),
];

/// The place that the response with this index is about.
fn subject(run: &Run<'_>, index: usize) -> usize {
    if run.is_subscription() {
        run.places.find(ROOT, &["f0".into(), index.into()])
    } else {
        ROOT
    }
}

/// The place and the code of each error in the response with this index.
fn faults<'r>(run: &Run<'r>, index: usize) -> impl Iterator<Item = (usize, &'r str)> {
    // An event's paths start with the root field, which is the event itself.
    let skipped = usize::from(run.is_subscription());
    errors(&run.log.responses[index].1).map(move |error| {
        let path = list(&error["path"]).get(skipped..).unwrap_or_default();
        (run.places.find(subject(run, index), path), code(error))
    })
}

fn all_faults<'r>(run: &Run<'r>) -> impl Iterator<Item = (usize, &'r str)> {
    (0..run.log.responses.len()).flat_map(|index| faults(run, index))
}

fn data_is_right(run: &Run<'_>) -> Verdict {
    let responses = &run.log.responses;
    // A response without data ends the operation with an error.
    let is_broken_off = responses
        .last()
        .is_some_and(|(_, last)| last.get("errors").is_some() && last.get("data").is_none());
    let is_whole = run.log.exit.is_none() && !is_broken_off;
    if run.is_subscription() {
        return events_are_right(run, is_whole);
    }
    if !is_whole {
        return Ok(());
    }
    let data = merge(
        responses.iter().map(|(_, payload)| payload),
        run.setting.format,
    )?;
    let failed: Vec<_> = all_faults(run).map(|(place, _)| place).collect();
    compare(run, ROOT, &data, &failed)
}

fn events_are_right(run: &Run<'_>, is_whole: bool) -> Verdict {
    let source = &run.places[run.places[ROOT].children[0]];
    // A hook may answer in the source's place, so the number of these events is open.
    if source.definition.shape == Shape::Secrets {
        return Ok(());
    }
    let (got, yielded) = (run.log.responses.len(), source.children.len());
    if is_whole && got != yielded {
        return Err(format!("{got} of {yielded} events came"));
    }
    for (index, (_, response)) in run.log.responses.iter().enumerate() {
        let failed: Vec<_> = faults(run, index).map(|(place, _)| place).collect();
        compare(run, subject(run, index), &response["data"]["f0"], &failed)?;
    }
    Ok(())
}

/// Compares `value` with what the scenario has at `place`, given the places that have errors.
fn compare(run: &Run<'_>, place: usize, value: &Value, failed: &[usize]) -> Verdict {
    let children = &run.places[place].children;
    let is_right = match (run.places[place].definition.shape, value) {
        // An error past the end of a list has the list's place.
        (_, Value::Null) => failed
            .iter()
            .any(|other| run.places.is_within(*other, place)),
        (Shape::Number, _) => *value == place,
        (Shape::Secret, _) => *value == REDACTED,
        (Shape::Object, Value::Object(fields)) => {
            for (alias, field) in fields {
                compare(
                    run,
                    run.places.find(place, &[alias.as_str().into()]),
                    field,
                    failed,
                )?;
            }
            // A fragment that fails takes fields with it, also from other objects.
            fields.len() == children.len() || (run.scenario.is_incremental() && !failed.is_empty())
        }
        (Shape::List | Shape::Cursor, Value::Array(items)) => {
            for (index, item) in items.iter().enumerate() {
                compare(run, *children.get(index).unwrap_or(&place), item, failed)?;
            }
            items.len() == children.len() || !failed.is_empty()
        }
        _ => false,
    };
    if is_right {
        return Ok(());
    }
    Err(format!("{} is {value}", run.places.path(place)))
}

fn errors_have_causes(run: &Run<'_>) -> Verdict {
    let has_faults = run.places.iter().any(|place| place.fault.is_some());
    for (at, response) in &run.log.responses {
        for error in errors(response) {
            let has_cause = match code(error) {
                PLANNED | codes::INTERNAL_SERVER_ERROR => has_faults,
                codes::TIMEOUT => run.setting.timeout.is_some_and(|timeout| *at >= timeout),
                codes::LIMIT_EXCEEDED => !run.setting.room.fits_every_answer(),
                _ => false,
            };
            if !has_cause {
                return Err(error.to_string());
            }
        }
    }
    Ok(())
}

fn finished_data_is_kept(run: &Run<'_>) -> Verdict {
    let timeouts = all_faults(run).filter(|(_, code)| *code == codes::TIMEOUT);
    let cut: Vec<_> = timeouts.map(|(place, _)| place).collect();
    run.forbid(run.log.of(Job::Resolver).filter(|work| {
        let definition = run.places[work.place].definition;
        cut.contains(&work.place)
            && matches!(definition.shape, Shape::Number | Shape::Object)
            && !definition.has_hooks
            && work.is_finished
            && work.ended < run.deadline(work.place)
    }))
}

fn secrets_are_redacted(run: &Run<'_>) -> Verdict {
    // Elsewhere, the comparison of the data finds a secret.
    match run
        .log
        .responses
        .iter()
        .find(|(_, response)| response["data"]["f0"] == SECRET)
    {
        Some((_, response)) => Err(response.to_string()),
        None => Ok(()),
    }
}
