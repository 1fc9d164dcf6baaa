//! A set of waiting work, which polls little but what was woken.
//!
//! Most scopes park one future. So a scope's first entry lies in place and shares the scope's own waker, and such
//! a scope allocates nothing. The price is that this entry is polled whenever the scope is.
//!
//! The many entries of a list mostly wake together, as they do when they wait for one batch. So they are first polled
//! with the waker of their *group*, which has all of the group polled. Only an entry that is still waiting then gets a
//! waker of its own. It stays in its group, because some futures never replace the waker that they got first.

use std::collections::VecDeque;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
use std::task::{Context, Wake, Waker};

use crate::base::error::discard;
use crate::base::sync::lock;

/// This many entries have their own wakers from the start, since so few are likely to be different fields.
const UNGROUPED: usize = 2;
/// It bounds the entries that one wake can have polled for nothing.
const GROUP_SIZE: usize = 32;
/// Marks a name in the queue as that of a group.
const GROUP_BIT: u32 = 1 << 31;

pub(crate) struct WakeSet<T> {
    /// Present in a scope.
    first: Option<(Entry<T>, Waker)>,
    /// Made when the first of them is.
    others: Option<Box<Others<T>>>,
}

struct Others<T> {
    entries: Vec<Entry<T>>,
    /// By entry. A vacant entry keeps its waker, so that the next work there needs no new one.
    own_wakers: Vec<Option<Waker>>,
    groups: Vec<Group>,
    /// What an entry without a waker of its own is polled with again. It keeps it if it has to wait on.
    spare: Option<(Arc<EntryWaker>, Waker)>,
    vacant: Vec<u32>,
    /// The entries still to poll in this round.
    due: VecDeque<u32>,
    queue: Arc<Mutex<Queue>>,
}

struct Group {
    waker: Waker,
    /// Whether one of its entries has waited longer than the group. From then on, no new work joins it.
    has_split: bool,
}

struct Entry<T> {
    work: Option<T>,
    is_due: bool,
    /// Whether its work has been given the waker of its group.
    is_in_group: bool,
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
    /// An entry or a group. Only the spare's changes, and a late wake through that one merely causes a poll.
    name: AtomicU32,
}

impl EntryWaker {
    fn new(queue: &Arc<Mutex<Queue>>, name: u32) -> Arc<Self> {
        Arc::new(Self {
            queue: queue.clone(),
            name: name.into(),
        })
    }
}

impl Wake for EntryWaker {
    fn wake(self: Arc<Self>) {
        self.wake_by_ref();
    }

    fn wake_by_ref(self: &Arc<Self>) {
        let (name, mut queue) = (self.name.load(Relaxed), lock(&self.queue));
        if queue.woken.last() != Some(&name) {
            queue.woken.push(name);
        }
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
    const VACANT: Self = Self {
        work: None,
        is_due: false,
        is_in_group: false,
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
        let others = (self.others.as_ref()).map_or(0, |it| it.entries.len() - it.vacant.len());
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
            _ => self.others.get_or_insert_with(Others::new).next_waker(true),
        }
    }

    /// As [`Self::next_waker`], for work that is woken one piece at a time.
    pub fn next_own_waker(&mut self) -> &Waker {
        match &self.first {
            Some((first, waker)) if first.work.is_none() => waker,
            _ => self
                .others
                .get_or_insert_with(Others::new)
                .next_waker(false),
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
            index => self.others.as_mut().map(|others| others.get(index)),
        };
        let (entry, waker) = found.expect("the id is from this set");
        let work = entry.work.as_mut().expect("only an entry with work is due");
        (work, Context::from_waker(waker))
    }

    /// The work that was just polled waits on.
    #[inline]
    pub fn keep(&mut self, id: EntryId) {
        if let Some(others) = self.others.as_mut().filter(|_| id.0 != FIRST) {
            others.keep(id.0 as usize);
        }
    }

    #[inline]
    pub fn remove(&mut self, id: EntryId) -> T {
        let entry = match id.0 {
            FIRST => self.first.as_mut().map(|(entry, _)| entry),
            index => self.others.as_mut().map(|others| {
                others.vacant.push(index);
                &mut others.entries[index as usize]
            }),
        };
        let work = entry.and_then(|entry| entry.work.take());
        work.expect("only an entry with work is due")
    }

    pub fn wake_all(&self) {
        if let Some((_, waker)) = self.first.as_ref().filter(|it| it.0.work.is_some()) {
            waker.wake_by_ref();
        }
        self.others.iter().for_each(|others| others.wake_all());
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
    #[inline(never)]
    fn new() -> Box<Self> {
        Box::new(Self {
            entries: Vec::new(),
            own_wakers: Vec::new(),
            groups: Vec::new(),
            spare: None,
            vacant: Vec::new(),
            due: VecDeque::new(),
            queue: Arc::default(),
        })
    }

    /// The entry that the next work goes to.
    #[inline]
    fn next_index(&self) -> usize {
        (self.vacant.last()).map_or(self.entries.len(), |index| *index as usize)
    }

    #[inline]
    fn has_own_waker(&self, index: usize) -> bool {
        self.own_wakers.get(index).is_some_and(Option::is_some)
    }

    #[inline]
    fn next_waker(&mut self, may_share: bool) -> &Waker {
        let index = self.next_index();
        let group = index / GROUP_SIZE;
        let has_split = self.groups.get(group).is_some_and(|it| it.has_split);
        if !may_share || index < UNGROUPED || has_split || self.has_own_waker(index) {
            return self.own_waker(index);
        }
        if group >= self.groups.len() {
            self.add_groups(group);
        }
        &self.groups[group].waker
    }

    #[inline(never)]
    fn add_groups(&mut self, last: usize) {
        let group = |number| Group {
            waker: EntryWaker::new(&self.queue, number as u32 | GROUP_BIT).into(),
            has_split: false,
        };
        self.groups.extend((self.groups.len()..=last).map(group));
    }

    #[inline(never)]
    fn own_waker(&mut self, index: usize) -> &Waker {
        place_of(&mut self.own_wakers, index)
            .get_or_insert_with(|| EntryWaker::new(&self.queue, index as u32).into())
    }

    #[inline]
    fn insert(&mut self, work: T) {
        let index = self.next_index();
        if self.vacant.pop().is_none() {
            self.entries.push(Entry::VACANT);
        }
        self.entries[index].is_in_group = !self.has_own_waker(index);
        // There is no work to drop here, and an assignment would look for some.
        std::mem::forget(self.entries[index].work.replace(work));
    }

    #[inline]
    fn get(&mut self, index: u32) -> (&mut Entry<T>, &Waker) {
        let waker = match self.own_wakers.get(index as usize) {
            Some(Some(own)) => own,
            _ => {
                let (spare, waker) = self.spare.get_or_insert_with(|| {
                    let spare = EntryWaker::new(&self.queue, index);
                    (spare.clone(), spare.into())
                });
                spare.name.store(index, Relaxed);
                waker
            }
        };
        (&mut self.entries[index as usize], waker)
    }

    #[inline]
    fn keep(&mut self, index: usize) {
        if !self.has_own_waker(index) {
            *place_of(&mut self.own_wakers, index) = self.spare.take().map(|(_, waker)| waker);
            self.groups[index / GROUP_SIZE].has_split = true;
        }
    }

    fn wake_all(&self) {
        let own = self.own_wakers.iter().flatten();
        let groups = self.groups.iter().map(|group| &group.waker);
        own.chain(groups).for_each(Waker::wake_by_ref);
    }

    fn start_round(&mut self) {
        let mut queue = lock(&self.queue);
        queue.owner = None;
        for name in queue.woken.drain(..) {
            let (is_group, number) = (name & GROUP_BIT != 0, (name & !GROUP_BIT) as usize);
            let (start, length) = match is_group {
                true => (number * GROUP_SIZE, GROUP_SIZE),
                false => (number, 1),
            };
            self.due.reserve(length);
            for (index, entry) in self.entries.iter_mut().enumerate().skip(start).take(length) {
                let is_woken = entry.work.is_some() && (entry.is_in_group || !is_group);
                if is_woken && !std::mem::replace(&mut entry.is_due, true) {
                    self.due.push_back(index as u32);
                }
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

fn place_of(wakers: &mut Vec<Option<Waker>>, index: usize) -> &mut Option<Waker> {
    if index >= wakers.len() {
        wakers.resize(index + 1, None);
    }
    &mut wakers[index]
}
