//! `CompleteValue`: writes what a resolver gave.

use std::pin::Pin;
use std::task::{Context, Poll};

use super::scopes::{keep_lender, keep_value};
use super::work::{ParkedWork, Work};
use super::writer::Writer;
use crate::base::error::{Error, Failure, catch, discard};
use crate::base::value::{Value, json};
use crate::execution::calls::type_check::invalid_result;
use crate::execution::output::buffer::{Bubble, Flow};
use crate::execution::output::position::{Parent, Position, Segment};
use crate::model::Model;
use crate::resolver::{Resolved, Task, View, Viewable, WithErrors};

/// Writes a scalar that cannot fail, and says whether `view` was one.
///
/// It borrows the view, because copying one that was just written in pieces stalls the processor.
#[inline(always)]
pub(crate) fn write_simple(out: &mut Vec<u8>, view: &View<'_>) -> bool {
    match *view {
        View::Str(text) => json::write_str(out, text),
        View::Int(number) if i32::try_from(number).is_ok() => json::write_int(out, number as i32),
        _ => return write_less_common(out, view),
    }
    true
}

/// Apart, so that the commonest scalars are told by two comparisons, which beat a jump table.
#[inline(never)]
fn write_less_common(out: &mut Vec<u8>, view: &View<'_>) -> bool {
    match *view {
        View::Boolean(value) => json::write_bool(out, value),
        View::Float(number) if number.is_finite() => json::write_float(out, number),
        _ => return false,
    }
    true
}

impl<'a, 'e> Writer<'_, 'a, 'e> {
    pub fn write_resolved(&mut self, resolved: Resolved<'a>, at: &Position<'_, 'e>) -> Flow {
        match resolved {
            #[cfg(feature = "dynamic")]
            Resolved::Borrowed(view) if at.segment.node.is_checked => self.write_view(view, at),
            Resolved::Borrowed(ref view) if write_simple(&mut self.buffer.data, view) => Ok(()),
            Resolved::Borrowed(view) => self.write_view(view, at),
            #[cfg(feature = "dynamic")]
            Resolved::Text(text) if at.segment.node.is_checked => self.write_checked_text(text, at),
            #[cfg(feature = "dynamic")]
            Resolved::Stream(_) if at.segment.node.is_checked && !at.segment.is_list() => {
                self.refuse_stream(at)
            }
            Resolved::Text(text) => {
                json::write_str(&mut self.buffer.data, &text);
                Ok(())
            }
            Resolved::Failed(failure) => self.fail_and_discard(failure, at),
            Resolved::Owned(value) if at.segment.node.needs_scope() => {
                let part = self.part;
                self.enter(at, |frame| Box::pin(keep_value(part, frame, value)))
            }
            Resolved::Batched(value) if at.segment.node.needs_scope() => {
                self.write_resolved(Resolved::Owned(Box::new(value)), at)
            }
            Resolved::Owned(value) => {
                let flow = self.write_at_once(&*value, at);
                discard(value);
                flow
            }
            Resolved::Batched(value) => {
                let flow = self.write_at_once(&value, at);
                discard(value);
                flow
            }
            Resolved::Lender(lender) => {
                let part = self.part;
                self.enter(at, |frame| Box::pin(keep_lender(part, frame, lender)))
            }
            Resolved::Future(task) => self.write_future(task, at),
            Resolved::Stream(items) => self.write_stream(items, at),
        }
    }

    #[cold]
    fn fail_and_discard(&mut self, failure: Box<dyn Failure + 'a>, at: &Position<'_, 'e>) -> Flow {
        let flow = self.fail(&*failure, at);
        discard(failure);
        flow
    }

    /// Nothing under `value` can wait, so nothing will borrow it after this call.
    #[inline]
    fn write_at_once(&mut self, value: &dyn Viewable, at: &Position<'_, 'e>) -> Flow {
        let mut parked = ParkedWork::new();
        let flow = Writer {
            part: self.part,
            buffer: self.buffer,
            parked: &mut parked,
            keeps_value: true,
        }
        .write_view(value.as_view(), at);
        assert!(
            parked.is_empty(),
            "the plan said that nothing under this field waits"
        );
        flow
    }

    #[inline]
    fn write_future(
        &mut self,
        mut task: Pin<Box<dyn Task<'a> + 'a>>,
        at: &Position<'_, 'e>,
    ) -> Flow {
        let cx = &mut Context::from_waker(self.parked.next_waker());
        match catch(|| task.as_mut().poll_task(cx)) {
            Ok(Poll::Ready(resolved)) => {
                discard(task);
                self.write_resolved(resolved, at)
            }
            Ok(Poll::Pending) => self.park(at, Work::Future(task)),
            Err(panic) => {
                discard(task);
                self.fail(&panic, at)
            }
        }
    }

    pub fn write_view(&mut self, view: View<'a>, at: &Position<'_, 'e>) -> Flow {
        match view {
            #[cfg(feature = "dynamic")]
            _ if at.segment.node.is_checked && !view.fits_anywhere() => {
                self.write_checked(view, None, at)
            }
            View::Object(object) => self.write_object(object, at),
            View::List(list) => self.write_list(list, at),
            View::Failed(failure) => self.fail(failure, at),
            View::Value(Value::List(items)) if at.segment.is_list() => self.write_list(items, at),
            View::Partial(partial) => {
                let value = self.report_partial(partial, at)?;
                self.write_view(value, at)
            }
            View::Converted(_) => self.write_converted(view, at),
            leaf => write_leaf(
                &mut self.buffer.data,
                leaf,
                self.part.env.model(),
                at.segment,
            )
            .or_else(|error| self.fail(&error, at)),
        }
    }

    /// Reports the errors that come beside a value, and returns the value.
    pub fn report_partial(
        &mut self,
        partial: &'a dyn WithErrors,
        at: &Position<'_, 'e>,
    ) -> Result<View<'a>, Bubble> {
        let (value, errors) = partial.parts();
        let place = match partial.errors_belong_to_list() {
            true => self.buffer.list_around(Parent::Stack(at)),
            false => Parent::Stack(at),
        };
        self.report(errors, place, Some(at.segment.node), false)?;
        Ok(value)
    }

    #[inline(never)]
    fn write_converted(&mut self, view: View<'a>, at: &Position<'_, 'e>) -> Flow {
        self.write_resolved(Resolved::Borrowed(view).converted(), at)
    }
}

/// Kept apart from the recursion, whose stack frames must stay small.
#[inline(never)]
fn write_leaf(
    out: &mut Vec<u8>,
    view: View<'_>,
    model: &Model,
    at: Segment<'_>,
) -> Result<(), Error> {
    let dialect = model.conventions.dialect;
    match view {
        _ if write_simple(out, &view) => {}
        View::Null | View::Value(Value::Null)
            if at.is_nullable() || !at.is_list() && model.holds_null(at.node.ty.named) =>
        {
            out.extend_from_slice(b"null")
        }
        View::Null | View::Value(Value::Null) => {
            return Err(invalid_result(
                "The result is null, but its type is non-null.",
            ));
        }
        View::Named(names) => json::write_str(out, dialect.pick(names)),
        View::Single(number) => {
            if dialect.other_formats || json::write_single(out, number).is_none() {
                return write_leaf(out, View::Float(dialect.widen(number)), model, at);
            }
        }
        View::Int(number) if dialect.wide_ints => json::write_int(out, number),
        View::Int(number) => {
            return Err(invalid_result(format!(
                "The result {number} does not fit an `Int`, which has 32 bits."
            )));
        }
        View::Float(number) => {
            return Err(invalid_result(format!(
                "The result is {number}, but a `Float` must be finite."
            )));
        }
        View::Int64(number) => json::write_int(out, number),
        View::UInt64(number) => json::write_int(out, number),
        View::Display(scalar) => json::write_str(out, &catch(|| scalar.to_string())?),
        View::Custom(scalar) => {
            let value = catch(|| scalar.to_value_in(dialect)).flatten()?;
            return write_leaf(out, View::Value(&value), model, at);
        }
        View::Value(value) if value.is_finite() => json::write_value(out, value),
        _ => {
            return Err(invalid_result(
                "The result holds a number that is not finite.",
            ));
        }
    }
    Ok(())
}
