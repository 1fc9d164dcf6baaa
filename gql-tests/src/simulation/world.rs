//! What the resolvers, the hooks and the client of one run share: the pool, the clock and the log.

use std::panic::resume_unwind;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use gql_core::{Error, OperationKind, Result};
use tokio::sync::Semaphore;
use tokio::time::{Instant, sleep};

use super::log::{Job, Log, Work};
use super::places::{Effort, Fault, ROOT};
use super::rules::Rule;
use super::scenario::{Millis, Scenario};
use super::watch::Watch;

/// The code of the errors that a scenario asks for.
pub(super) const PLANNED: &str = "PLANNED";

pub(super) struct World {
    pub scenario: Scenario,
    pub pool: Arc<Semaphore>,
    pub start: Instant,
    /// The version of every row. It goes up with each event, and each root field of a mutation.
    version: AtomicUsize,
    log: Mutex<Log>,
}

impl World {
    pub fn new(scenario: Scenario) -> Self {
        Self {
            pool: Arc::new(Semaphore::new(scenario.setting.connections)),
            scenario,
            start: Instant::now(),
            version: AtomicUsize::new(0),
            log: Mutex::default(),
        }
    }

    pub fn now(&self) -> Millis {
        self.start.elapsed().as_millis() as Millis
    }

    pub fn log(&self) -> MutexGuard<'_, Log> {
        self.log.lock().expect("nothing panics under the lock")
    }

    pub fn report(&self, rule: Rule, detail: String) {
        self.log().broken.entry(rule).or_insert(detail);
    }

    pub fn version(&self) -> usize {
        self.version.load(Ordering::Relaxed)
    }

    pub fn change_rows(&self) {
        self.version.fetch_add(1, Ordering::Relaxed);
    }

    /// Logs the start of some work, and returns its index in the log.
    pub fn begin(&self, job: Job, place: usize) -> usize {
        let mut log = self.log();
        let is_new_write = self.scenario.is(OperationKind::Mutation)
            && self.scenario.places[place].parent == Some(ROOT)
            && log.work.iter().all(|work| work.place != place);
        if is_new_write || job == Job::Event {
            self.change_rows();
        }
        let began_after_exit = log.exit.is_some();
        log.work.push(Work {
            job,
            place,
            began: self.now(),
            began_after_exit,
            ended: None,
            is_finished: false,
            pauses: Vec::new(),
        });
        log.work.len() - 1
    }

    pub fn end(&self, index: usize, is_finished: bool) {
        let work = &mut self.log().work[index];
        (work.ended, work.is_finished) = (Some(self.now()), is_finished);
    }

    /// Logs work that takes no time.
    pub fn note(&self, job: Job, place: usize) {
        self.end(self.begin(job, place), true);
    }

    /// Logs and does work that waits.
    pub async fn perform(self: &Arc<Self>, job: Job, place: usize, effort: Effort) {
        let work = async {
            let _connection = match effort.is_pooled {
                true => Some(self.pool.acquire().await),
                false => None,
            };
            pass_time(effort).await;
        };
        Watch::new(self, job, place).over(work).await;
    }

    /// Gives `place` back, unless the scenario has it fail.
    pub fn outcome(&self, place: usize) -> Result<usize> {
        match self.scenario.places[place].fault {
            Some(Fault::Error) => Err(planned_error()),
            Some(Fault::Panic) => panic_quietly(),
            _ => Ok(place),
        }
    }
}

pub(super) async fn pass_time(effort: Effort) {
    if effort.yields {
        tokio::task::yield_now().await;
    }
    wait(effort.millis).await;
}

pub(super) async fn wait(millis: Millis) {
    if millis > 0 {
        sleep(Duration::from_millis(millis)).await;
    }
}

pub(super) fn planned_error() -> Error {
    Error::new("The scenario fails here.").with_code(PLANNED)
}

/// Unwinds without the panic hook, which would print.
pub(super) fn panic_quietly() -> ! {
    resume_unwind(Box::new("The scenario panics here."))
}
