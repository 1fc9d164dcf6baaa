//! Lets an add-on time the fields of one request.

use crate::base::error::PathSegment;
use crate::model::{FieldDef, Model, TypeId};

/// Hears when each field's value is asked for, and when it is there. Hooks and sub-fields lie outside that time.
pub(crate) trait FieldObserver: Send + Sync {
    /// Gives a number to end the field with, or `None` to hear no more of it. A field may start more than once.
    fn start(&self, field: ObservedField<'_>) -> Option<usize>;

    /// The field has its value, has failed or was cancelled.
    fn end(&self, number: usize);
}

#[allow(dead_code, reason = "only add-ons behind features observe fields")]
pub(crate) struct ObservedField<'a> {
    pub model: &'a Model,
    pub parent: TypeId,
    pub definition: &'a FieldDef,
    pub path: &'a dyn Fn() -> Vec<PathSegment>,
}

/// Ends a field when it is dropped.
pub(crate) struct FieldTimer<'a>(&'a dyn FieldObserver, usize);

impl<'a> FieldTimer<'a> {
    pub fn start(
        observer: Option<&'a dyn FieldObserver>,
        field: ObservedField<'_>,
    ) -> Option<Self> {
        let observer = observer?;
        Some(Self(observer, observer.start(field)?))
    }
}

impl Drop for FieldTimer<'_> {
    fn drop(&mut self) {
        self.0.end(self.1);
    }
}
