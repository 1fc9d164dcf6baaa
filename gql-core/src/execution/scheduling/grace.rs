//! Tells a wait that may be a deadlock from an ordinary one, by its length.

use std::pin::Pin;
use std::task::Context;
use std::time::Duration;

use tokio::runtime::Handle;
use tokio::time::{Sleep, sleep};

use crate::base::error::catch;

const LENGTH: Duration = Duration::from_millis(250);

/// Work that is held back may keep a connection that the request waits for. Usually it does not, and starting it would
/// only compete with the rest. So it is only started after this long a wait.
#[derive(Default)]
pub(crate) struct Grace(Option<Pin<Box<Sleep>>>);

impl Grace {
    /// The first call starts it. Without Tokio's timers it is over at once.
    pub fn is_over(&mut self, cx: &mut Context<'_>) -> bool {
        if self.0.is_none() && Handle::try_current().is_ok() {
            self.0 = catch(|| Box::pin(sleep(LENGTH))).ok();
        }
        (self.0.as_mut()).is_none_or(|timer| timer.as_mut().poll(cx).is_ready())
    }
}
