//! The task that reads the source of a `@stream`, and writes its items.

use std::collections::BTreeMap;
use std::future::poll_fn;
use std::pin::Pin;
use std::sync::Mutex;
use std::task::{Context, Poll};

use super::task::TaskContext;
use super::writer::{PartContext, locations};
use crate::base::error::{Contained, catch_async, discard};
use crate::base::sync::lock;
use crate::execution::calls::item_source::ItemSource;
use crate::execution::output::position::{Parent, Segment};
use crate::execution::postponed::gate::{FinishedItems, FinishedPart, WINDOW};
use crate::execution::postponed::part_errors::PartErrors;
use crate::execution::postponed::waiters::Place;
use crate::execution::scheduling::BoxFuture;
use crate::execution::scheduling::deadline::Alarm;
use crate::execution::scheduling::wake_set::WakeSet;
use crate::resolver::{Resolved, Task, View};

/// Pulls items while it may, and writes them concurrently.
pub(crate) async fn run_stream<'a>(
    task: TaskContext<'a>,
    source: ItemSource<'a>,
    list: Segment<'a>,
) {
    let order = Mutex::new(Order {
        next: source.index,
        ..Order::default()
    });
    let mut stream = Stream {
        alarm: task.deadline.alarm(),
        task: &task,
        order: &order,
        list,
        source: Some(source),
        items: WakeSet::new(),
        is_pulling: false,
        unstarted: None,
        read_on_until: 0,
        awaiting_reader: task.coordinator.awaiting_reader.place(),
        paused: task.coordinator.paused_sources.place(),
        keeping_value: task.coordinator.keeping_values.place(),
        crowd_until: 0,
        crowd_step: WINDOW,
    };
    poll_fn(|cx| stream.poll(cx)).await;
}

struct Stream<'s, 'a> {
    task: &'s TaskContext<'a>,
    order: &'s Mutex<Order>,
    list: Segment<'a>,
    /// Present until it ends or is given up.
    source: Option<ItemSource<'a>>,
    items: WakeSet<BoxFuture<'s, ()>>,
    alarm: Alarm,
    /// Whether the source is in the middle of making an item, and so must not be paused.
    is_pulling: bool,
    /// An item that came while the reader was away, with its index.
    unstarted: Option<(Resolved<'a>, usize)>,
    /// Below this index it may pull without credit, while the response waits.
    read_on_until: usize,
    /// Below this one it may even take the room that is spared for the other parts.
    crowd_until: usize,
    /// How far the next long wait moves that. It doubles until an item ends, since all may wait for the source's connection.
    crowd_step: usize,
    awaiting_reader: Place<'a>,
    paused: Place<'a>,
    keeping_value: Place<'a>,
}

impl<'s, 'a> Stream<'s, 'a> {
    fn poll(&mut self, cx: &mut Context<'_>) -> Poll<()> {
        let credit = self.task.gate.credit(cx);
        if credit.is_none() {
            lock(self.order).stop();
        }
        self.resume_items();
        self.pull(credit.unwrap_or(0), cx);
        if std::mem::take(&mut lock(self.order).has_just_stopped) {
            self.give_up();
        }
        if self.source.is_none() && self.unstarted.is_none() && self.items.is_empty() {
            return Poll::Ready(());
        }
        self.items.wake_on_progress(cx);
        Poll::Pending
    }

    fn resume_items(&mut self) {
        self.items.start_round();
        while let Some(id) = self.items.next_due() {
            let (work, mut cx) = self.items.get(id);
            if work.as_mut().poll(&mut cx).is_ready() {
                drop(self.items.remove(id));
                self.crowd_step = WINDOW;
            } else {
                self.items.keep(id);
            }
            if self.task.env.clock.count_resumed(self.task.deadline) {
                break;
            }
        }
    }

    fn pull(&mut self, credit: usize, cx: &mut Context<'_>) {
        let (task, clock) = (self.task, &self.task.env.clock);
        let mut is_late = clock.read(task.deadline);
        while !lock(self.order).is_stopped
            && self.start_pulled(is_late, cx)
            && let Some(mut source) = self.source.take()
        {
            let index = source.index;
            if !is_late && !self.is_pulling && !self.may_pull(&source, credit, cx) {
                self.source = Some(source);
                return;
            }
            let polled = if is_late {
                Poll::Pending
            } else {
                source.poll(cx)
            };
            self.is_pulling = polled.is_pending();
            let item = match polled {
                Poll::Ready(item) => item,
                Poll::Pending if self.alarm.has_rung(cx) => {
                    source.stop();
                    Some(task.deadline.error().into())
                }
                Poll::Pending => {
                    self.source = Some(source);
                    return;
                }
            };
            if source.is_over() {
                lock(self.order).end_at(index + usize::from(item.is_some()), task);
            } else {
                self.source = Some(source);
            }
            self.unstarted = item.map(|item| (item, index));
            if clock.count_resumed(task.deadline) {
                return cx.waker().wake_by_ref();
            }
            is_late = clock.is_late();
        }
    }

    /// If it may not, it is woken when that may have changed.
    fn may_pull(&mut self, source: &ItemSource<'_>, credit: usize, cx: &Context<'_>) -> bool {
        let (coordinator, index) = (self.task.coordinator, source.index);
        let is_overdue = self.keeping_value.has_woken();
        if self.paused.has_woken() || is_overdue {
            self.read_on_until = index + WINDOW;
        }
        if is_overdue {
            self.crowd_until = index.saturating_add(self.crowd_step);
            self.crowd_step = self.crowd_step.saturating_mul(2);
        }
        // The pool may only be busy for a while, and large steps would then fail the stream first.
        if coordinator.is_nearly_out_of_bookkeeping() {
            self.crowd_until = self.crowd_until.min(self.read_on_until);
        }
        let is_far_ahead = index >= lock(self.order).next + WINDOW;
        let lacks_bookkeeping = !coordinator.has_spare_bookkeeping();
        // The next item to finish wakes it.
        if is_far_ahead && lacks_bookkeeping {
            return false;
        }
        // An item that has been sent stays in the set until its own postponed work ends.
        let would_crowd = is_far_ahead && !coordinator.has_spare_output()
            || self.items.len() >= WINDOW && lacks_bookkeeping;
        if would_crowd && index >= self.crowd_until && coordinator.has_room() {
            self.keeping_value.join(cx);
            return false;
        }
        let is_released = index < credit;
        let is_asked = is_released && coordinator.is_producing();
        let reads_on = index < self.read_on_until && self.task.is_response_waiting();
        if (is_asked || reads_on) && coordinator.has_room() {
            return true;
        }
        if is_released {
            self.awaiting_reader.join(cx);
        }
        if is_released || !source.is_in_memory() || !coordinator.has_room() {
            self.paused.join(cx);
        } else if self.task.keeps_value {
            // A list in memory holds nothing itself, but the value that it lies in may.
            self.keeping_value.join(cx);
        }
        false
    }

    /// Starts the item that was pulled last, if any. False if it has to wait for the reader.
    fn start_pulled(&mut self, is_late: bool, cx: &Context<'_>) -> bool {
        if self.unstarted.is_some() && !is_late && !self.task.is_response_waiting() {
            self.awaiting_reader.join(cx);
            self.paused.join(cx);
            return false;
        }
        if let Some((item, index)) = self.unstarted.take() {
            let mut work: BoxFuture<'s, ()> =
                Box::pin(write_item(self.task, self.order, item, self.list, index));
            // It is polled at once, so that its size is known before the next is pulled.
            let cx = &mut Context::from_waker(self.items.next_own_waker());
            if work.as_mut().poll(cx).is_pending() {
                self.items.insert(work);
            }
        }
        true
    }

    /// Nobody will read the unfinished items, or any more from the source.
    fn give_up(&mut self) {
        self.items.wake_all();
        discard(self.unstarted.take());
        let (task, node) = (self.task, self.list.node);
        if let Some(mut rest) = self.source.take().and_then(|it| it.into_drain(task.env)) {
            self.items.spawn(Box::pin(async move {
                let drained = poll_fn(|cx| Pin::new(&mut rest).poll_task(cx));
                if let Err(timeout) = task.deadline.bound(drained).await {
                    let place = || (locations(task.env, node), task.path.to_vec());
                    let unsent = &mut lock(&task.coordinator.unsent_errors);
                    task.env
                        .settings
                        .reporter
                        .report(unsent, &timeout, 1, &place);
                }
            }));
        }
    }
}

/// Puts the items back in order as they finish.
#[derive(Default)]
struct Order {
    /// The index of the first item that has not been delivered.
    next: usize,
    early: BTreeMap<usize, FinishedPart>,
    length: Option<usize>,
    /// It was cancelled, or an item that cannot be null has failed.
    is_stopped: bool,
    has_just_stopped: bool,
}

impl Order {
    fn stop(&mut self) {
        self.has_just_stopped |= !std::mem::replace(&mut self.is_stopped, true);
        self.early.clear();
    }

    fn end_at(&mut self, length: usize, task: &TaskContext<'_>) {
        self.length = Some(length);
        self.deliver(None, task);
    }

    fn finish(&mut self, index: usize, part: FinishedPart, task: &TaskContext<'_>) {
        if self.is_stopped {
            return;
        }
        if index == self.next {
            self.deliver(Some(part), task);
        } else {
            self.early.insert(index, part);
        }
    }

    /// Delivers `first`, the early items that follow it, and the end if that is next.
    fn deliver(&mut self, mut first: Option<FinishedPart>, task: &TaskContext<'_>) {
        if first.is_none() && self.length != Some(self.next) {
            return;
        }
        task.gate.deliver(|results| {
            let new = || FinishedItems::new(task.coordinator.new_buffer_share());
            let items = results.items.get_or_insert_with(new);
            while let Some(part) = first.take().or_else(|| self.early.remove(&self.next)) {
                items.push(part);
                if items.end.is_some() {
                    return self.stop();
                }
                self.next += 1;
            }
            items.end = (self.length == Some(self.next)).then(PartErrors::default);
        });
    }
}

async fn write_item(
    task: &TaskContext<'_>,
    order: &Mutex<Order>,
    mut item: Resolved<'_>,
    list: Segment<'_>,
    index: usize,
) {
    let is_wanted = |_: &Context<'_>| !lock(order).is_stopped;
    if let Resolved::Future(mut future) = item {
        let awaited = poll_fn(move |cx| match is_wanted(cx) {
            true => future.as_mut().poll_task(cx),
            false => Poll::Ready(Resolved::Borrowed(View::Null)),
        });
        let bounded = Box::pin(task.deadline.bound(catch_async(awaited))).await;
        item = bounded.flatten().unwrap_or_else(Resolved::from);
    }
    let item = Contained::new(item);
    // What it postpones borrows from the item.
    let part = PartContext::of_increment(task.env, task.deadline, &task.path, true);
    let mut pending = TaskContext::new_part(&part);
    pending.write(|writer| {
        let view = item.view().unwrap_or(View::Null);
        writer.at(Parent::Root, list.item(index), |writer, at| {
            writer.write_view(view, at)
        })?;
        writer.check_room(Parent::Root, list.item(index))
    });
    let deliver = |part| lock(order).finish(index, part, task);
    TaskContext::finish(&mut pending, is_wanted, deliver).await;
}
