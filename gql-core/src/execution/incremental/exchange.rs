//! What passes between the tasks of incremental delivery and the publisher.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::task::{Context, Waker};

use crate::error::PathSegment;
use crate::execution::sheet::Sheet;
use crate::limits::Limits;
use crate::plan::Usage;
use crate::sync::lock;

pub(super) type TaskId = usize;

#[derive(Default)]
pub(in crate::execution) struct Exchange {
    deliveries: Mutex<Vec<Delivery>>,
    tasks: AtomicUsize,
    /// The memory of every sheet, part and task that has not been sent yet.
    held: Arc<AtomicUsize>,
}

impl Exchange {
    pub fn hold(&self, bytes: usize) -> Held {
        self.held.fetch_add(bytes, Ordering::Relaxed);
        Held {
            total: self.held.clone(),
            bytes,
            others: 0,
        }
    }

    pub(super) fn new_task(&self, weight: usize) -> (Ticket, Arc<Gate>) {
        let gate = Arc::new(Gate {
            id: self.tasks.fetch_add(1, Ordering::Relaxed),
            state: Mutex::default(),
        });
        (
            Ticket {
                gate: gate.clone(),
                _held: self.hold(weight),
            },
            gate,
        )
    }

    pub(super) fn deliver(&self, delivery: Delivery) {
        lock(&self.deliveries).push(delivery);
    }

    pub(super) fn take_deliveries(&self) -> Vec<Delivery> {
        std::mem::take(&mut lock(&self.deliveries))
    }
}

/// A share of the limit on the response's size, given back on drop.
pub(in crate::execution) struct Held {
    total: Arc<AtomicUsize>,
    bytes: usize,
    /// What was taken off the sheet's room for everyone else.
    others: usize,
}

impl Held {
    /// Records what `sheet` uses, and leaves it the room that the others do not.
    pub fn share(&mut self, sheet: &mut Sheet<'_>, limits: &Limits) {
        sheet.room += std::mem::take(&mut self.others);
        let bytes = sheet.data.len() + limits.response_bytes().saturating_sub(sheet.room);
        let others = self.total.fetch_add(bytes, Ordering::Relaxed) - self.bytes;
        self.total
            .fetch_sub(std::mem::replace(&mut self.bytes, bytes), Ordering::Relaxed);
        self.others = others.min(sheet.room);
        sheet.room -= self.others;
    }
}

impl Drop for Held {
    fn drop(&mut self) {
        self.total.fetch_sub(self.bytes, Ordering::Relaxed);
    }
}

/// Work that a sheet left for later.
pub(in crate::execution) struct Postponed {
    pub(super) ticket: Ticket,
    pub(super) path: Arc<[PathSegment]>,
    pub(super) kind: Kind,
}

pub(super) enum Kind {
    /// Fields that belong to these deferred fragments.
    Group(Arc<[Arc<Usage>]>),
    /// The items of a list, from the index `next` on.
    Stream {
        label: Option<Arc<str>>,
        next: usize,
    },
}

/// The postponed work that no null has covered. Dropping the rest cancels it.
pub(super) fn take_postponed(sheet: &mut Sheet<'_>) -> Vec<Postponed> {
    let all = std::mem::take(&mut sheet.postponed).into_iter();
    let live = all.filter(|(frame, _)| !frame.map_or(sheet.is_null, |frame| sheet.is_dead(frame)));
    live.map(|(_, postponed)| postponed).collect()
}

pub(super) enum Delivery {
    Group(TaskId, Part),
    Item(TaskId, usize, Part),
    /// The list has this many items.
    End(TaskId, usize),
}

/// A finished sheet.
pub(super) struct Part {
    /// `None` if a null reached its root.
    pub data: Option<Vec<u8>>,
    /// Each has a comma before it.
    pub errors: Vec<u8>,
    pub postponed: Vec<Postponed>,
    pub _held: Option<Held>,
}

/// Where a task waits for the publisher.
pub(super) struct Gate {
    pub id: TaskId,
    state: Mutex<GateState>,
}

#[derive(Default)]
struct GateState {
    /// A group may run once this is above 0, and a stream may pull the items below it.
    credit: usize,
    is_cancelled: bool,
    waker: Option<Waker>,
}

impl Gate {
    /// `None` once the task is cancelled. `cx` is woken at the next change.
    pub fn credit(&self, cx: &Context<'_>) -> Option<usize> {
        let mut state = lock(&self.state);
        state.waker = Some(cx.waker().clone());
        (!state.is_cancelled).then_some(state.credit)
    }

    fn change(&self, change: impl FnOnce(&mut GateState)) {
        let mut state = lock(&self.state);
        change(&mut state);
        let waker = state.waker.take();
        drop(state);
        waker.into_iter().for_each(Waker::wake);
    }
}

/// The publisher's side of a [`Gate`]. Dropping it cancels the task.
pub(super) struct Ticket {
    gate: Arc<Gate>,
    _held: Held,
}

impl Ticket {
    pub fn id(&self) -> TaskId {
        self.gate.id
    }

    pub fn grant(&self, credit: usize) {
        self.gate.change(|state| state.credit = credit);
    }
}

impl Drop for Ticket {
    fn drop(&mut self) {
        self.gate.change(|state| state.is_cancelled = true);
    }
}
