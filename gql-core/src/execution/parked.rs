//! A set of waiting work, each with a waker of its own, so that only what was woken is polled.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};
use std::task::{Context, Wake, Waker};

use crate::base::error::discard;
use crate::base::sync::lock;

pub(super) struct Parked<T> {
    slots: Vec<Slot<T>>,
    /// A vacant slot keeps its waker for the next tenant.
    vacant: Vec<u32>,
    /// The slots still to poll in this round.
    due: VecDeque<u32>,
    /// Made when the first waker is.
    queue: Option<Arc<Mutex<Queue>>>,
}

struct Slot<T> {
    work: Occupant<T>,
    waker: Waker,
    is_due: bool,
}

#[derive(Default)]
struct Queue {
    woken: Vec<u32>,
    owner: Option<Waker>,
}

struct SlotWaker {
    queue: Arc<Mutex<Queue>>,
    index: u32,
}

impl Wake for SlotWaker {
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

impl<T> Parked<T> {
    /// The memory for one entry, with its waker.
    pub const ENTRY_WEIGHT: usize = size_of::<Slot<T>>() + 64;

    pub const fn new() -> Self {
        Self {
            slots: Vec::new(),
            vacant: Vec::new(),
            due: VecDeque::new(),
            queue: None,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.slots.len() == self.vacant.len()
    }

    pub fn len(&self) -> usize {
        self.slots.len() - self.vacant.len()
    }

    pub fn reserve(&mut self, more: usize) {
        self.slots.reserve(more);
    }

    /// The waker that the next [`Self::insert`] comes with, for a first poll.
    pub fn next_waker(&mut self) -> &Waker {
        let index = self.next_index();
        &self.slots[index].waker
    }

    pub fn insert(&mut self, work: T) {
        let index = self.next_index();
        self.vacant.pop();
        self.slots[index].work.0 = Some(work);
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
        let index = self.slots.len() as u32;
        let waker = Arc::new(SlotWaker {
            queue: self.queue.get_or_insert_default().clone(),
            index,
        })
        .into();
        self.slots.push(Slot {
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
            if !std::mem::replace(&mut self.slots[index as usize].is_due, true) {
                self.due.push_back(index);
            }
        }
    }

    /// The next work of this round. What the caller leaves stays due.
    pub fn next_due(&mut self) -> Option<Due<'_, T>> {
        while let Some(index) = self.due.pop_front() {
            let slot = &mut self.slots[index as usize];
            slot.is_due = false;
            if let Some(work) = slot.work.0.take() {
                return Some(Due {
                    work,
                    place: Place {
                        parked: self,
                        index,
                    },
                });
            }
        }
        None
    }

    pub fn wake_all(&self) {
        let occupied = self.slots.iter().filter(|slot| slot.work.0.is_some());
        occupied.for_each(|slot| slot.waker.wake_by_ref());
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

pub(super) struct Due<'p, T> {
    pub work: T,
    pub place: Place<'p, T>,
}

/// The slot of work that is being polled. It must be kept or vacated.
pub(super) struct Place<'p, T> {
    parked: &'p mut Parked<T>,
    index: u32,
}

impl<T> Place<'_, T> {
    pub fn context(&self) -> Context<'_> {
        Context::from_waker(&self.parked.slots[self.index as usize].waker)
    }

    pub fn keep(self, work: T) {
        self.parked.slots[self.index as usize].work.0 = Some(work);
    }

    pub fn vacate(self) {
        self.parked.vacant.push(self.index);
    }
}
