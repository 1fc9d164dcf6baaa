//! A set of waiting work, which keeps track of what was woken, so that the rest need not be polled.
//!
//! Most scopes park one future. So a scope's first entry lies in place and shares the scope's own waker, and such
//! a scope allocates nothing. The price is that this entry is polled whenever the scope is.

use std::collections::VecDeque;
use std::task::{Context, Waker};

use super::wakers::{Wakers, Woken};
use crate::base::error::discard;

pub(crate) struct WakeSet<T> {
    /// Present in a scope.
    first: Option<(Entry<T>, Waker)>,
    /// Made when the first of them is.
    others: Option<Box<Others<T>>>,
}

struct Others<T> {
    entries: Vec<Entry<T>>,
    wakers: Wakers,
    /// The first of the vacant entries, which form a list.
    vacant: Option<u32>,
    occupied: usize,
    /// The entries still to poll in this round.
    due: VecDeque<u32>,
}

struct Entry<T> {
    work: Option<T>,
    is_due: bool,
    /// Whether its work has been given the waker of its group.
    is_in_group: bool,
    next_vacant: Option<u32>,
}

/// Each piece of work is dropped by itself, so that a panic in one destructor cannot meet another.
impl<T> Drop for Entry<T> {
    fn drop(&mut self) {
        if self.work.is_some() {
            discard(self.work.take());
        }
    }
}

/// Names an entry.
#[derive(Clone, Copy)]
pub(crate) struct EntryId(u32);

const FIRST: u32 = u32::MAX;

impl<T> Entry<T> {
    const VACANT: Self = Self {
        work: None,
        is_due: false,
        is_in_group: false,
        next_vacant: None,
    };
}

impl<T> WakeSet<T> {
    /// The memory for one entry, with its waker.
    pub const ENTRY_WEIGHT: usize = size_of::<(Entry<T>, Waker)>() + 64;

    #[inline]
    pub const fn new() -> Self {
        Self {
            first: None,
            others: None,
        }
    }

    /// For an owner that is itself in a set, and has been polled with `waker`.
    #[inline]
    pub fn within(waker: Waker) -> Self {
        Self {
            first: Some((Entry::VACANT, waker)),
            others: None,
        }
    }

    /// Passes on the waker that the owner's entry has got in place of its group's.
    #[inline]
    pub fn adopt_waker(&mut self, cx: &Context<'_>) {
        if let Some((_, waker)) = &mut self.first {
            waker.clone_from(cx.waker());
        }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub fn len(&self) -> usize {
        let others = (self.others.as_ref()).map_or(0, |it| it.occupied);
        others + usize::from(self.first.as_ref().is_some_and(|it| it.0.work.is_some()))
    }

    pub fn reserve(&mut self, more: usize) {
        if let Some(others) = &mut self.others {
            others.entries.reserve(more);
        }
    }

    /// The waker that the next [`Self::insert`] comes with, for a first poll. It may be a group's.
    #[inline]
    pub fn next_waker(&mut self) -> &Waker {
        match &self.first {
            Some((first, waker)) if first.work.is_none() => waker,
            _ => {
                let others = self.others.get_or_insert_with(Others::new);
                others.wakers.for_first_poll(others.next_index())
            }
        }
    }

    /// As [`Self::next_waker`], for work that is woken one piece at a time.
    pub fn next_own_waker(&mut self) -> &Waker {
        match &self.first {
            Some((first, waker)) if first.work.is_none() => waker,
            _ => {
                let others = self.others.get_or_insert_with(Others::new);
                others.wakers.own(others.next_index())
            }
        }
    }

    #[inline]
    pub fn insert(&mut self, work: T) {
        match &mut self.first {
            Some((first, _)) if first.work.is_none() => first.work = Some(work),
            _ => self.others.get_or_insert_with(Others::new).insert(work),
        }
    }

    /// Inserts work that has not been polled yet.
    pub fn spawn(&mut self, work: T) {
        self.next_own_waker().wake_by_ref();
        self.insert(work);
    }

    /// Starts a round with what has been woken. What is woken during it waits for the next.
    #[inline]
    pub fn start_round(&mut self) {
        if let Some((first, _)) = &mut self.first {
            first.is_due = first.work.is_some();
        }
        if let Some(others) = &mut self.others {
            others.start_round();
        }
    }

    /// The next entry of this round, which must be polled. What the caller leaves stays due.
    #[inline]
    pub fn next_due(&mut self) -> Option<EntryId> {
        if (self.first.as_mut()).is_some_and(|(first, _)| std::mem::take(&mut first.is_due)) {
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

    /// The work that [`Self::next_due`] named, and the context to poll it with. Then [`Self::keep`] or [`Self::remove`] it.
    #[inline]
    pub fn get(&mut self, id: EntryId) -> (&mut T, Context<'_>) {
        let found = match id.0 {
            FIRST => self.first.as_mut().map(|(entry, waker)| (entry, &*waker)),
            index => self.others.as_mut().map(|others| {
                let waker = others.wakers.for_later_poll(index as usize);
                (&mut others.entries[index as usize], waker)
            }),
        };
        let (entry, waker) = found.expect("the id is from this set");
        let work = entry.work.as_mut().expect("only an entry with work is due");
        (work, Context::from_waker(waker))
    }

    /// The work that was just polled waits on.
    #[inline]
    pub fn keep(&mut self, id: EntryId) {
        if let Some(others) = self.others.as_mut().filter(|_| id.0 != FIRST) {
            others.wakers.keep(id.0 as usize);
        }
    }

    #[inline]
    pub fn remove(&mut self, id: EntryId) -> T {
        let entry = match id.0 {
            FIRST => self.first.as_mut().map(|(entry, _)| entry),
            index => self.others.as_mut().map(|others| {
                let entry = &mut others.entries[index as usize];
                entry.next_vacant = others.vacant.replace(index);
                others.occupied -= 1;
                entry
            }),
        };
        let work = entry.and_then(|entry| entry.work.take());
        work.expect("only an entry with work is due")
    }

    pub fn wake_all(&self) {
        if let Some((_, waker)) = self.first.as_ref().filter(|it| it.0.work.is_some()) {
            waker.wake_by_ref();
        }
        self.others
            .iter()
            .for_each(|others| others.wakers.wake_all());
    }

    /// Has `cx` woken as soon as any of the work is.
    #[inline]
    pub fn wake_on_progress(&self, cx: &Context<'_>) {
        match &self.others {
            Some(others) if others.due.is_empty() => others.wakers.forward_to(cx),
            Some(_) => cx.waker().wake_by_ref(),
            None => {}
        }
    }
}

impl<T> Others<T> {
    #[inline(never)]
    fn new() -> Box<Self> {
        Box::new(Self {
            entries: Vec::new(),
            wakers: Wakers::default(),
            vacant: None,
            occupied: 0,
            due: VecDeque::new(),
        })
    }

    /// The entry that the next work goes to.
    #[inline]
    fn next_index(&self) -> usize {
        (self.vacant).map_or(self.entries.len(), |index| index as usize)
    }

    #[inline]
    fn insert(&mut self, work: T) {
        let index = self.next_index();
        match self.vacant {
            Some(_) => self.vacant = self.entries[index].next_vacant,
            None => self.entries.push(Entry::VACANT),
        }
        self.occupied += 1;
        self.entries[index].is_in_group = !self.wakers.has_own(index);
        // There is no work to drop here, and an assignment would look for some.
        std::mem::forget(self.entries[index].work.replace(work));
    }

    fn start_round(&mut self) {
        self.wakers.take_woken(|woken| {
            let (indices, is_group) = match woken {
                Woken::Entry(index) => (index..index + 1, false),
                Woken::Group(indices) => (indices, true),
            };
            self.due.reserve(indices.len());
            let entries = self.entries.iter_mut().skip(indices.start);
            for (index, entry) in indices.zip(entries) {
                let is_woken = entry.work.is_some() && (entry.is_in_group || !is_group);
                if is_woken && !std::mem::replace(&mut entry.is_due, true) {
                    self.due.push_back(index as u32);
                }
            }
        });
    }
}
