use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::Duration;

use tokio::time::{Instant, Sleep, sleep_until};

use crate::base::error::{Error, codes};

/// When a request's time runs out, if ever.
#[derive(Clone, Copy, Default)]
pub(crate) struct Deadline(Option<(Instant, Duration)>);

impl Deadline {
    pub fn after(timeout: Option<Duration>) -> Self {
        Self(timeout.and_then(|timeout| Some((Instant::now().checked_add(timeout)?, timeout))))
    }

    /// The earlier of this and `timeout` from now.
    pub fn or_sooner(self, timeout: Option<Duration>) -> Self {
        Self(self.0.into_iter().chain(Self::after(timeout).0).min())
    }

    /// The same length of time, from now.
    pub fn renewed(self) -> Self {
        Self::after(self.0.map(|(_, timeout)| timeout))
    }

    pub fn has_passed(self) -> bool {
        self.0.is_some_and(|(instant, _)| Instant::now() >= instant)
    }

    pub fn error(self) -> Error {
        let timeout = self.0.map_or(Duration::ZERO, |(_, timeout)| timeout);
        Error::new(format!(
            "The request ran out of time: the limit is {timeout:?}, set by `with_timeout`."
        ))
        .with_code(codes::TIMEOUT)
    }

    pub fn alarm(self) -> Alarm {
        Alarm {
            deadline: self,
            sleep: None,
        }
    }

    /// Gives up on `work` when the time is out.
    pub async fn bound<T>(self, work: impl Future<Output = T>) -> Result<T, Error> {
        let (mut work, mut alarm) = (std::pin::pin!(work), self.alarm());
        std::future::poll_fn(|cx| match work.as_mut().poll(cx) {
            Poll::Pending if alarm.has_rung(cx) => Poll::Ready(Err(self.error())),
            poll => poll.map(Ok),
        })
        .await
    }
}

/// A timer that is only set once there is something to wait for.
pub(crate) struct Alarm {
    deadline: Deadline,
    sleep: Option<Pin<Box<Sleep>>>,
}

impl Alarm {
    /// If it has not, `cx` is woken when it does.
    pub fn has_rung(&mut self, cx: &mut Context<'_>) -> bool {
        let Some((instant, _)) = self.deadline.0 else {
            return false;
        };
        // The clock comes first: a busy request has no budget left to poll a timer with.
        self.deadline.has_passed()
            || self
                .sleep
                .get_or_insert_with(|| Box::pin(sleep_until(instant)))
                .as_mut()
                .poll(cx)
                .is_ready()
    }
}
