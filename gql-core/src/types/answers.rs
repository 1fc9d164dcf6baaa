//! How a hook gives a value of its own in a resolver's place.

use std::sync::Arc;

use super::Output;
use crate::resolver::{Answer, Outcome, Resolved, inherit_errors};

impl Answer {
    /// Anything that a resolver could return. A [`Value`](crate::Value) can stand for any scalar or enum, or a list of them.
    pub fn new(value: impl Output + 'static) -> Self {
        Self(Arc::new(value))
    }
}

impl Outcome<'_> {
    /// Replaces the result or the error. A value that does not fit the field's type becomes an error.
    ///
    /// Errors that came beside the old value stay. So does a failed item's, if a new list of scalars has null there.
    pub fn replace(&mut self, value: impl Output + 'static) {
        self.resolved = match self.flawed_result() {
            Some(old) => Resolved::Owned(inherit_errors(Box::new(value), old, self.dialect)),
            None => value.into_resolved(),
        };
        self.is_replaced = true;
    }
}
