//! Writes lists, whether they are in memory or come from a stream.

use std::ops::ControlFlow;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use super::forecast::SAMPLE;
use super::holes::Work;
use super::position::{Parent, Position};
use super::sheet::Flow;
use super::values::write_simple;
use super::writer::Writer;
use crate::error::catch;
use crate::resolver::{Items, List, Resolved, View};

impl<'a, 'e> Writer<'_, 'a, 'e> {
    pub fn write_list(&mut self, list: &'a dyn List, at: &Position<'_, 'e>) -> Flow {
        let initial = self.initial_count(at)?;
        let (mut index, mut flow, mut later) = (0, Ok(()), Vec::new());
        self.sheet.data.push(b'[');
        let before = self.extent();
        list.each(&mut |item| {
            if index == SAMPLE && index < initial {
                self.make_room(before, list.known_length().min(initial));
            }
            if index == initial {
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
        self.sheet.data.push(b']');
        if !later.is_empty() {
            let weight = size_of_val(&*later);
            self.stream_rest(
                Source {
                    items: Some(Box::pin(InMemory(later.into_iter()))),
                    index,
                    initial,
                },
                weight,
                at,
            );
        }
        flow
    }

    #[inline]
    fn write_item(&mut self, item: View<'a>, index: usize, list: &Position<'_, 'e>) -> Flow {
        if index > 0 {
            self.sheet.data.push(b',');
        }
        let (parent, spot) = (Parent::Stack(list), list.spot.item(index));
        match item {
            View::Object(object) => {
                self.at(parent, spot, |writer, at| writer.write_object(object, at))?
            }
            _ if write_simple(&mut self.sheet.data, item) => {}
            _ => self.at(parent, spot, |writer, at| writer.write_view(item, at))?,
        }
        self.check_room(parent, spot)
    }

    pub fn write_stream(
        &mut self,
        items: Pin<Box<dyn Items<'a> + 'a>>,
        at: &Position<'_, 'e>,
    ) -> Flow {
        let source = Source {
            items: Some(items),
            index: 0,
            initial: self.initial_count(at)?,
        };
        self.sheet.data.push(b'[');
        self.write_from(source, None, at)?;
        self.sheet.data.push(b']');
        Ok(())
    }

    /// Writes `first` and the items that are ready after it. The rest of the list becomes a hole.
    pub fn write_from(
        &mut self,
        mut source: Source<'a>,
        mut first: Option<Resolved<'a>>,
        list: &Position<'_, 'e>,
    ) -> Flow {
        let parent = Parent::Stack(list);
        loop {
            let item = match first.take() {
                Some(item) => item,
                None if source.index == source.initial && !source.is_over() => {
                    self.stream_rest(source, 0, list);
                    return Ok(());
                }
                None if !source.is_over() && self.is_late() => {
                    return self.write_yielded(
                        self.board.deadline.error().into(),
                        source.index,
                        list,
                    );
                }
                None => match source.poll(&mut Context::from_waker(self.holes.next_waker())) {
                    Poll::Ready(Some(item)) => item,
                    Poll::Ready(None) => return Ok(()),
                    Poll::Pending => {
                        return self.at(parent, list.spot.rest(source.index), |writer, rest| {
                            writer.park(rest, Work::Items(Box::new(source)))
                        });
                    }
                },
            };
            self.write_yielded(item, source.index - 1, list)?;
        }
    }

    pub fn write_yielded(
        &mut self,
        item: Resolved<'a>,
        index: usize,
        list: &Position<'_, 'e>,
    ) -> Flow {
        let (parent, spot) = (Parent::Stack(list), list.spot.item(index));
        if index > 0 {
            self.sheet.data.push(b',');
        }
        self.at(parent, spot, |writer, at| writer.write_resolved(item, at))?;
        self.check_room(parent, spot)
    }
}

/// A stream of items, which ends early at a terminal error or a panic.
pub(super) struct Source<'a> {
    items: Option<Pin<Box<dyn Items<'a> + 'a>>>,
    /// How many items it has yielded.
    pub index: usize,
    /// How many belong in the list itself. The others are streamed.
    initial: usize,
}

impl<'a> Source<'a> {
    pub fn new(items: Pin<Box<dyn Items<'a> + 'a>>) -> Self {
        Self {
            items: Some(items),
            index: 0,
            initial: usize::MAX,
        }
    }

    /// Whether it has dropped its stream.
    pub fn is_over(&self) -> bool {
        self.items.is_none()
    }

    pub fn stop(&mut self) {
        self.items = None;
    }

    pub fn weight(&self) -> usize {
        self.items.as_deref().map_or(0, size_of_val)
    }

    #[inline(always)]
    pub fn poll(&mut self, cx: &mut Context<'_>) -> Poll<Option<Resolved<'a>>> {
        let mut item = None;
        self.poll_into(cx, &mut item).map(|()| item)
    }

    /// As [`Self::poll`], for a caller that only borrows the item. `item` must be empty.
    #[inline(always)]
    pub fn poll_into(&mut self, cx: &mut Context<'_>, item: &mut Option<Resolved<'a>>) -> Poll<()> {
        let Some(items) = &mut self.items else {
            return Poll::Ready(());
        };
        match catch(|| items.as_mut().poll_item(cx, item)) {
            Ok(polled) => ready!(polled),
            Err(panic) => *item = Some(panic.terminal().into()),
        }
        self.index += usize::from(item.is_some());
        if (item.as_ref()).is_none_or(|item| is_terminal(item) && items.can_end_early()) {
            self.stop();
        }
        Poll::Ready(())
    }
}

#[inline]
pub(super) fn is_terminal(resolved: &Resolved<'_>) -> bool {
    let mut is_terminal = false;
    if let Some(failure) = resolved.failure() {
        // A panic here comes again, and is reported, when the error is written.
        _ = catch(|| failure.each(&mut |error, _| is_terminal |= error.is_terminal()));
    }
    is_terminal
}

struct InMemory<'a>(std::vec::IntoIter<View<'a>>);

impl<'a> Items<'a> for InMemory<'a> {
    fn poll_item(
        self: Pin<&mut Self>,
        _: &mut Context<'_>,
        item: &mut Option<Resolved<'a>>,
    ) -> Poll<()> {
        *item = self.get_mut().0.next().map(Resolved::Borrowed);
        Poll::Ready(())
    }

    fn can_end_early(&self) -> bool {
        false
    }
}
