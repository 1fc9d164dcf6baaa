//! The task that reads the source of a `@stream`, and writes its items.

use std::collections::BTreeMap;
use std::future::poll_fn;
use std::pin::Pin;
use std::sync::Mutex;
use std::task::{Context, Poll};

use super::exchange::Joined;
use super::gate::{Items, Part};
use super::tasks::Job;
use crate::base::error::{Contained, catch_async, discard};
use crate::base::sync::lock;
use crate::execution::BoxFuture;
use crate::execution::deadline::Alarm;
use crate::execution::parked::{Due, Parked};
use crate::execution::position::{Parent, Spot};
use crate::execution::source::Source;
use crate::execution::writer::Board;
use crate::resolver::{Resolved, Task, View};

/// How many items a stream may be ahead of its reader, and how many it reads on at a time.
pub(super) const WINDOW: usize = 32;

/// Pulls items while it may, and writes them concurrently.
pub(super) async fn run<'a>(job: Job<'a>, source: Source<'a>, list: Spot<'a>) {
    let order = Mutex::new(Order {
        next: source.index,
        ..Order::default()
    });
    let mut stream = Stream {
        alarm: job.deadline.alarm(),
        job: &job,
        order: &order,
        list,
        source: Some(source),
        items: Parked::new(),
        is_pulling: false,
        unstarted: None,
        read_on_until: 0,
        awaiting_reader: Joined::default(),
        paused: Joined::default(),
    };
    poll_fn(|cx| stream.poll(cx)).await;
}

struct Stream<'s, 'a> {
    job: &'s Job<'a>,
    order: &'s Mutex<Order>,
    list: Spot<'a>,
    /// Present until it ends or is given up.
    source: Option<Source<'a>>,
    items: Parked<BoxFuture<'s, ()>>,
    alarm: Alarm,
    /// Whether the source is in the middle of making an item, and so must not be paused.
    is_pulling: bool,
    /// An item that came while the reader was away, with its index.
    unstarted: Option<(Resolved<'a>, usize)>,
    read_on_until: usize,
    awaiting_reader: Joined,
    paused: Joined,
}

impl<'s, 'a> Stream<'s, 'a> {
    fn poll(&mut self, cx: &mut Context<'_>) -> Poll<()> {
        let credit = self.job.gate.credit(cx);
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
        while let Some(Due { mut work, place }) = self.items.next_due() {
            match work.as_mut().poll(&mut place.context()) {
                Poll::Pending => place.keep(work),
                Poll::Ready(()) => place.vacate(),
            }
            if self.job.env.clock.count_resumed(self.job.deadline) {
                break;
            }
        }
    }

    fn pull(&mut self, credit: usize, cx: &mut Context<'_>) {
        let (job, clock) = (self.job, &self.job.env.clock);
        let mut is_late = clock.read(job.deadline);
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
                    Some(job.deadline.error().into())
                }
                Poll::Pending => {
                    self.source = Some(source);
                    return;
                }
            };
            if source.is_over() {
                lock(self.order).end_at(index + usize::from(item.is_some()), job);
            } else {
                self.source = Some(source);
            }
            self.unstarted = item.map(|item| (item, index));
            if clock.count_resumed(job.deadline) {
                return cx.waker().wake_by_ref();
            }
            is_late = clock.is_late();
        }
    }

    /// If it may not, it is woken when that may have changed.
    fn may_pull(&mut self, source: &Source<'_>, credit: usize, cx: &Context<'_>) -> bool {
        let (exchange, index) = (self.job.exchange, source.index);
        let is_released = index < credit;
        // A list in memory holds nothing itself, but the value that it lies in may.
        let paused = match source.is_in_memory() && !is_released {
            true => (self.job.keeps_value).then_some(&exchange.keeping_values),
            false => Some(&exchange.paused_sources),
        };
        if paused.is_some_and(|paused| paused.has_woken(&mut self.paused)) {
            self.read_on_until = index + WINDOW;
        }
        // The next item to finish wakes it.
        if index >= lock(self.order).next + WINDOW && !exchange.has_ample_room() {
            return false;
        }
        let is_asked = is_released && exchange.is_producing();
        if (is_asked || index < self.read_on_until && self.job.is_response_waiting())
            && exchange.has_room()
        {
            return true;
        }
        if is_released {
            exchange.awaiting_reader.join(&mut self.awaiting_reader, cx);
        }
        if let Some(paused) = paused {
            paused.join(&mut self.paused, cx);
        }
        false
    }

    /// Starts the item that was pulled last, if any. False if it has to wait for the reader.
    fn start_pulled(&mut self, is_late: bool, cx: &Context<'_>) -> bool {
        if self.unstarted.is_some() && !is_late && !self.job.is_response_waiting() {
            let exchange = self.job.exchange;
            exchange.awaiting_reader.join(&mut self.awaiting_reader, cx);
            exchange.paused_sources.join(&mut self.paused, cx);
            return false;
        }
        if let Some((item, index)) = self.unstarted.take() {
            let mut work: BoxFuture<'s, ()> =
                Box::pin(write_item(self.job, self.order, item, self.list, index));
            // It is polled at once, so that its size is known before the next is pulled.
            let cx = &mut Context::from_waker(self.items.next_waker());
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
        let Job { env, deadline, .. } = *self.job;
        if let Some(mut rest) = self.source.take().and_then(|source| source.into_drain(env)) {
            self.items.spawn(Box::pin(async move {
                _ = (deadline.bound(poll_fn(|cx| Pin::new(&mut rest).poll_task(cx)))).await;
            }));
        }
    }
}

/// Puts the items back in order as they finish.
#[derive(Default)]
struct Order {
    /// The index of the first item that has not been delivered.
    next: usize,
    early: BTreeMap<usize, Part>,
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

    fn end_at(&mut self, length: usize, job: &Job<'_>) {
        self.length = Some(length);
        self.deliver(None, job);
    }

    fn finish(&mut self, index: usize, part: Part, job: &Job<'_>) {
        if self.is_stopped {
            return;
        }
        if index == self.next {
            self.deliver(Some(part), job);
        } else {
            self.early.insert(index, part);
        }
    }

    /// Delivers `first`, the early items that follow it, and the end if that is next.
    fn deliver(&mut self, mut first: Option<Part>, job: &Job<'_>) {
        if first.is_none() && self.length != Some(self.next) {
            return;
        }
        job.gate.deliver(|results| {
            let new = || Items::new(job.exchange.new_buffer_share());
            let items = results.items.get_or_insert_with(new);
            while let Some(part) = first.take().or_else(|| self.early.remove(&self.next)) {
                items.push(part);
                if items.end.is_some() {
                    return self.stop();
                }
                self.next += 1;
            }
            items.end = (self.length == Some(self.next)).then(Vec::new);
        });
    }
}

async fn write_item(
    job: &Job<'_>,
    order: &Mutex<Order>,
    mut item: Resolved<'_>,
    list: Spot<'_>,
    index: usize,
) {
    let is_wanted = |_: &Context<'_>| !lock(order).is_stopped;
    if let Resolved::Future(mut task) = item {
        let awaited = poll_fn(move |cx| match is_wanted(cx) {
            true => task.as_mut().poll_task(cx),
            false => Poll::Ready(Resolved::Borrowed(View::Null)),
        });
        let bounded = Box::pin(job.deadline.bound(catch_async(awaited))).await;
        item = bounded.flatten().unwrap_or_else(Resolved::from);
    }
    let item = Contained::new(item);
    // What it postpones borrows from the item.
    let board = Board::of_increment(job.env, job.deadline, &job.path, true);
    let mut page = Job::page(&board);
    page.write(|writer| {
        let view = item.view().unwrap_or(View::Null);
        writer.at(Parent::Root, list.item(index), |writer, at| {
            writer.write_view(view, at)
        })?;
        writer.check_room(Parent::Root, list.item(index))
    });
    let deliver = |part| lock(order).finish(index, part, job);
    Job::finish(&mut page, is_wanted, deliver).await;
}
