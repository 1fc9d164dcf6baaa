//! Copies of a result that borrow nothing, for hooks to read, keep and replace.

use std::ops::ControlFlow;

use super::{List, Object, View, Viewable, WithErrors};
use crate::base::dialect::Dialect;
use crate::base::error::{Error, Failure};
use crate::base::value::Value;

pub(super) enum OwnedResult {
    Leaf(Value),
    Object(Box<dyn Object>),
    List(OwnedItems),
    Failed(Vec<Error>),
    Partial(Box<PartialResult>),
    /// A value that cannot be copied, and so was taken as it is.
    Whole(Box<dyn Viewable>),
}

pub(super) struct OwnedItems(Vec<OwnedResult>);

pub(super) struct PartialResult(OwnedResult, Vec<Error>);

impl OwnedResult {
    /// `None` if it holds an error, or an object that cannot be cloned.
    pub fn of(view: View<'_>, dialect: Dialect) -> Option<Self> {
        match view {
            View::Object(object) => object.duplicate().map(Self::Object),
            View::List(list) => map_items(list, |item| Self::of(item, dialect))
                .map(|items| Self::List(OwnedItems(items))),
            View::Converted(value) => Self::of(value.convert().view()?, dialect),
            leaf => to_value(leaf, dialect).map(Self::Leaf),
        }
    }

    pub fn whole(value: Box<dyn Viewable>, dialect: Dialect) -> Self {
        to_value(value.as_view(), dialect).map_or(Self::Whole(value), Self::Leaf)
    }

    /// Takes over the errors of the result that this one replaces.
    pub fn with_errors_of(self, old: View<'_>) -> Self {
        match (self, old) {
            (Self::Leaf(Value::Null), View::Failed(failure)) => Self::Failed(copy(failure)),
            (new, View::Partial(partial)) => {
                let (value, failure) = partial.parts();
                Self::Partial(Box::new(PartialResult(
                    new.with_errors_of(value),
                    copy(failure),
                )))
            }
            (Self::Leaf(Value::List(new)), View::List(old)) => {
                let (mut new, mut items) = (new.into_iter().map(Self::Leaf), Vec::new());
                old.each(&mut |old| {
                    items.extend(new.next().map(|new| new.with_errors_of(old)));
                    ControlFlow::Continue(())
                });
                items.extend(new);
                Self::List(OwnedItems(items))
            }
            (new, _) => new,
        }
    }
}

impl Viewable for OwnedResult {
    fn as_view(&self) -> View<'_> {
        match self {
            Self::Leaf(value) => View::Value(value),
            Self::Object(object) => View::Object(&**object),
            Self::List(items) => View::List(items),
            Self::Failed(errors) => View::Failed(errors),
            Self::Partial(partial) => View::Partial(&**partial),
            Self::Whole(value) => value.as_view(),
        }
    }
}

impl List for OwnedItems {
    fn each<'a>(&'a self, visit: &mut dyn FnMut(View<'a>) -> ControlFlow<()>) {
        _ = self.0.iter().try_for_each(|item| visit(item.as_view()));
    }
}

impl WithErrors for PartialResult {
    fn parts(&self) -> (View<'_>, &dyn Failure) {
        (self.0.as_view(), &self.1)
    }
}

fn copy(failure: &dyn Failure) -> Vec<Error> {
    let mut errors = Vec::new();
    failure.each(&mut |error, _| errors.push(error.into_owned()));
    errors
}

/// Visits the failures of a result, down to its objects.
pub(super) fn each_failure<'a>(view: View<'a>, visit: &mut dyn FnMut(&'a dyn Failure)) {
    match view {
        View::Failed(failure) => visit(failure),
        View::Partial(partial) => {
            let (value, failure) = partial.parts();
            visit(failure);
            each_failure(value, visit);
        }
        View::List(list) => list.each(&mut |item| {
            each_failure(item, visit);
            ControlFlow::Continue(())
        }),
        _ => {}
    }
}

/// A scalar, or a list of them, as JSON.
pub(crate) fn to_value(view: View<'_>, dialect: Dialect) -> Option<Value> {
    Some(match view {
        View::Null => Value::Null,
        View::Boolean(value) => value.into(),
        View::Int(number) | View::Int64(number) => number.into(),
        View::UInt64(number) => number.into(),
        View::Float(number) => number.into(),
        View::Single(number) => dialect.widen(number).into(),
        View::Str(text) => text.into(),
        View::Named(names) => dialect.pick(names).into(),
        View::Converted(value) => to_value(value.convert().view()?, dialect)?,
        View::Display(scalar) => scalar.to_string().into(),
        View::Custom(scalar) => scalar.to_value_in(dialect).ok()?,
        View::Value(value) => value.clone(),
        View::List(list) => Value::List(map_items(list, |item| to_value(item, dialect))?),
        View::Object(_) | View::Failed(_) | View::Partial(_) => return None,
    })
}

/// As [`to_value`], with null for what failed.
pub(super) fn to_value_despite_errors(view: View<'_>, dialect: Dialect) -> Option<Value> {
    match view.without_errors() {
        View::Failed(_) => Some(Value::Null),
        View::List(list) => {
            map_items(list, |item| to_value_despite_errors(item, dialect)).map(Value::List)
        }
        View::Converted(value) => to_value_despite_errors(value.convert().view()?, dialect),
        leaf => to_value(leaf, dialect),
    }
}

fn map_items<T>(list: &dyn List, convert: impl Fn(View<'_>) -> Option<T>) -> Option<Vec<T>> {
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

/// Gives `new` the errors of `old`, which it replaces.
pub(crate) fn inherit_errors(
    new: Box<dyn Viewable>,
    old: View<'_>,
    dialect: Dialect,
) -> Box<dyn Viewable> {
    Box::new(OwnedResult::whole(new, dialect).with_errors_of(old))
}
