//! What happened in one run.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;

use serde_json::Value;

use super::places::Places;
use super::rules::Rule;
use super::scenario::{Exit, Millis};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Job {
    Resolver,
    /// A guard, or a hook of a directive.
    FieldHook,
    /// A list's stream, from its first poll.
    Cursor,
    /// The life of a result that holds a connection.
    Lease,
    /// The instant at which a subscription's source yields an event.
    Event,
    Batch,
    RequestBefore,
    RequestAfter,
}

/// One piece of user code that was started.
#[derive(Debug)]
pub(super) struct Work {
    pub job: Job,
    pub place: usize,
    pub began: Millis,
    pub began_after_exit: bool,
    /// When it finished or was dropped.
    pub ended: Option<Millis>,
    pub is_finished: bool,
    /// The times in which it could have gone on, but was not polled.
    pub pauses: Vec<Range<Millis>>,
}

impl Work {
    pub fn outlives(&self, instant: Millis) -> bool {
        self.ended.is_none_or(|ended| ended > instant)
    }

    pub fn describe(&self, places: &Places) -> String {
        let end = match self.ended {
            Some(ended) if self.is_finished => format!("finished at {ended}"),
            Some(ended) => format!("was dropped at {ended}"),
            None => "never ended".to_owned(),
        };
        let path = places.path(self.place);
        format!("{:?} of {path} began at {} and {end}", self.job, self.began)
    }
}

#[derive(Default)]
pub(super) struct Log {
    /// In the order in which it began.
    pub work: Vec<Work>,
    /// What the reader got, and when.
    pub responses: Vec<(Millis, Value)>,
    /// What the request hook saw, which includes responses that no reader took.
    pub hooked_responses: Vec<Value>,
    /// The times in which the reader had taken a response, and not yet asked for the next.
    pub absences: Vec<Range<Millis>>,
    /// When and how the reader left before the end.
    pub exit: Option<(Millis, Exit)>,
    pub is_bystander_served: bool,
    /// The first breach of each rule.
    pub broken: BTreeMap<Rule, String>,
}

impl Log {
    pub fn of(&self, job: Job) -> impl Iterator<Item = &Work> {
        self.work.iter().filter(move |work| work.job == job)
    }

    /// The first work of each place that had any.
    pub fn first_work(&self) -> impl Iterator<Item = &Work> {
        let mut is_seen = [false; super::places::MOST_PLACES];
        (self.work.iter()).filter(move |work| !std::mem::replace(&mut is_seen[work.place], true))
    }

    pub fn is_reader_away_throughout(&self, time: &Range<Millis>) -> bool {
        let overlap = |away: &Range<Millis>| {
            (away.end.min(time.end)).saturating_sub(away.start.max(time.start))
        };
        self.absences.iter().map(overlap).sum::<Millis>() == time.end - time.start
    }

    pub fn print(&self, places: &Places, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for work in &self.work {
            let place = &places[work.place];
            write!(f, "    {}", work.describe(places))?;
            if place.parent.is_some() {
                let name = place.definition.name;
                write!(f, " ({name}, {:?}, {:?})", place.effort, place.fault)?;
            }
            writeln!(f, ", pauses {:?}", work.pauses)?;
        }
        for (at, response) in &self.responses {
            writeln!(f, "    read at {at}: {response}")?;
        }
        writeln!(f, "    away {:?}, exit {:?}", self.absences, self.exit)
    }
}
