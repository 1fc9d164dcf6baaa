//! The queues in which postponed tasks wait for something that concerns many of them.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::task::{Context, Waker};

use crate::base::sync::lock;

/// Tasks that are woken in the order in which they joined.
#[derive(Default)]
pub(crate) struct Waiters(Mutex<Queue>);

#[derive(Default)]
struct Queue {
    /// How many have ever joined.
    joined: u64,
    /// By the number that had joined before each.
    wakers: BTreeMap<u64, Waker>,
}

/// One task's place among some [`Waiters`]. It is given up on drop, or a long stream would leave one for each item.
pub(crate) struct Place<'a> {
    queue: &'a Mutex<Queue>,
    number: Option<u64>,
}

impl Waiters {
    /// A place for a task that has not joined yet.
    pub fn place(&self) -> Place<'_> {
        Place {
            queue: &self.0,
            number: None,
        }
    }

    pub fn len(&self) -> usize {
        lock(&self.0).wakers.len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn wake_all(&self) {
        self.wake_first(usize::MAX);
    }

    pub fn wake_first(&self, most: usize) {
        let first: Vec<_> = {
            let wakers = &mut lock(&self.0).wakers;
            std::iter::from_fn(|| wakers.pop_first())
                .take(most)
                .collect()
        };
        first.into_iter().for_each(|(_, waker)| waker.wake());
    }
}

impl Place<'_> {
    /// Every waker that a task has had goes on waking it, so one that still waits keeps its place.
    pub fn join(&mut self, cx: &Context<'_>) {
        let Queue { joined, wakers } = &mut *lock(self.queue);
        if self.number.is_none_or(|it| !wakers.contains_key(&it)) {
            wakers.insert(*joined, cx.waker().clone());
            self.number = Some(*joined);
            *joined += 1;
        }
    }

    /// Whether the task has been woken since it joined. That is only said once.
    pub fn has_woken(&mut self) -> bool {
        let has_left = |number: &mut u64| !lock(self.queue).wakers.contains_key(number);
        self.number.take_if(has_left).is_some()
    }
}

impl Drop for Place<'_> {
    fn drop(&mut self) {
        if let Some(number) = self.number {
            lock(self.queue).wakers.remove(&number);
        }
    }
}
