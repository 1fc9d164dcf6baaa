//! A field's result as hooks see and replace it.

use std::fmt;
use std::sync::Arc;

use super::owned_result::{OwnedResult, each_failure, to_value_despite_errors};
use super::{Resolved, View, Viewable};
use crate::base::dialect::Dialect;
use crate::base::error::Error;
use crate::base::value::Value;

/// What a field resolved to, before its sub-fields are selected. A directive's `after` hook gets it,
/// as in the example of [`#[hooks]`](macro@crate::hooks).
pub struct Outcome<'a> {
    pub(crate) resolved: Resolved<'a>,
    /// Whether the value came from a hook, so that nothing vouches for its type.
    pub(crate) is_replaced: bool,
    /// That of the schema, which is set before a hook gets the outcome.
    pub(crate) dialect: Dialect,
}

impl Outcome<'_> {
    /// The result as JSON, in which a list's failed items are null.
    ///
    /// `None` if the field failed, or if the result is or holds an object, or is a stream.
    pub fn value(&self) -> Option<Value> {
        to_value_despite_errors(self.result()?, self.dialect)
    }

    /// The result, if it is an object of the Rust type `T` and `T` has no generic parameters.
    ///
    /// A [`ToOutput`](crate::ToOutput) value counts as what it converts to, unless it is inside a `Partial`, a lock's
    /// guard or an [`AsOutput`](crate::AsOutput) value. So a hook that checks access must refuse what it cannot read.
    pub fn object<T: 'static>(&self) -> Option<&T> {
        match self.result()?.without_errors() {
            View::Object(object) => object.as_any()?.downcast_ref(),
            _ => None,
        }
    }

    /// The field's errors, with those that come beside its value and those of a list's items.
    pub fn errors(&self) -> Vec<Error> {
        let mut errors = Vec::new();
        each_failure(self.resolved.view().unwrap_or(View::Null), &mut |failure| {
            failure.each(&mut |error, _| errors.push(error.into_owned()));
        });
        errors
    }

    /// The first of [`Self::errors`] that has the Rust type `E`.
    pub fn error<E: std::error::Error + 'static>(&self) -> Option<&E> {
        let mut found = None;
        each_failure(self.resolved.view()?, &mut |failure| {
            failure.each(&mut |_, original| found = found.or(original.downcast_ref()));
        });
        found
    }

    /// A copy that can answer later requests, for a cache.
    ///
    /// `None` if the result is a stream, holds an error, or holds an object that is generic or not `Clone`.
    pub fn to_answer(&self) -> Option<Answer> {
        OwnedResult::of(self.resolved.view()?, self.dialect).map(|copy| Answer(Arc::new(copy)))
    }

    /// The result, if it has errors that must outlive a replacement.
    pub(crate) fn flawed_result(&self) -> Option<View<'_>> {
        self.result().filter(|old| {
            let mut any = false;
            each_failure(*old, &mut |_| any = true);
            any
        })
    }

    fn result(&self) -> Option<View<'_>> {
        let view = self.resolved.view()?;
        (!matches!(view.without_errors(), View::Failed(_))).then_some(view)
    }
}

impl fmt::Debug for Outcome<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Outcome").finish_non_exhaustive()
    }
}

/// A value that a directive's `before` hook gives in the resolver's place. It is cheap to clone.
///
/// Its sub-fields are selected and guarded as usual. If it does not fit the field's type, it becomes an error.
#[derive(Clone)]
pub struct Answer(pub(crate) Arc<dyn Viewable>);

impl Viewable for Answer {
    fn as_view(&self) -> View<'_> {
        self.0.as_view()
    }
}

impl From<Answer> for Outcome<'_> {
    fn from(answer: Answer) -> Self {
        Self {
            is_replaced: true,
            ..Self::new(Resolved::Owned(Box::new(answer)))
        }
    }
}

impl<'a> Outcome<'a> {
    pub(crate) fn new(resolved: Resolved<'a>) -> Self {
        Self {
            resolved: resolved.converted(),
            is_replaced: false,
            dialect: Dialect::OWN,
        }
    }
}

impl fmt::Debug for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Answer").finish_non_exhaustive()
    }
}
