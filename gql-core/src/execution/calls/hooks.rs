//! Runs the hooks of directives and guards around one field.
//!
//! Every `before` runs, outermost first and the client's last, until one refuses: an answer from a cache
//! must not skip a guard. Then the schema's `after`s run from the inside out, starting outside the hook that
//! answered or refused. The client's come last, so that nothing in the schema keeps what a client changed.

use std::ops::ControlFlow;

use super::type_check::check_replacement;
use crate::base::error::{Error, catch, catch_async};
use crate::model::Hook;
use crate::resolver::{Call, Context, Hooks, Outcome, Resolved, Step, Verdict};

pub(crate) struct Chain<'a> {
    pub context: &'a Context<'a>,
    pub client: &'a [Box<dyn Hooks>],
}

/// What the `before` hooks decided.
struct Entry<'o> {
    /// An answer or a refusal, in place of the resolver.
    instead: Option<Outcome<'o>>,
    /// How many of the schema's hooks get to see the outcome.
    entered: usize,
}

impl Chain<'_> {
    fn schema(&self) -> &[Hook] {
        &self.context.field.definition.hooks
    }

    /// The schema's hooks come first, and then the client's.
    fn hook(&self, index: usize) -> &dyn Hooks {
        match self.schema().get(index) {
            Some(hook) => self.context.provided.code.hook(hook),
            None => &*self.client[index - self.schema().len()],
        }
    }

    async fn before<'o>(&self) -> Entry<'o> {
        let mut entry = self.new_entry();
        for index in 0..self.schema().len() + self.client.len() {
            let verdict = decide(self.start_before(index)).await;
            if self.record(&mut entry, index, verdict).is_break() {
                break;
            }
        }
        self.check_answer(entry)
    }

    /// Runs hooks that are all sync and all `before`. Returns their answer or refusal, if any.
    #[inline]
    pub fn before_now<'o>(&self) -> Option<Resolved<'o>> {
        let mut entry = self.new_entry();
        for index in 0..self.schema().len() {
            let verdict: Verdict = match self.start_before(index) {
                Ok(Step::Ready(Ok(None))) => continue,
                Ok(Step::Ready(verdict)) => verdict,
                Ok(Step::Pending(_)) => Err(Box::new(Error::masked(
                    "a hook that was declared sync had to wait",
                ))),
                Err(panic) => Err(Box::new(panic)),
            };
            if self.record(&mut entry, index, verdict).is_break() {
                break;
            }
        }
        entry.instead.as_ref()?;
        Some(self.check_answer(entry).instead?.resolved)
    }

    fn new_entry<'o>(&self) -> Entry<'o> {
        Entry {
            instead: None,
            entered: self.schema().len(),
        }
    }

    #[inline]
    fn start_before(&self, index: usize) -> Result<Step<'_>, Error> {
        catch(|| self.hook(index).before(&mut Call::within(self.context)))
    }

    /// Takes one `before` hook's verdict. Only a refusal keeps the later hooks from running.
    fn record(&self, entry: &mut Entry<'_>, index: usize, verdict: Verdict) -> ControlFlow<()> {
        match verdict {
            Ok(Some(answer)) if entry.instead.is_none() => {
                entry.instead = Some(answer.into());
                entry.entered = if index < self.schema().len() {
                    index
                } else {
                    0
                };
            }
            Ok(_) => {}
            Err(failure) => {
                entry.instead = Some(Outcome::new(Resolved::Failed(failure)));
                entry.entered = index.min(entry.entered);
                return ControlFlow::Break(());
            }
        }
        ControlFlow::Continue(())
    }

    fn check_answer<'o>(&self, mut entry: Entry<'o>) -> Entry<'o> {
        if let Some(answer) = &mut entry.instead {
            self.check_type(answer);
        }
        entry
    }

    /// Runs all the hooks, and `resolve` between them unless one answers or refuses.
    pub async fn around<'o>(&self, resolve: impl Future<Output = Resolved<'o>>) -> Resolved<'o> {
        let (outcome, entered) = self.enter(resolve).await;
        self.after(outcome, entered).await
    }

    /// The first half of [`Self::around`]. It also says how many of the schema's hooks get to see the outcome.
    pub async fn enter<'o>(
        &self,
        resolve: impl Future<Output = Resolved<'o>>,
    ) -> (Outcome<'o>, usize) {
        let Entry { instead, entered } = self.before().await;
        let outcome = match instead {
            Some(outcome) => outcome,
            None => Outcome::new(resolve.await),
        };
        (outcome, entered)
    }

    /// The second half of [`Self::around`].
    pub async fn after<'o>(&self, mut outcome: Outcome<'o>, entered: usize) -> Resolved<'o> {
        let count = self.schema().len();
        for index in (0..entered).rev().chain(count..count + self.client.len()) {
            let hook = self.hook(index);
            outcome.dialect = self.context.provided.model.conventions.dialect;
            let seen = &mut outcome;
            let step = catch(|| hook.after(seen, &mut Call::within(self.context)));
            match decide(step).await {
                Ok(None) => {}
                Ok(Some(answer)) => outcome = answer.into(),
                Err(failure) => outcome = Outcome::new(Resolved::Failed(failure)),
            }
            self.check_type(&mut outcome);
        }
        outcome.resolved
    }

    fn check_type(&self, outcome: &mut Outcome<'_>) {
        if self.context.field.definition.is_checked {
            // Every result of such a field is checked as it is written.
            return;
        }
        check_replacement(
            self.context.provided.model,
            outcome,
            self.context.field.definition.ty,
        );
    }
}

async fn decide(step: Result<Step<'_>, Error>) -> Verdict {
    let decided = match step {
        Ok(Step::Ready(verdict)) => Ok(verdict),
        Ok(Step::Pending(verdict)) => catch_async(verdict).await,
        Err(panic) => Err(panic),
    };
    decided.unwrap_or_else(|panic| Err(Box::new(panic)))
}
