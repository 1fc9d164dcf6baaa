//! Runs the hooks of directives and guards around one field.
//!
//! Every `before` runs, outermost first and the client's last, until one refuses: an answer from a cache
//! must not skip a guard. Then the schema's `after`s run from the inside out, starting outside the hook that
//! answered or refused. The client's come last, so that nothing in the schema keeps what a client changed.

use std::ops::ControlFlow;

use super::type_check::check_replacement;
use crate::base::error::{Error, catch, catch_async, discard};
use crate::model::{FieldDef, Hook};
use crate::resolver::{Call, Context, Hooks, Outcome, Resolved, Selections, Step, Verdict};

pub(crate) struct Chain<'a> {
    context: &'a Context<'a>,
    definition: &'a FieldDef,
    selections: &'a dyn Selections,
    client: &'a [Box<dyn Hooks>],
}

/// What the `before` hooks decided.
struct Entry<'o> {
    /// An answer or a refusal, in place of the resolver.
    instead: Option<Outcome<'o>>,
    /// How many of the schema's hooks get to see the outcome.
    entered: usize,
}

impl<'a> Chain<'a> {
    pub fn new(context: &'a Context<'a>, client: &'a [Box<dyn Hooks>]) -> Self {
        let field = context.field();
        Self {
            context,
            definition: field.definition,
            selections: field.selections,
            client,
        }
    }

    fn schema(&self) -> &[Hook] {
        &self.definition.hooks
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

    /// The rest of [`before_now`], once the hook at `index` has answered or refused.
    #[cold]
    fn finish_now<'o>(
        &self,
        index: usize,
        step: Result<Step<'_>, Error>,
    ) -> Option<Box<Resolved<'o>>> {
        let mut entry = self.new_entry();
        let later = (index + 1..self.schema().len()).map(|index| (index, self.start_before(index)));
        for (index, step) in [(index, step)].into_iter().chain(later) {
            let verdict: Verdict = match step {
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
        Some(Box::new(self.check_answer(entry).instead?.resolved))
    }

    fn new_entry<'o>(&self) -> Entry<'o> {
        Entry {
            instead: None,
            entered: self.schema().len(),
        }
    }

    #[inline]
    fn start_before(&self, index: usize) -> Result<Step<'_>, Error> {
        catch(|| self.hook(index).before(&mut Call::of_hook(self.context)))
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
        let shortfalls = self.selections.shortfalls();
        let Entry { instead, entered } = self.before().await;
        let mut outcome = match (instead, self.selections.check_since(shortfalls)) {
            (Some(outcome), _) => outcome,
            (None, Ok(())) => Outcome::new(resolve.await),
            (None, Err(excess)) => Outcome::new(excess.into()),
        };
        self.check_lookahead(shortfalls, &mut outcome);
        (outcome, entered)
    }

    /// Fails an outcome that may rest on lookahead which ran out of allowance, and so showed too little.
    fn check_lookahead(&self, shortfalls: usize, outcome: &mut Outcome<'_>) {
        if let Err(excess) = self.selections.check_since(shortfalls) {
            discard(std::mem::replace(outcome, Outcome::new(excess.into())));
        }
    }

    /// The second half of [`Self::around`].
    pub async fn after<'o>(&self, mut outcome: Outcome<'o>, entered: usize) -> Resolved<'o> {
        let (count, shortfalls) = (self.schema().len(), self.selections.shortfalls());
        for index in (0..entered).rev().chain(count..count + self.client.len()) {
            let hook = self.hook(index);
            outcome.dialect = self.context.provided.model.conventions.dialect;
            let seen = &mut outcome;
            let step = catch(|| hook.after(seen, &mut Call::of_hook(self.context)));
            match decide(step).await {
                Ok(None) => {}
                Ok(Some(answer)) => outcome = answer.into(),
                Err(failure) => outcome = Outcome::new(Resolved::Failed(failure)),
            }
            self.check_type(&mut outcome);
            self.check_lookahead(shortfalls, &mut outcome);
        }
        outcome.resolved
    }

    fn check_type(&self, outcome: &mut Outcome<'_>) {
        if self.definition.is_checked {
            // Every result of such a field is checked as it is written.
            return;
        }
        check_replacement(self.context.provided.model, outcome, self.definition.ty);
    }
}

/// Runs a field's hooks, which are all sync and all `before`. Returns their answer or refusal, if any.
///
/// That is boxed, so that the usual `None` fits a register.
#[inline(always)]
pub(crate) fn before_now<'o>(context: &Context<'_>, hooks: &[Hook]) -> Option<Box<Resolved<'o>>> {
    for (index, hook) in hooks.iter().enumerate() {
        let (hook, mut call) = (context.provided.code.hook(hook), Call::of_hook(context));
        // Nearly always, it lets the field through. That verdict is not moved, which would stall the processor.
        let other = catch(
            #[inline(always)]
            || {
                let step = hook.before(&mut call);
                if let Step::Ready(Ok(None)) = step {
                    std::mem::forget(step);
                    return None;
                }
                Some(step)
            },
        );
        call.end();
        if let Some(step) = other.transpose() {
            return Chain::new(context, &[]).finish_now(index, step);
        }
    }
    None
}

async fn decide(step: Result<Step<'_>, Error>) -> Verdict {
    let decided = match step {
        Ok(Step::Ready(verdict)) => Ok(verdict),
        Ok(Step::Pending(verdict)) => catch_async(verdict).await,
        Err(panic) => Err(panic),
    };
    decided.unwrap_or_else(|panic| Err(Box::new(panic)))
}
