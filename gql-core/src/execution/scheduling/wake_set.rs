//! A set of waiting work, each with a waker of its own, so that only what was woken is polled.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};
use std::task::{Context, Wake, Waker};

use crate::base::error::discard;
use crate::base::sync::lock;

pub(crate) struct WakeSet<T> {
    entries: Vec<Entry<T>>,
    /// A vacant entry keeps its waker, so that the next work there needs no new one.
    vacant: Vec<u32>,
    /// The entries still to poll in this round.
    due: VecDeque<u32>,
    /// Made when the first waker is.
    queue: Option<Arc<Mutex<Queue>>>,
}

struct Entry<T> {
    work: Occupant<T>,
    waker: Waker,
    is_due: bool,
}

#[derive(Default)]
struct Queue {
    woken: Vec<u32>,
    owner: Option<Waker>,
}

struct EntryWaker {
    queue: Arc<Mutex<Queue>>,
    index: u32,
}

impl Wake for EntryWaker {
    fn wake(self: Arc<Self>) {
        self.wake_by_ref();
    }

    fn wake_by_ref(self: &Arc<Self>) {
        let mut queue = lock(&self.queue);
        queue.woken.push(self.index);
        let owner = queue.owner.take();
        drop(queue);
        owner.into_iter().for_each(Waker::wake);
    }
}

impl<T> WakeSet<T> {
    /// The memory for one entry, with its waker.
    pub const ENTRY_WEIGHT: usize = size_of::<Entry<T>>() + 64;

    pub const fn new() -> Self {
        Self {
            entries: Vec::new(),
            vacant: Vec::new(),
            due: VecDeque::new(),
            queue: None,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.entries.len() == self.vacant.len()
    }

    pub fn len(&self) -> usize {
        self.entries.len() - self.vacant.len()
    }

    pub fn reserve(&mut self, more: usize) {
        self.entries.reserve(more);
    }

    /// The waker that the next [`Self::insert`] comes with, for a first poll.
    pub fn next_waker(&mut self) -> &Waker {
        let index = self.next_index();
        &self.entries[index].waker
    }

    pub fn insert(&mut self, work: T) {
        let index = self.next_index();
        self.vacant.pop();
        self.entries[index].work.0 = Some(work);
    }

    /// Inserts work that has not been polled yet.
    pub fn spawn(&mut self, work: T) {
        self.next_waker().wake_by_ref();
        self.insert(work);
    }

    fn next_index(&mut self) -> usize {
        if let Some(index) = self.vacant.last() {
            return *index as usize;
        }
        let index = self.entries.len() as u32;
        let waker = Arc::new(EntryWaker {
            queue: self.queue.get_or_insert_default().clone(),
            index,
        })
        .into();
        self.entries.push(Entry {
            work: Occupant(None),
            waker,
            is_due: false,
        });
        self.vacant.push(index);
        index as usize
    }

    /// Starts a round with what has been woken. What is woken during it waits for the next.
    pub fn start_round(&mut self) {
        let Some(queue) = &self.queue else { return };
        let mut queue = lock(queue);
        queue.owner = None;
        for index in queue.woken.drain(..) {
            if !std::mem::replace(&mut self.entries[index as usize].is_due, true) {
                self.due.push_back(index);
            }
        }
    }

    /// The next work of this round. What the caller leaves stays due.
    pub fn next_due(&mut self) -> Option<Due<'_, T>> {
        while let Some(index) = self.due.pop_front() {
            let entry = &mut self.entries[index as usize];
            entry.is_due = false;
            if let Some(work) = entry.work.0.take() {
                return Some(Due {
                    work,
                    place: Place { set: self, index },
                });
            }
        }
        None
    }

    pub fn wake_all(&self) {
        let occupied = self.entries.iter().filter(|entry| entry.work.0.is_some());
        occupied.for_each(|entry| entry.waker.wake_by_ref());
    }

    /// Has `cx` woken as soon as any of the work is.
    pub fn wake_on_progress(&self, cx: &Context<'_>) {
        let Some(queue) = &self.queue else { return };
        let mut queue = lock(queue);
        if self.due.is_empty() && queue.woken.is_empty() {
            queue.owner = Some(cx.waker().clone());
        } else {
            drop(queue);
            cx.waker().wake_by_ref();
        }
    }
}

/// Each is dropped by itself, so that a panic in one destructor cannot meet another.
struct Occupant<T>(Option<T>);

impl<T> Drop for Occupant<T> {
    fn drop(&mut self) {
        if self.0.is_some() {
            discard(self.0.take());
        }
    }
}

pub(crate) struct Due<'p, T> {
    pub work: T,
    pub place: Place<'p, T>,
}

/// The entry of work that is being polled. It must be kept or vacated.
pub(crate) struct Place<'p, T> {
    set: &'p mut WakeSet<T>,
    index: u32,
}

impl<T> Place<'_, T> {
    pub fn context(&self) -> Context<'_> {
        Context::from_waker(&self.set.entries[self.index as usize].waker)
    }

    pub fn keep(self, work: T) {
        self.set.entries[self.index as usize].work.0 = Some(work);
    }

    pub fn vacate(self) {
        self.set.vacant.push(self.index);
    }
}
