//! Answers `apollo-federation-include-trace: ftv1` with the timings and errors of the request's fields.

mod protobuf;
mod tree;

use std::sync::Mutex;
use std::time::{Duration, SystemTime};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use tokio::time::Instant;
use tree::Tree;

use crate::base::cache_policy::CachePolicy;
use crate::base::limits::Limits;
use crate::base::request::Request;
use crate::base::response::Response;
use crate::base::sync::lock;
use crate::language::ast::OperationKind;
use crate::resolver::{FieldObserver, ObservedField};
use crate::schema::{Monitor, SchemaBuilder, Watcher};

const HEADER: &str = "apollo-federation-include-trace";
const FORMAT: &str = "ftv1";

impl SchemaBuilder {
    /// Whether a request with the header `apollo-federation-include-trace: ftv1` gets a trace of its fields, in
    /// `extensions.ftv1`. It is on by default in a [subgraph](Self::subgraph).
    ///
    /// The trace has each field's timing, and the errors as the client reads them. Its response is never cached.
    /// Recording it may take half of [`Limits::with_response_bytes`]; past that, it is marked as incomplete.
    /// A subscription, or an answer that comes in several payloads, has none.
    pub fn federated_traces(self, allow: bool) -> Self {
        self.monitor(Traces { is_allowed: allow })
    }

    pub(super) fn federated_traces_unless_set(self) -> Self {
        if self.has_monitor::<Traces>() {
            self
        } else {
            self.federated_traces(true)
        }
    }
}

struct Traces {
    is_allowed: bool,
}

impl Monitor for Traces {
    fn headers(&self) -> Vec<String> {
        self.is_allowed.then(|| HEADER.into()).into_iter().collect()
    }

    fn watch(&self, request: &Request, limits: &Limits) -> Option<Box<dyn Watcher>> {
        if !self.is_allowed || request.header(HEADER) != Some(FORMAT) {
            return None;
        }
        Some(Box::new(Trace {
            began: (SystemTime::now(), Instant::now()),
            tree: Mutex::new(Some(Tree::new(limits.response_bytes() / 2))),
        }))
    }
}

struct Trace {
    began: (SystemTime, Instant),
    /// `None` once it is clear that no trace will be sent.
    tree: Mutex<Option<Tree>>,
}

impl Watcher for Trace {
    fn prepared(&mut self, operation: Option<(OperationKind, Option<&str>)>, _: bool) {
        if let Some((OperationKind::Subscription, _)) = operation {
            *lock(&self.tree) = None;
        }
    }

    fn fields(&self) -> Option<&dyn FieldObserver> {
        lock(&self.tree).is_some().then_some(self)
    }

    fn respond(&self, response: &mut Response) {
        let is_last = response.ending().is_some();
        let Some(mut tree) = lock(&self.tree).take().filter(|_| is_last) else {
            return;
        };
        tree.add_errors(response.errors());
        let trace = tree.encode(self.began.0, self.began.1.elapsed());
        response.set_extension(FORMAT, STANDARD.encode(trace));
        response.set_cache_policy(Some(CachePolicy::private(Duration::ZERO)));
    }
}

impl FieldObserver for Trace {
    fn start(&self, field: ObservedField<'_>) -> Option<usize> {
        let is_introspection =
            field.model.get(field.parent).is_builtin || field.definition.name.starts_with("__");
        let mut tree = lock(&self.tree);
        tree.as_mut()
            .filter(|_| !is_introspection)?
            .start(&field, self.began.1.elapsed())
    }

    fn end(&self, number: usize) {
        if let Some(tree) = &mut *lock(&self.tree) {
            tree.end(number, self.began.1.elapsed());
        }
    }
}
