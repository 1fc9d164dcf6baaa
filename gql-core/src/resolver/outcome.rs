//! A field's result as hooks see and replace it.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;

use super::{List, Object, Resolved, View, Viewable};
use crate::error::Error;
use crate::types::Output;
use crate::value::Value;

/// What a field resolved to, before its sub-fields are selected. A directive's `after` hook gets it,
/// as in the example of [`#[hooks]`](macro@crate::hooks).
pub struct Outcome<'a> {
    pub(crate) resolved: Resolved<'a>,
    /// Whether the value came from a hook, so that nothing vouches for its type.
    pub(crate) is_replaced: bool,
}

impl Outcome<'_> {
    /// The result as JSON. `None` if it is or holds an object or an error, or is a stream.
    pub fn value(&self) -> Option<Value> {
        to_value(self.resolved.view()?)
    }

    /// The result, if it is an object of the Rust type `T` and `T` has no generic parameters.
    pub fn object<T: 'static>(&self) -> Option<&T> {
        match self.resolved.view()? {
            View::Object(object) => object.as_any()?.downcast_ref(),
            _ => None,
        }
    }

    /// The field's errors. Those of a list's items are not among them.
    pub fn errors(&self) -> Vec<Error> {
        let mut errors = Vec::new();
        if let Some(failure) = self.resolved.failure() {
            failure.each(&mut |error, _| errors.push(error.into_owned()));
        }
        errors
    }

    /// The first of the field's errors that has the Rust type `E`.
    pub fn error<E: std::error::Error + 'static>(&self) -> Option<&E> {
        let mut found = None;
        self.resolved
            .failure()?
            .each(&mut |_, original| found = found.or(original.downcast_ref()));
        found
    }

    /// A copy that can answer later requests, for a cache.
    ///
    /// `None` if the result is a stream, holds an error, or holds an object that is generic or not `Clone`.
    pub fn to_answer(&self) -> Option<Answer> {
        Kept::of(self.resolved.view()?).map(|kept| Answer(Arc::new(kept)))
    }

    /// Replaces the result or the error. A value that does not fit the field's type becomes an error.
    pub fn replace(&mut self, value: impl Output + 'static) {
        self.resolved = value.into_resolved();
        self.is_replaced = true;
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
pub struct Answer(Arc<dyn Viewable>);

impl Answer {
    /// Anything that a resolver could return. A [`Value`] can stand for any scalar or enum, or a list of them.
    pub fn new(value: impl Output + 'static) -> Self {
        Self(Arc::new(value))
    }
}

impl Viewable for Answer {
    fn as_view(&self) -> View<'_> {
        self.0.as_view()
    }
}

impl From<Answer> for Outcome<'_> {
    fn from(answer: Answer) -> Self {
        Self {
            resolved: Resolved::Owned(Box::new(answer)),
            is_replaced: true,
        }
    }
}

impl fmt::Debug for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Answer").finish_non_exhaustive()
    }
}

/// A result that borrows nothing.
enum Kept {
    Leaf(Value),
    Object(Box<dyn Object>),
    List(KeptItems),
}

struct KeptItems(Vec<Kept>);

impl Kept {
    fn of(view: View<'_>) -> Option<Self> {
        match view {
            View::Object(object) => object.duplicate().map(Self::Object),
            View::List(list) => map_items(list, Self::of).map(|items| Self::List(KeptItems(items))),
            leaf => to_value(leaf).map(Self::Leaf),
        }
    }
}

impl Viewable for Kept {
    fn as_view(&self) -> View<'_> {
        match self {
            Self::Leaf(value) => View::Value(value),
            Self::Object(object) => View::Object(&**object),
            Self::List(items) => View::List(items),
        }
    }
}

impl List for KeptItems {
    fn each<'a>(&'a self, visit: &mut dyn FnMut(View<'a>) -> ControlFlow<()>) {
        _ = self.0.iter().try_for_each(|item| visit(item.as_view()));
    }
}

/// A scalar, or a list of them, as JSON.
pub(crate) fn to_value(view: View<'_>) -> Option<Value> {
    Some(match view {
        View::Null => Value::Null,
        View::Boolean(value) => value.into(),
        View::Int(number) | View::Int64(number) => number.into(),
        View::UInt64(number) => number.into(),
        View::Float(number) => number.into(),
        View::Str(text) => text.into(),
        View::Display(scalar) => scalar.to_string().into(),
        View::Custom(scalar) => scalar.to_value().ok()?,
        View::Value(value) => value.clone(),
        View::List(list) => Value::List(map_items(list, to_value)?),
        View::Object(_) | View::Failed(_) | View::Partial(_) => return None,
    })
}

fn map_items<T>(list: &dyn List, convert: fn(View<'_>) -> Option<T>) -> Option<Vec<T>> {
    let mut items = Some(Vec::new());
    list.each(&mut |item| match (&mut items, convert(item)) {
        (Some(items), Some(item)) => {
            items.push(item);
            ControlFlow::Continue(())
        }
        _ => {
            items = None;
            ControlFlow::Break(())
        }
    });
    items
}
