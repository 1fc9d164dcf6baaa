//! A set of waiting work, each with a waker of its own, so that only what was woken is polled.
//!
//! Most scopes park one future. So a scope's first entry lies in place and shares the scope's own waker, and such
//! a scope allocates nothing. The price is that this entry is polled whenever the scope is.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};
use std::task::{Context, Wake, Waker};

use crate::base::error::discard;
use crate::base::sync::lock;

pub(crate) struct WakeSet<T> {
    /// Present in a scope.
    first: Option<Entry<T>>,
    /// Made when the first of them is.
    others: Option<Box<Others<T>>>,
}

struct Others<T> {
    entries: Vec<Entry<T>>,
    /// A vacant entry keeps its waker, so that the next work there needs no new one.
    vacant: Vec<u32>,
    /// The entries still to poll in this round.
    due: VecDeque<u32>,
    queue: Arc<Mutex<Queue>>,
}

struct Entry<T> {
    work: Option<T>,
    waker: Waker,
    is_due: bool,
}

/// Each piece of work is dropped by itself, so that a panic in one destructor cannot meet another.
impl<T> Drop for Entry<T> {
    fn drop(&mut self) {
        if self.work.is_some() {
            discard(self.work.take());
        }
    }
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

/// Names an entry.
#[derive(Clone, Copy)]
pub(crate) struct EntryId(u32);

const FIRST: u32 = u32::MAX;

impl<T> Entry<T> {
    #[inline]
    fn new(waker: Waker) -> Self {
        Self {
            work: None,
            waker,
            is_due: false,
        }
    }
}

impl<T> WakeSet<T> {
    /// The memory for one entry, with its waker.
    pub const ENTRY_WEIGHT: usize = size_of::<Entry<T>>() + 64;

    #[inline]
    pub const fn new() -> Self {
        Self {
            first: None,
            others: None,
        }
    }

    /// For an owner that is always polled with `waker`, as one that is itself in a set is.
    #[inline]
    pub fn within(waker: Waker) -> Self {
        Self {
            first: Some(Entry::new(waker)),
            others: None,
        }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub fn len(&self) -> usize {
        let others = (self.others.as_ref()).map_or(0, |it| it.entries.len() - it.vacant.len());
        others + usize::from(self.first.as_ref().is_some_and(|it| it.work.is_some()))
    }

    pub fn reserve(&mut self, more: usize) {
        if let Some(others) = &mut self.others {
            others.entries.reserve(more);
        }
    }

    /// The waker that the next [`Self::insert`] comes with, for a first poll.
    #[inline]
    pub fn next_waker(&mut self) -> &Waker {
        match &self.first {
            Some(first) if first.work.is_none() => &first.waker,
            _ => &Others::vacancy(&mut self.others).waker,
        }
    }

    #[inline]
    pub fn insert(&mut self, work: T) {
        match &mut self.first {
            Some(first) if first.work.is_none() => first.work = Some(work),
            _ => {
                Others::vacancy(&mut self.others).work = Some(work);
                self.others.iter_mut().for_each(|it| _ = it.vacant.pop());
            }
        }
    }

    /// Inserts work that has not been polled yet.
    pub fn spawn(&mut self, work: T) {
        self.next_waker().wake_by_ref();
        self.insert(work);
    }

    /// Starts a round with what has been woken. What is woken during it waits for the next.
    #[inline]
    pub fn start_round(&mut self) {
        if let Some(first) = &mut self.first {
            first.is_due = first.work.is_some();
        }
        if let Some(others) = &mut self.others {
            others.start_round();
        }
    }

    /// The next entry of this round, which must be polled. What the caller leaves stays due.
    #[inline]
    pub fn next_due(&mut self) -> Option<EntryId> {
        if (self.first.as_mut()).is_some_and(|first| std::mem::take(&mut first.is_due)) {
            return Some(EntryId(FIRST));
        }
        let others = self.others.as_mut()?;
        loop {
            let index = others.due.pop_front()?;
            let entry = &mut others.entries[index as usize];
            entry.is_due = false;
            if entry.work.is_some() {
                return Some(EntryId(index));
            }
        }
    }

    /// Whether the entry may only have been due because it shares its owner's waker.
    #[inline]
    pub fn is_shared(id: EntryId) -> bool {
        id.0 == FIRST
    }

    /// The work that [`Self::next_due`] named, and the context to poll it with.
    #[inline]
    pub fn get(&mut self, id: EntryId) -> (&mut T, Context<'_>) {
        let Entry { work, waker, .. } = self.entry(id);
        let work = work.as_mut().expect("only an entry with work is due");
        (work, Context::from_waker(waker))
    }

    #[inline]
    pub fn remove(&mut self, id: EntryId) -> T {
        if let Some(others) = self.others.as_mut().filter(|_| id.0 != FIRST) {
            others.vacant.push(id.0);
        }
        let work = self.entry(id).work.take();
        work.expect("only an entry with work is due")
    }

    #[inline]
    fn entry(&mut self, id: EntryId) -> &mut Entry<T> {
        let entry = match id.0 {
            FIRST => self.first.as_mut(),
            index => (self.others.as_mut()).and_then(|it| it.entries.get_mut(index as usize)),
        };
        entry.expect("the id is from this set")
    }

    pub fn wake_all(&self) {
        let others = self.others.iter().flat_map(|others| &others.entries);
        let occupied = self
            .first
            .iter()
            .chain(others)
            .filter(|it| it.work.is_some());
        occupied.for_each(|entry| entry.waker.wake_by_ref());
    }

    /// Has `cx` woken as soon as any of the work is.
    #[inline]
    pub fn wake_on_progress(&self, cx: &Context<'_>) {
        if let Some(others) = &self.others {
            others.wake_on_progress(cx);
        }
    }
}

impl<T> Others<T> {
    /// The entry that the next work goes to.
    #[inline]
    fn vacancy(others: &mut Option<Box<Self>>) -> &mut Entry<T> {
        let others = others.get_or_insert_with(Self::new);
        let index = others.vacant.last().copied();
        let index = index.unwrap_or_else(|| others.add_entry());
        &mut others.entries[index as usize]
    }

    #[inline(never)]
    fn new() -> Box<Self> {
        Box::new(Self {
            entries: Vec::new(),
            vacant: Vec::new(),
            due: VecDeque::new(),
            queue: Arc::default(),
        })
    }

    #[inline(never)]
    fn add_entry(&mut self) -> u32 {
        let (queue, index) = (self.queue.clone(), self.entries.len() as u32);
        let waker = Arc::new(EntryWaker { queue, index });
        self.entries.push(Entry::new(waker.into()));
        self.vacant.push(index);
        index
    }

    fn start_round(&mut self) {
        let mut queue = lock(&self.queue);
        queue.owner = None;
        self.due.reserve(queue.woken.len());
        for index in queue.woken.drain(..) {
            if !std::mem::replace(&mut self.entries[index as usize].is_due, true) {
                self.due.push_back(index);
            }
        }
    }

    fn wake_on_progress(&self, cx: &Context<'_>) {
        let mut queue = lock(&self.queue);
        if self.due.is_empty() && queue.woken.is_empty() {
            queue.owner = Some(cx.waker().clone());
        } else {
            drop(queue);
            cx.waker().wake_by_ref();
        }
    }
}
