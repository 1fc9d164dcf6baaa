//! The spans and sizes of batches.

use tracing::Span;

use crate::base::error::Failure;
use crate::base::spans;

/// Hears the name and the size of each batch.
type SizeListener = Box<dyn Fn(&str, usize) + Send + Sync>;

/// It is in the schema's state only if batches are traced or measured.
pub(crate) struct BatchWatch {
    pub has_spans: bool,
    pub listeners: Vec<SizeListener>,
}

impl BatchWatch {
    pub fn is_on(&self) -> bool {
        self.has_spans || !self.listeners.is_empty()
    }

    /// Gives the span that the call is to run in.
    pub fn start(&self, name: &str, size: usize) -> Span {
        for listener in &self.listeners {
            listener(name, size);
        }
        match self.has_spans {
            true => spans::batch(name, size),
            false => Span::none(),
        }
    }

    /// Fails the span of a call that failed as a whole.
    pub fn end(span: &Span, failure: Option<&dyn Failure>) {
        if let Some(failure) = failure.filter(|_| !span.is_none()) {
            spans::fail(span, failure.first_code().as_deref());
        }
    }
}
