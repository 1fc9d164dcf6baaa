//! One position's wait for a batch, and then its view of the value.

use std::pin::Pin;
use std::task::{Context, Poll, ready};

use super::group::Answered;
use crate::base::error::Error;
use crate::base::value::Value;
use crate::model::FieldDef;
use crate::resolver::loader::{Claim, Demand};
use crate::resolver::{Resolved, Task, View, Viewable};

pub(super) struct Waiter<'a> {
    /// Present until it is answered.
    claim: Option<Claim<Answered>>,
    demand: &'a Demand,
    definition: &'a FieldDef,
}

impl<'a> Waiter<'a> {
    pub fn new(claim: Claim<Answered>, demand: &'a Demand, definition: &'a FieldDef) -> Self {
        Self {
            claim: Some(claim),
            demand,
            definition,
        }
    }
}

impl<'a> Task<'a> for Waiter<'a> {
    fn poll_task(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Resolved<'a>> {
        let this = self.get_mut();
        if let Some(claim) = &mut this.claim {
            ready!(this.demand.poll_claim(claim, cx));
            if claim.result().is_some() && view(claim).is_none() {
                return Poll::Ready(left_out(this.definition));
            }
        }
        Poll::Ready(match this.claim.take() {
            Some(claim) if claim.result().is_some() => Resolved::Batched(BatchValue(claim)),
            _ => Error::masked("a batch was dropped before its end").into(),
        })
    }
}

fn view(claim: &Claim<Answered>) -> Option<View<'_>> {
    let Answered { places, result } = claim.result()?;
    match result {
        Ok(values) => values.value(places[claim.index as usize] as usize),
        Err(failure) => Some(View::Failed(&**failure)),
    }
}

/// Keeps the whole batch alive, so that its values need not be cloned.
pub struct BatchValue(Claim<Answered>);

impl BatchValue {
    pub(crate) fn has_batch_of(&self, other: &Self) -> bool {
        self.0.has_round_of(&other.0)
    }

    /// What takes its place, if it is a value that has to be converted.
    pub(crate) fn converted<'a>(&self) -> Option<Resolved<'a>> {
        let Answered { places, result } = self.0.result()?;
        (result.as_ref().ok()?).converted(places[self.0.index as usize] as usize)
    }
}

impl Viewable for BatchValue {
    fn as_view(&self) -> View<'_> {
        view(&self.0).unwrap_or(View::Null)
    }
}

/// The answer for a key that has no value.
pub(super) fn left_out<'a>(field: &FieldDef) -> Resolved<'a> {
    static EMPTY: Value = Value::List(Vec::new());
    if field.ty.is_nullable() {
        Resolved::Borrowed(View::Null)
    } else if field.ty.is_list() {
        Resolved::Borrowed(View::Value(&EMPTY))
    } else {
        Error::masked(format!(
            "the batch resolver `{}` has no value for this parent's key, and its type is neither an `Option` nor a list",
            field.name
        ))
        .into()
    }
}
