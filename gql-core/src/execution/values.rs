//! `CompleteValue`: writes what a resolver gave.

use std::task::{Context, Poll};

use super::holes::{Holes, Work, hold, hold_lender};
use super::position::{Parent, Position};
use super::sheet::Flow;
use super::writer::Writer;
use crate::base::error::{Error, catch, codes, discard};
use crate::base::value::{Value, json};
use crate::resolver::{Resolved, View};

/// Writes a scalar that cannot fail, and says whether `view` was one.
#[inline(always)]
pub(super) fn write_simple(out: &mut Vec<u8>, view: View<'_>) -> bool {
    match view {
        View::Str(text) => json::write_str(out, text),
        View::Int(number) if i32::try_from(number).is_ok() => json::write_int(out, number as i32),
        _ => return write_less_common(out, &view),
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
            Resolved::Borrowed(view) => self.write_view(view, at),
            Resolved::Text(text) => {
                json::write_str(&mut self.sheet.data, &text);
                Ok(())
            }
            Resolved::Failed(failure) => self.fail(&*failure, at),
            Resolved::Owned(value) if at.spot.node.waits_below || at.spot.node.is_streamed => {
                let board = self.board;
                self.enter(at, |frame| Box::pin(hold(board, frame, value)))
            }
            // Nothing under it can wait, so nothing will borrow it after this call.
            Resolved::Owned(value) => {
                let mut holes = Holes::new();
                let flow = Writer {
                    board: self.board,
                    sheet: self.sheet,
                    holes: &mut holes,
                    keeps_value: true,
                }
                .write_view(value.as_view(), at);
                assert!(
                    holes.is_empty(),
                    "the plan said that nothing under this field waits"
                );
                drop(holes);
                discard(value);
                flow
            }
            Resolved::Lender(lender) => {
                let board = self.board;
                self.enter(at, |frame| Box::pin(hold_lender(board, frame, lender)))
            }
            Resolved::Future(mut task) => {
                let cx = &mut Context::from_waker(self.holes.next_waker());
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
            Resolved::Stream(items) => self.write_stream(items, at),
        }
    }

    pub fn write_view(&mut self, view: View<'a>, at: &Position<'_, 'e>) -> Flow {
        match view {
            View::Object(object) => self.write_object(object, at),
            View::List(list) => self.write_list(list, at),
            View::Failed(failure) => self.fail(failure, at),
            View::Value(Value::List(items)) if at.spot.is_list() => self.write_list(items, at),
            View::Partial(partial) => {
                let (value, errors) = partial.parts();
                let place = match partial.errors_belong_to_list() {
                    true => self.sheet.list_around(Parent::Stack(at)),
                    false => Parent::Stack(at),
                };
                self.report(errors, place, Some(at.spot.node), false)?;
                self.write_view(value, at)
            }
            leaf => write_leaf(&mut self.sheet.data, leaf, at.spot.is_nullable())
                .or_else(|error| self.fail(&error, at)),
        }
    }
}

/// Kept apart from the recursion, whose stack frames must stay small.
#[inline(never)]
fn write_leaf(out: &mut Vec<u8>, view: View<'_>, is_nullable: bool) -> Result<(), Error> {
    match view {
        _ if write_simple(out, view) => {}
        View::Null | View::Value(Value::Null) if is_nullable => out.extend_from_slice(b"null"),
        View::Null | View::Value(Value::Null) => {
            return Err(invalid("The result is null, but its type is non-null."));
        }
        View::Int(number) => {
            return Err(invalid(format!(
                "The result {number} does not fit an `Int`, which has 32 bits."
            )));
        }
        View::Float(number) => {
            return Err(invalid(format!(
                "The result is {number}, but a `Float` must be finite."
            )));
        }
        View::Int64(number) => json::write_int(out, number),
        View::UInt64(number) => json::write_int(out, number),
        View::Display(scalar) => json::write_str(out, &catch(|| scalar.to_string())?),
        View::Custom(scalar) => {
            return write_leaf(
                out,
                View::Value(&catch(|| scalar.to_value()).flatten()?),
                is_nullable,
            );
        }
        View::Value(value) if value.is_finite() => json::write_value(out, value),
        _ => return Err(invalid("The result holds a number that is not finite.")),
    }
    Ok(())
}

pub(super) fn invalid(message: impl Into<std::borrow::Cow<'static, str>>) -> Error {
    Error::new(message).with_code(codes::INVALID_RESULT)
}
