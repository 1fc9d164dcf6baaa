//! Captures what is sent to `tracing` on this thread.

use std::fmt::Write;
use std::sync::{Arc, Mutex};

use tracing::field::Field;
use tracing::span::{Attributes, Id, Record};
use tracing::subscriber::{DefaultGuard, NoSubscriber};
use tracing::{Dispatch, Event, Metadata, Subscriber};

pub struct Logs {
    text: Arc<Mutex<String>>,
    _guard: DefaultGuard,
    /// With only one dispatcher, `tracing` lets whichever thread first meets a call site decide for all.
    _second: Dispatch,
}

impl Logs {
    pub fn capture() -> Self {
        let text = Arc::<Mutex<String>>::default();
        let second = Dispatch::new(NoSubscriber::new());
        Self {
            _guard: tracing::subscriber::set_default(Recorder(text.clone())),
            _second: second,
            text,
        }
    }

    /// One line for each span and each event.
    pub fn text(&self) -> String {
        self.text.lock().unwrap().clone()
    }
}

struct Recorder(Arc<Mutex<String>>);

impl Recorder {
    fn line(&self, name: &str, record: impl FnOnce(&mut dyn tracing::field::Visit)) {
        let mut text = self.0.lock().unwrap();
        text.push_str(name);
        record(&mut |field: &Field, value: &dyn std::fmt::Debug| {
            write!(text, " {field}={value:?}").unwrap()
        });
        text.push('\n');
    }
}

impl Subscriber for Recorder {
    fn enabled(&self, _: &Metadata<'_>) -> bool {
        true
    }

    fn new_span(&self, span: &Attributes<'_>) -> Id {
        self.line(span.metadata().name(), |visit| span.record(visit));
        Id::from_u64(1)
    }

    fn event(&self, event: &Event<'_>) {
        self.line("event", |visit| event.record(visit));
    }

    fn record(&self, _: &Id, _: &Record<'_>) {}
    fn record_follows_from(&self, _: &Id, _: &Id) {}
    fn enter(&self, _: &Id) {}
    fn exit(&self, _: &Id) {}
}
