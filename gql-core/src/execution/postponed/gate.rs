//! The link between one task and the publisher: permission goes one way, and results the other.

use std::sync::{Arc, Mutex};
use std::task::{Context, Waker};

use super::part_errors::PartErrors;
use crate::base::error::PathSegment;
use crate::base::sync::lock;
use crate::execution::budget::bytes::{Bytes, Share};
use crate::plan::{Outline, Usage};

/// How many items a stream may be ahead of its reader, and how many it reads on at a time.
pub(crate) const WINDOW: usize = 32;

pub(crate) type TaskId = usize;

/// The released tasks that have results in their gates.
pub(crate) type News = Mutex<Vec<TaskId>>;

/// Work that a buffer left for later.
pub(crate) struct Postponed {
    pub ticket: Ticket,
    pub path: Arc<[PathSegment]>,
    pub kind: Kind,
    /// The memory that the task and the publisher's notes on it take.
    pub weight: usize,
}

pub(crate) enum Kind {
    /// Fields that belong to these deferred fragments.
    Group(Arc<[Arc<Usage>]>),
    /// The items of a list, from the index `next` on.
    Stream {
        label: Option<Arc<str>>,
        next: usize,
    },
    /// No task, but an object whose fields are needed to send its fragments whole.
    Outline(Arc<Outline>),
}

/// A finished buffer.
pub(crate) struct FinishedPart {
    /// `None` if a null reached its root.
    pub data: Option<Vec<u8>>,
    pub errors: PartErrors,
    pub postponed: Vec<Postponed>,
    pub share: Option<Share>,
}

/// The next items of a stream, in order.
pub(crate) struct FinishedItems {
    /// Each has a comma before it.
    pub data: Vec<u8>,
    pub errors: PartErrors,
    pub count: usize,
    pub postponed: Vec<Postponed>,
    /// Present if no more follow. It holds the errors of an item that failed and could not be null.
    pub end: Option<PartErrors>,
    share: Share,
}

impl FinishedItems {
    pub fn new(share: Share) -> Self {
        Self {
            data: Vec::new(),
            errors: PartErrors::default(),
            count: 0,
            postponed: Vec::new(),
            end: None,
            share,
        }
    }

    pub fn push(&mut self, item: FinishedPart) {
        let Some(data) = item.data else {
            self.end = Some(item.errors);
            return;
        };
        self.data.push(b',');
        self.data.extend(data);
        self.errors.append(item.errors);
        self.count += 1;
        self.postponed.extend(item.postponed);
        self.share
            .set(Bytes::of_output(self.data.len() + self.errors.len()));
    }
}

/// Where a task waits for the publisher, and leaves its results.
pub(crate) struct Gate {
    id: TaskId,
    news: Arc<News>,
    state: Mutex<GateState>,
}

#[derive(Default)]
struct GateState {
    /// A group is released once this is above 0, and a stream may pull the items below it.
    credit: usize,
    is_cancelled: bool,
    waker: Option<Waker>,
    results: Results,
    is_in_news: bool,
}

#[derive(Default)]
pub(crate) struct Results {
    pub group: Option<FinishedPart>,
    pub items: Option<FinishedItems>,
}

impl Gate {
    pub fn new(id: TaskId, news: Arc<News>) -> Arc<Self> {
        let state = Mutex::default();
        Arc::new(Self { id, news, state })
    }

    /// `None` once the task is cancelled. `cx` is woken at the next change.
    pub fn credit(&self, cx: &Context<'_>) -> Option<usize> {
        let mut state = lock(&self.state);
        state.waker = Some(cx.waker().clone());
        (!state.is_cancelled).then_some(state.credit)
    }

    /// Leaves results for the publisher, which hears of them once it has released the task.
    pub fn deliver(&self, add: impl FnOnce(&mut Results)) {
        let mut state = lock(&self.state);
        if !state.is_cancelled {
            add(&mut state.results);
            self.tell_publisher(&mut state);
        }
    }

    fn tell_publisher(&self, state: &mut GateState) {
        let has_results = state.results.group.is_some() || state.results.items.is_some();
        if has_results && state.credit > 0 && !std::mem::replace(&mut state.is_in_news, true) {
            lock(&self.news).push(self.id);
        }
    }

    fn change(&self, change: impl FnOnce(&mut GateState)) {
        let mut state = lock(&self.state);
        change(&mut state);
        self.tell_publisher(&mut state);
        let waker = state.waker.take();
        drop(state);
        waker.into_iter().for_each(Waker::wake);
    }
}

/// The publisher's side of a [`Gate`]. Dropping it cancels the task.
pub(crate) struct Ticket {
    gate: Arc<Gate>,
    pub share: Share,
}

impl Ticket {
    pub fn new(gate: Arc<Gate>, share: Share) -> Self {
        Self { gate, share }
    }

    pub fn id(&self) -> TaskId {
        self.gate.id
    }

    pub fn grant(&self, credit: usize) {
        self.gate.change(|state| state.credit = credit);
    }

    pub fn take_results(&self) -> Results {
        let mut state = lock(&self.gate.state);
        state.is_in_news = false;
        std::mem::take(&mut state.results)
    }
}

impl Drop for Ticket {
    fn drop(&mut self) {
        // The work that its results postponed is cancelled with them.
        drop(self.take_results());
        self.gate.change(|state| state.is_cancelled = true);
    }
}
