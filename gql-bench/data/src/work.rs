//! A request, and how to send it again and again.

use std::hint::black_box;
use std::sync::atomic::{AtomicUsize, Ordering};

use tokio::runtime::{Builder, Runtime};

use crate::{Call, Server};

/// A request's text, and how to send it.
pub enum Work {
    Sync(String),
    Async(String),
    /// An operation without its name, which is new on every run.
    Cold(String),
    /// The text before and after a number, which is new on every run.
    Literal(&'static str, &'static str),
    Body(String),
    Subscription(String),
}

impl Work {
    /// The texts to cycle through for that many runs.
    pub fn texts(&self, runs: usize) -> Vec<String> {
        static SERIAL: AtomicUsize = AtomicUsize::new(0);
        let serials = (0..runs).map(|_| SERIAL.fetch_add(1, Ordering::Relaxed));
        match self {
            Self::Cold(text) => serials.map(|n| format!("query Cold{n} {text}")).collect(),
            Self::Literal(before, after) => {
                serials.map(|n| format!("{before}{n}{after}")).collect()
            }
            Self::Sync(text) | Self::Async(text) | Self::Body(text) | Self::Subscription(text) => {
                vec![text.clone()]
            }
        }
    }

    /// The text for one run.
    pub fn text(&self) -> String {
        self.texts(1).remove(0)
    }

    pub fn call<'a>(&self, text: &'a str) -> Call<'a> {
        match self {
            Self::Sync(_) | Self::Cold(_) => Call::Sync(text),
            Self::Async(_) | Self::Literal(..) => Call::Async(text),
            Self::Body(_) => Call::Body(text.as_bytes()),
            Self::Subscription(_) => Call::Subscription(text),
        }
    }

    /// Sends that many of the texts, and drops the responses.
    pub async fn repeat(&self, server: &dyn Server, texts: &[String], runs: usize) {
        let mut sink = |response: &[u8]| _ = black_box(response);
        for text in texts.iter().cycle().take(runs) {
            server.answer(self.call(black_box(text)), &mut sink).await;
        }
    }

    /// Each response that a server gives to one of the texts.
    pub fn responses(&self, server: &dyn Server, text: &str) -> Vec<String> {
        let mut responses = Vec::new();
        let mut sink = |bytes: &[u8]| responses.push(String::from_utf8_lossy(bytes).into_owned());
        runtime().block_on(server.answer(self.call(text), &mut sink));
        responses
    }
}

/// A runtime on the calling thread. It has no I/O, whose polling would add system calls to each wait.
pub fn runtime() -> Runtime {
    Builder::new_current_thread()
        .enable_time()
        .build()
        .expect("the runtime starts")
}
