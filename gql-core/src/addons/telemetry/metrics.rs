//! The instruments, and what is recorded in them.

use std::fmt;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use opentelemetry::metrics::{Counter, Histogram, Meter, UpDownCounter};
use opentelemetry::{KeyValue, StringValue};
use tokio::time::Instant;

use super::labels::Labels;
use crate::base::error::{ResponseError, codes};
use crate::base::limits::Limits;
use crate::base::request::Request;
use crate::base::response::Response;
use crate::base::spans::OTHER;
use crate::language::ast::OperationKind;
use crate::schema::{Monitor, SchemaBuilder, Watcher};

const MOST_NAMES: usize = 200;
const MOST_CODES: usize = 100;
const SECONDS: [f64; 16] = [
    0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1.0, 2.5, 5.0, 10.0, 30.0,
    60.0,
];

const KEYS: [f64; 11] = [
    1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0, 200.0, 500.0, 1000.0, 10_000.0,
];

/// The metrics of a schema, for [`SchemaBuilder::metrics`]. Needs the feature `opentelemetry`.
///
/// | Instrument | Measures | Attributes |
/// |---|---|---|
/// | `graphql.server.request.duration` | Seconds to a request's last response. A subscription that starts is left out | `graphql.operation.type`, `graphql.operation.name`, `error.type` |
/// | `graphql.server.errors` | Errors, wherever they are sent | `error.type` |
/// | `graphql.server.subscriptions.active` | Subscriptions that are running | `graphql.operation.type`, `graphql.operation.name` |
/// | `graphql.server.plan_cache.lookups` | Documents that were read or found | `graphql.plan.cached` |
/// | `graphql.server.batch.size` | Keys in each batch | `graphql.batch.name` |
///
/// `error.type` is an error's code, or `_OTHER` if it has none. A request whose client left has `CANCELLED`.
///
/// Clients choose the names of their operations, so only the first 200 are told apart, and the rest are `_OTHER`.
/// So is a name of over 128 bytes, and any code after the first 100.
pub struct Metrics {
    duration: Histogram<f64>,
    errors: Counter<u64>,
    subscriptions: UpDownCounter<i64>,
    lookups: Counter<u64>,
    batch_sizes: Histogram<u64>,
    names: Labels,
    codes: Labels,
}

impl Metrics {
    /// Makes the instruments in `meter`.
    pub fn new(meter: &Meter) -> Self {
        Self {
            duration: (meter.f64_histogram("graphql.server.request.duration"))
                .with_description("The time from a GraphQL request to its last response.")
                .with_unit("s")
                .with_boundaries(SECONDS.into())
                .build(),
            errors: (meter.u64_counter("graphql.server.errors"))
                .with_description("The errors that were reported to clients.")
                .with_unit("{error}")
                .build(),
            subscriptions: (meter.i64_up_down_counter("graphql.server.subscriptions.active"))
                .with_description("The subscriptions that are running.")
                .with_unit("{subscription}")
                .build(),
            lookups: (meter.u64_counter("graphql.server.plan_cache.lookups"))
                .with_description("The documents that were looked up in the plan cache.")
                .with_unit("{lookup}")
                .build(),
            batch_sizes: (meter.u64_histogram("graphql.server.batch.size"))
                .with_description("The keys in one call of a loader's source or a batch resolver.")
                .with_unit("{key}")
                .with_boundaries(KEYS.into())
                .build(),
            names: Labels::up_to(MOST_NAMES),
            codes: Labels::up_to(MOST_CODES),
        }
    }

    /// Tells only these operations apart, so that a stranger's names cannot crowd them out.
    #[must_use]
    pub fn with_operation_names(
        mut self,
        names: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        self.names = Labels::only(names.into_iter().map(|name| name.into().into()));
        self
    }

    fn code(&self, code: Option<&str>) -> StringValue {
        code.map_or(OTHER.into(), |code| self.codes.get(code))
    }
}

impl fmt::Debug for Metrics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Metrics").finish_non_exhaustive()
    }
}

impl SchemaBuilder {
    /// Records these [`Metrics`]. Needs the feature `opentelemetry`.
    pub fn metrics(self, metrics: Metrics) -> Self {
        self.monitor(Arc::new(metrics))
    }
}

impl Monitor for Arc<Metrics> {
    fn watch(&self, _: &Request, _: &Limits) -> Option<Box<dyn Watcher>> {
        Some(Box::new(Measurement {
            metrics: self.clone(),
            began: Instant::now(),
            attributes: Vec::with_capacity(3),
            is_subscription: false,
            is_live: AtomicBool::new(false),
            has_ended: AtomicBool::new(false),
            failure: OnceLock::new(),
        }))
    }

    fn error(&self, error: &ResponseError) {
        (self.errors).add(1, &[KeyValue::new("error.type", self.code(error.code()))]);
    }

    fn measures_batches(&self) -> bool {
        true
    }

    fn batch(&self, name: &str, size: usize) {
        let name = KeyValue::new("graphql.batch.name", name.to_owned());
        self.batch_sizes.record(size as u64, &[name]);
    }
}

/// It is recorded when it is dropped, so that a cancelled request counts too.
struct Measurement {
    metrics: Arc<Metrics>,
    began: Instant,
    attributes: Vec<KeyValue>,
    is_subscription: bool,
    /// Whether it counts among the running subscriptions.
    is_live: AtomicBool,
    has_ended: AtomicBool,
    /// The code of the first error.
    failure: OnceLock<StringValue>,
}

impl Watcher for Measurement {
    fn prepared(&mut self, operation: Option<(OperationKind, Option<&str>)>, was_cached: bool) {
        (self.metrics.lookups).add(1, &[KeyValue::new("graphql.plan.cached", was_cached)]);
        let Some((kind, name)) = operation else {
            return;
        };
        self.is_subscription = kind == OperationKind::Subscription;
        (self.attributes).push(KeyValue::new("graphql.operation.type", kind.to_string()));
        let name = name.map(|name| self.metrics.names.get(name));
        (self.attributes).extend(name.map(|name| KeyValue::new("graphql.operation.name", name)));
    }

    fn started(&self) {
        if self.is_subscription {
            self.is_live.store(true, Relaxed);
            self.metrics.subscriptions.add(1, &self.attributes);
        }
    }

    fn respond(&self, response: &mut Response) {
        self.has_ended.store(response.ending().is_some(), Relaxed);
        if response.has_errors_so_far() {
            (self.failure).get_or_init(|| self.metrics.code(response.first_code().as_deref()));
        }
    }
}

impl Drop for Measurement {
    fn drop(&mut self) {
        if *self.is_live.get_mut() {
            return self.metrics.subscriptions.add(-1, &self.attributes);
        }
        let cancelled = (!*self.has_ended.get_mut()).then(|| codes::CANCELLED.into());
        let failure = self.failure.take().or(cancelled);
        (self.attributes).extend(failure.map(|code| KeyValue::new("error.type", code)));
        (self.metrics.duration).record(self.began.elapsed().as_secs_f64(), &self.attributes);
    }
}
