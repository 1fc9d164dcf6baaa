//! The wakers of one [`WakeSet`](super::wake_set::WakeSet), and the queue in which they note what was woken.
//!
//! The many entries of a list mostly wake together, as they do when they wait for one batch. So they are first polled
//! with the waker of their *group*, which has all of the group polled. Only an entry that is still waiting then gets a
//! waker of its own. It stays in its group, because some futures never replace the waker that they got first.

use std::ops::Range;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
use std::task::{Context, Wake, Waker};

use crate::base::sync::lock;

/// This many entries have their own wakers from the start, because a small set mostly holds different fields.
const UNGROUPED: usize = 2;
/// It bounds the entries that one wake can have polled for nothing.
const GROUP_SIZE: usize = 32;
/// Marks a name in the queue as that of a group.
const GROUP_BIT: u32 = 1 << 31;

#[derive(Default)]
pub(super) struct Wakers {
    /// By entry. A vacant entry keeps its waker, so that the next work there needs no new one.
    own: Vec<Option<Waker>>,
    groups: Vec<Group>,
    /// What an entry without a waker of its own is polled with again. It keeps it if it has to wait on.
    spare: Option<(Arc<NamedWaker>, Waker)>,
    queue: Arc<Mutex<Queue>>,
}

struct Group {
    waker: Waker,
    /// Whether one of its entries has waited longer than the group. From then on, no new work joins it.
    has_split: bool,
}

#[derive(Default)]
struct Queue {
    woken: Vec<u32>,
    owner: Option<Waker>,
}

struct NamedWaker {
    queue: Arc<Mutex<Queue>>,
    /// An entry or a group. Only the spare's changes, and a late wake through that one merely causes a poll.
    name: AtomicU32,
}

impl NamedWaker {
    fn new(queue: &Arc<Mutex<Queue>>, name: u32) -> Arc<Self> {
        Arc::new(Self {
            queue: queue.clone(),
            name: name.into(),
        })
    }
}

impl Wake for NamedWaker {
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

/// What one wake was for.
pub(super) enum Woken {
    Entry(usize),
    Group(Range<usize>),
}

impl Wakers {
    #[inline]
    pub fn has_own(&self, index: usize) -> bool {
        self.own.get(index).is_some_and(Option::is_some)
    }

    /// The waker for new work at `index`. It is its group's unless [`Self::has_own`] is true afterwards.
    #[inline]
    pub fn for_first_poll(&mut self, index: usize) -> &Waker {
        let group = index / GROUP_SIZE;
        let has_split = self.groups.get(group).is_some_and(|it| it.has_split);
        if index < UNGROUPED || has_split || self.has_own(index) {
            return self.own(index);
        }
        if group >= self.groups.len() {
            self.add_groups(group);
        }
        &self.groups[group].waker
    }

    #[inline(never)]
    fn add_groups(&mut self, last: usize) {
        let group = |number| Group {
            waker: NamedWaker::new(&self.queue, number as u32 | GROUP_BIT).into(),
            has_split: false,
        };
        self.groups.extend((self.groups.len()..=last).map(group));
    }

    #[inline(never)]
    pub fn own(&mut self, index: usize) -> &Waker {
        place_of(&mut self.own, index)
            .get_or_insert_with(|| NamedWaker::new(&self.queue, index as u32).into())
    }

    #[inline]
    pub fn for_later_poll(&mut self, index: usize) -> &Waker {
        if let Some(Some(own)) = self.own.get(index) {
            return own;
        }
        let (spare, waker) = self.spare.get_or_insert_with(|| {
            let spare = NamedWaker::new(&self.queue, 0);
            (spare.clone(), spare.into())
        });
        spare.name.store(index as u32, Relaxed);
        waker
    }

    /// The entry that was just given [`Self::for_later_poll`] keeps that waker.
    #[inline]
    pub fn keep(&mut self, index: usize) {
        if !self.has_own(index) {
            *place_of(&mut self.own, index) = self.spare.take().map(|(_, waker)| waker);
            self.groups[index / GROUP_SIZE].has_split = true;
        }
    }

    pub fn wake_all(&self) {
        let groups = self.groups.iter().map(|group| &group.waker);
        (self.own.iter().flatten().chain(groups)).for_each(Waker::wake_by_ref);
    }

    #[inline]
    pub fn take_woken(&self, mut visit: impl FnMut(Woken)) {
        let mut queue = lock(&self.queue);
        queue.owner = None;
        for name in queue.woken.drain(..) {
            let number = (name & !GROUP_BIT) as usize;
            visit(match name & GROUP_BIT {
                0 => Woken::Entry(number),
                _ => Woken::Group(number * GROUP_SIZE..(number + 1) * GROUP_SIZE),
            });
        }
    }

    /// Has `cx` woken as soon as any of these is.
    pub fn forward_to(&self, cx: &Context<'_>) {
        let mut queue = lock(&self.queue);
        if queue.woken.is_empty() {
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
