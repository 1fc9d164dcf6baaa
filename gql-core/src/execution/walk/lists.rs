//! Writes lists, whether they are in memory or come from a stream.

use std::ops::ControlFlow;
use std::pin::Pin;
use std::task::{Context, Poll};

use super::postponing::{initial_count, stream_rest};
use super::preallocation::{Lengths, SAMPLE, preallocate};
use super::values::write_simple;
use super::work::Work;
use super::writer::Writer;
use crate::execution::calls::item_source::ItemSource;
use crate::execution::output::buffer::Flow;
use crate::execution::output::position::{Parent, Position};
use crate::resolver::{Items, List, Resolved, View};

impl<'a, 'e> Writer<'_, 'a, 'e> {
    pub fn write_list(&mut self, list: &'a dyn List, at: &Position<'_, 'e>) -> Flow {
        let initial = initial_count(self, at)?;
        let (mut index, mut flow, mut later) = (0, Ok(()), Vec::new());
        self.buffer.data.push(b'[');
        let before = Lengths::of(self);
        let (node, budget) = (at.segment.node, &self.part.env.work);
        // The items from here on are streamed, or held back until there is memory for their resolvers.
        let mut end = initial;
        list.each(&mut |item| {
            if index == SAMPLE && index < end {
                preallocate(self, before, list.known_length().min(initial));
            }
            if index == end || node.waits_below && !budget.admits_item(node.depth) {
                end = index;
                later.push(item);
            } else {
                flow = self.write_item(item, index, at);
                index += 1;
            }
            if flow.is_ok() {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        });
        if !later.is_empty() {
            flow = self.write_from(ItemSource::of_rest(later, index, initial), None, at);
        }
        self.buffer.data.push(b']');
        flow
    }

    #[inline]
    fn write_item(&mut self, item: View<'a>, index: usize, list: &Position<'_, 'e>) -> Flow {
        if index > 0 {
            self.buffer.data.push(b',');
        }
        let (parent, segment) = (Parent::Stack(list), list.segment.item(index));
        match item {
            #[cfg(feature = "dynamic")]
            _ if segment.node.is_checked => self.at(parent, segment, |writer, at| {
                writer.write_checked(item, None, at)
            })?,
            View::Object(object) => self.at(parent, segment, |writer, at| {
                writer.write_object(object, at)
            })?,
            _ if write_simple(&mut self.buffer.data, &item) => {}
            _ => self.at(parent, segment, |writer, at| writer.write_view(item, at))?,
        }
        self.check_room(parent, segment)
    }

    pub fn write_stream(
        &mut self,
        items: Pin<Box<dyn Items<'a> + 'a>>,
        at: &Position<'_, 'e>,
    ) -> Flow {
        let mut source = ItemSource::new(items, usize::MAX);
        match initial_count(self, at) {
            Ok(initial) => source.initial = initial,
            Err(bubble) => return self.drain(source, at, false).and(Err(bubble)),
        }
        self.buffer.data.push(b'[');
        self.write_from(source, None, at)?;
        self.buffer.data.push(b']');
        Ok(())
    }

    /// Writes `first` and the items that are ready after it. The rest of the list becomes a hole.
    pub fn write_from(
        &mut self,
        mut source: ItemSource<'a>,
        mut first: Option<Resolved<'a>>,
        list: &Position<'_, 'e>,
    ) -> Flow {
        let (depth, budget) = (list.segment.node.depth, &self.part.env.work);
        loop {
            let item = match first.take() {
                Some(item) => item,
                None if source.index == source.initial && !source.is_over() => {
                    stream_rest(self, source, list);
                    return Ok(());
                }
                None if !source.is_over() && self.is_late() => {
                    return self.write_yielded(
                        self.part.deadline.error().into(),
                        source.index,
                        list,
                    );
                }
                None if source.is_in_memory() && !budget.admits_item(depth) => {
                    budget.queue_list(depth, self.parked.next_own_waker());
                    return self.park_rest(source, list);
                }
                None => match source.poll(&mut Context::from_waker(self.parked.next_own_waker())) {
                    Poll::Ready(Some(item)) => item,
                    Poll::Ready(None) => return Ok(()),
                    Poll::Pending => return self.park_rest(source, list),
                },
            };
            if let Err(bubble) = self.write_yielded(item, source.index - 1, list) {
                return self.drain(source, list, false).and(Err(bubble));
            }
        }
    }

    fn park_rest(&mut self, source: ItemSource<'a>, list: &Position<'_, 'e>) -> Flow {
        let rest = list.segment.rest(source.index);
        self.at(Parent::Stack(list), rest, |writer, rest| {
            writer.park(rest, Work::Items(Box::new(source)))
        })
    }

    pub fn write_yielded(
        &mut self,
        item: Resolved<'a>,
        index: usize,
        list: &Position<'_, 'e>,
    ) -> Flow {
        let (parent, segment) = (Parent::Stack(list), list.segment.item(index));
        if index > 0 {
            self.buffer.data.push(b',');
        }
        self.at(parent, segment, |writer, at| {
            writer.write_resolved(item, at)
        })?;
        self.check_room(parent, segment)
    }
}
