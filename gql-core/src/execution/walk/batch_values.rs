//! Gives the values of one batch a common scope, since each of them keeps the whole batch alive anyway.

use std::task::Context;

use super::scopes::keep_batch_values;
use super::work::Work;
use super::writer::Writer;
use crate::execution::output::position::FrameId;
use crate::execution::scheduling::BoxFuture;
use crate::resolver::BatchValue;

/// Nothing measures the slice's time while arrivals are written, so only this many gather.
const MAX_ARRIVALS: usize = 64;

/// The values that have arrived in this round, with their holes. There is one list for each batch.
pub(crate) type Arrivals = Vec<Vec<(FrameId, BatchValue)>>;

impl<'a> Writer<'_, 'a, '_> {
    /// Notes the value for a hole. It is written by the time that [`Self::write_arrivals`] returns.
    #[inline(never)]
    pub fn add_arrival(&mut self, arrivals: &mut Arrivals, frame: FrameId, value: BatchValue) {
        let known = (arrivals.iter()).rposition(|values| values[0].1.has_batch_of(&value));
        let index = known.unwrap_or_else(|| {
            arrivals.push(Vec::new());
            arrivals.len() - 1
        });
        arrivals[index].push((frame, value));
        if arrivals.iter().map(Vec::len).sum::<usize>() == MAX_ARRIVALS {
            self.write_arrivals(std::mem::take(arrivals));
        }
    }

    #[inline(never)]
    pub fn write_arrivals(&mut self, arrivals: Arrivals) {
        for values in arrivals {
            self.start_scope(values);
        }
    }

    /// The scope has no frame. It ends with the work under its values, which a null cancels piece by piece.
    fn start_scope(&mut self, values: Vec<(FrameId, BatchValue)>) {
        let mut scope: BoxFuture<'a, ()> = Box::pin(keep_batch_values(self.part, values));
        let cx = &mut Context::from_waker(self.parked.next_own_waker());
        let polled = self.part.lend(self.buffer, || scope.as_mut().poll(cx));
        if polled.is_pending() {
            self.wait(None, Work::Scope(scope), 0);
        }
    }
}
