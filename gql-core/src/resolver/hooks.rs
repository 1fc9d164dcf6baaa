//! The code that a directive or a guard runs, with its type erased.

use std::pin::Pin;

use super::{Answer, Call, Outcome};
use crate::base::error::{Failure, InputError};
use crate::base::value::Value;
use crate::model::{HookSet, InputShape};

/// What a hook decided: go on, answer in the resolver's place, or refuse.
pub type Verdict = Result<Option<Answer>, Box<dyn Failure>>;

/// A verdict, now or later.
pub enum Step<'a> {
    /// From a sync hook.
    Ready(Verdict),
    /// From an async hook.
    Pending(Pin<Box<dyn Future<Output = Verdict> + Send + 'a>>),
}

/// A directive or a guard. Each [`Call`] has a context.
pub trait Hooks: Send + Sync + 'static {
    /// Which of the other methods do anything.
    fn set(&self) -> HookSet;

    /// Runs before the resolver.
    fn before<'a>(&'a self, _call: &mut Call<'a>) -> Step<'a> {
        Step::Ready(Ok(None))
    }

    /// Runs on the resolver's result. An error, or an answer, replaces it.
    fn after<'a>(&'a self, _outcome: &'a mut Outcome<'_>, _call: &mut Call<'a>) -> Step<'a> {
        Step::Ready(Ok(None))
    }

    /// Checks or changes an input that is neither absent nor null.
    fn input(&self, _value: &mut Value, _call: &mut Call<'_>) -> Result<(), InputError> {
        Ok(())
    }

    /// Whether it is one of [`crate::directives`].
    fn is_builtin(&self) -> bool {
        false
    }

    /// If it cannot stand on such an input, its name and the reason.
    fn misuse(&self, _input: InputShape) -> Option<String> {
        None
    }
}
