//! How an add-on watches requests. Unlike a request hook, it costs next to nothing for a request that it passes over.

use std::any::Any;
use std::sync::Arc;

use tracing::Span;

use super::Schema;
use crate::base::data::TypeMap;
use crate::base::error::{Reporter, ResponseError};
use crate::base::limits::Limits;
use crate::base::request::Request;
use crate::base::response::Response;
use crate::base::spans::Tracing;
use crate::language::ast::OperationKind;
use crate::resolver::FieldObserver;
use crate::resolver::loader::BatchWatch;

/// Visits the name of each header that a transport should pass on with [`Request::with_trace_header`].
#[inline]
pub fn wanted_headers(schema: &Schema, visit: impl FnMut(&String)) {
    schema.0.get().wanted_headers.iter().for_each(visit);
}

/// Added with [`SchemaBuilder::monitor`](super::SchemaBuilder::monitor), and shared by all requests.
pub(crate) trait Monitor: Any + Send + Sync {
    /// The headers that it reads, in lower case. A transport passes on only those.
    fn headers(&self) -> Vec<String> {
        Vec::new()
    }

    /// Decides whether to watch a request, before any hook has seen it.
    fn watch(&self, request: &Request, limits: &Limits) -> Option<Box<dyn Watcher>>;

    /// An error is on its way to a client, after the error hooks. It may come from a transport.
    fn error(&self, _error: &ResponseError) {}

    /// Whether it wants [`Self::batch`] to be called.
    fn measures_batches(&self) -> bool {
        false
    }

    /// A loader's source or a batch resolver is called with this many keys.
    fn batch(&self, _name: &str, _size: usize) {}
}

/// Watches one request, and is dropped when that ends or is cancelled. Its methods are called in this order.
pub(crate) trait Watcher: Send + Sync {
    /// The operation's span has been made, and not yet entered.
    fn opened(&mut self, _span: &Span) {}

    /// The document has been read. `operation` is its kind and name, unless it was refused.
    fn prepared(&mut self, _operation: Option<(OperationKind, Option<&str>)>, _was_cached: bool) {}

    /// With an observer, the operation gets a plan in which even plain fields are fetched one by one.
    fn fields(&self) -> Option<&dyn FieldObserver> {
        None
    }

    /// The operation has passed every check and hook, and starts to run.
    fn started(&self) {}

    /// A response has passed the hooks.
    fn respond(&self, _response: &mut Response) {}
}

/// Has the monitors hear of errors and batches, which do not pass through a [`Watcher`].
pub(super) fn connect(
    monitors: &[Arc<dyn Monitor>],
    tracing: Tracing,
    reporter: &mut Reporter,
    state: &mut TypeMap,
) {
    let mut batches = BatchWatch {
        has_spans: tracing.batches,
        listeners: Vec::new(),
    };
    for monitor in monitors {
        let (of_errors, of_batches) = (monitor.clone(), monitor.clone());
        reporter
            .hooks
            .push(Box::new(move |error, _| of_errors.error(error)));
        if monitor.measures_batches() {
            batches
                .listeners
                .push(Box::new(move |name, size| of_batches.batch(name, size)));
        }
    }
    if batches.is_on() {
        state.insert(batches);
    }
}
