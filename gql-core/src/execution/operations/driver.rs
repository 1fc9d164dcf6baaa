//! The outermost loop of a request. After each poll, it decides what may start next.

use std::future::poll_fn;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, Wake, Waker, ready};

use tokio::task::coop::has_budget_remaining;

use crate::base::sync::lock;
use crate::execution::env::Env;
use crate::execution::postponed::read_on::ReadOn;
use crate::execution::scheduling::BoxFuture;
use crate::execution::scheduling::turn::Turn;
use crate::resolver::loader::Dispatcher;

/// A request that is never idle, because something in it spins, is taken for idle after this many polls.
const MAX_BUSY_POLLS: u32 = 256;

/// Runs `operation`, with the work that it held back and the batches that it asks for.
pub(crate) fn drive<'a, T>(
    env: &'a Env<'_>,
    mut operation: BoxFuture<'a, T>,
) -> impl Future<Output = T> + Send {
    let mut turn = Turn::default();
    let mut idle_work = env.coordinator.is_some().then(|| IdleWork::new(env));
    poll_fn(move |cx| {
        ready!(turn.poll(cx));
        env.clock.start_slice();
        let mut polled = match &mut idle_work {
            Some(idle_work) => idle_work.observe(cx, |cx| operation.as_mut().poll(cx)),
            None => operation.as_mut().poll(cx),
        };
        if idle_work.is_none() && polled.is_pending() && env.provided.loaders.get().is_some() {
            // It has just got its loaders. This poll hands out the waker that tells when it falls idle.
            polled = (idle_work.insert(IdleWork::new(env)))
                .observe(cx, |cx| operation.as_mut().poll(cx));
        }
        if polled.is_ready() {
            return polled;
        }
        let has_woken = env.work.wake_queued(cx);
        if env.clock.is_slice_over() {
            turn.start(cx);
        } else if has_woken {
            cx.waker().wake_by_ref();
        }
        if let Some(idle_work) = &mut idle_work {
            idle_work.start_if_idle(has_woken, &mut turn, cx);
        }
        Poll::Pending
    })
}

/// What only starts when the request has nothing else to run: batches, and reading streams on.
struct IdleWork<'a> {
    env: &'a Env<'a>,
    batches: Dispatcher<'a>,
    read_on: Option<ReadOn<'a>>,
    activity: Arc<Activity>,
    waker: Waker,
    /// Whether anything had woken the request before its latest poll.
    has_run: bool,
    busy_polls: u32,
}

impl<'a> IdleWork<'a> {
    #[inline(never)]
    fn new(env: &'a Env<'_>) -> Box<Self> {
        let activity = Arc::new(Activity {
            was_woken: AtomicBool::new(false),
            is_about_to_run: AtomicBool::new(false),
            task: Mutex::new(Waker::noop().clone()),
        });
        Box::new(Self {
            env,
            batches: Dispatcher::new(env.provided.loaders()),
            read_on: env.coordinator.as_deref().map(ReadOn::new),
            waker: activity.clone().into(),
            activity,
            has_run: false,
            busy_polls: 0,
        })
    }

    /// Polls the batches in flight, and then the operation, with a waker that notes whether it has more to run.
    #[inline(never)]
    fn observe<T>(&mut self, cx: &mut Context<'_>, poll: impl FnOnce(&mut Context<'_>) -> T) -> T {
        lock(&self.activity.task).clone_from(cx.waker());
        self.activity.is_about_to_run.store(true, Ordering::SeqCst);
        self.batches.poll(cx);
        self.activity.is_about_to_run.store(false, Ordering::SeqCst);
        self.has_run = self.activity.was_woken.swap(false, Ordering::SeqCst);
        poll(&mut Context::from_waker(&self.waker))
    }

    fn start_if_idle(&mut self, has_woken: bool, turn: &mut Turn, cx: &mut Context<'_>) {
        let env = self.env;
        let is_wanted = env.mailbox.is_none_or(|mailbox| mailbox.is_wanted());
        let can_read_on = (self.read_on.as_mut()).is_some_and(|it| it.is_due(is_wanted, cx));
        let keys = self.batches.check_keys();
        let is_slice_over = env.clock.is_slice_over();
        // A long run of resolvers that each ask for a key is no spin, and its keys belong together.
        self.busy_polls += u32::from(!(is_slice_over && keys.are_new));
        let is_busy =
            has_woken || self.activity.was_woken.load(Ordering::SeqCst) || !has_budget_remaining();
        // If every running resolver waits for a key, then none has yielded.
        let is_blocked = keys.blocked > 0 && keys.blocked >= env.work.running_futures();
        let may_stir = !is_blocked && (keys.are_new || self.has_run);
        let is_patient = self.busy_polls < MAX_BUSY_POLLS;
        if is_patient && is_slice_over {
            // The turn that has been started wakes the request.
        } else if is_patient && is_busy {
            cx.waker().wake_by_ref();
        } else if is_patient && (keys.are_waiting || can_read_on) && may_stir {
            // A resolver that yielded, or a spawned task, can be ready without having woken the request.
            // So the request only counts as idle after a turn of the runtime in which nothing happened.
            turn.start(cx);
        } else {
            self.busy_polls = 0;
            self.start(can_read_on, cx);
        }
        if let Some(mailbox) = env.mailbox
            && !is_wanted
            && (keys.are_waiting || self.batches.is_active())
        {
            mailbox.note_running_work();
        }
    }

    fn start(&mut self, can_read_on: bool, cx: &mut Context<'_>) {
        let Env {
            provided, planner, ..
        } = self.env;
        let others = |fetches: &mut _| provided.batches.dispatch(provided, planner, fetches);
        self.batches.dispatch(cx, others);
        // A batch that was answered at once may be all that the response was waiting for.
        if let Some(read_on) = self.read_on.as_ref().filter(|_| can_read_on)
            && (self.has_run || !self.activity.was_woken.load(Ordering::SeqCst))
        {
            read_on.start();
            cx.waker().wake_by_ref();
        }
    }
}

/// A waker that notes whether the request has more to run.
struct Activity {
    was_woken: AtomicBool,
    /// Whether the operation is polled next in any case. Waking the task then would cost one more poll, for which
    /// Tokio also wakes another thread.
    is_about_to_run: AtomicBool,
    task: Mutex<Waker>,
}

impl Wake for Activity {
    fn wake(self: Arc<Self>) {
        self.wake_by_ref();
    }

    fn wake_by_ref(self: &Arc<Self>) {
        if !self.was_woken.swap(true, Ordering::SeqCst)
            && !self.is_about_to_run.load(Ordering::SeqCst)
        {
            let task = lock(&self.task).clone();
            task.wake();
        }
    }
}
