//! A directive that answers from memory.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use gql_core::{Answer, Context, Directive, Map, Outcome, Result, State, Value, hooks};
use tokio::time::Instant;

/// Reuses the field's result for a while, for all clients.
#[derive(Directive)]
#[gql(on(field_definition))]
pub struct Cached {
    pub seconds: u32,
}

#[hooks]
impl Cached {
    fn before(&self, context: &Context<'_>, cache: &State<Cache>) -> Result<Option<Answer>> {
        Ok(cache
            .fresh()
            .get(&key(context))
            .map(|entry| entry.answer.clone()))
    }

    /// This does not run when `before` answered, so a hit does not prolong its entry.
    fn after(&self, outcome: &mut Outcome<'_>, context: &Context<'_>, cache: &State<Cache>) {
        if let Some(answer) = outcome.to_answer() {
            let expiry = Instant::now() + Duration::from_secs(self.seconds.into());
            cache.fresh().insert(key(context), Entry { answer, expiry });
        }
    }
}

/// Enough for a root field. Any other would need its parent's identity too.
fn key(context: &Context<'_>) -> String {
    let arguments = context
        .arguments()
        .map(|(name, value)| (name, value.clone()));
    let arguments = Value::from(arguments.collect::<Map>());
    format!(
        "{}.{}{arguments}",
        context.parent_type(),
        context.field_name()
    )
}

#[derive(Default)]
pub struct Cache(Mutex<HashMap<String, Entry>>);

struct Entry {
    answer: Answer,
    expiry: Instant,
}

impl Cache {
    fn fresh(&self) -> MutexGuard<'_, HashMap<String, Entry>> {
        let mut entries = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let now = Instant::now();
        entries.retain(|_, entry| entry.expiry > now);
        entries
    }
}
