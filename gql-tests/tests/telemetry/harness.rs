//! The OpenTelemetry SDK, with exporters that keep everything in memory.

use opentelemetry::KeyValue;
use opentelemetry::metrics::MeterProvider;
use opentelemetry::trace::TracerProvider;
use opentelemetry_sdk::metrics::data::{AggregatedMetrics, MetricData};
use opentelemetry_sdk::metrics::{InMemoryMetricExporter, SdkMeterProvider};
use opentelemetry_sdk::trace::{InMemorySpanExporter, SdkTracerProvider, SpanData};
use tracing::Dispatch;
use tracing::subscriber::{DefaultGuard, NoSubscriber};
use tracing_subscriber::layer::SubscriberExt;

/// Collects this thread's spans.
pub struct Spans {
    exporter: InMemorySpanExporter,
    _guard: DefaultGuard,
    /// With only one dispatcher, `tracing` lets whichever thread first meets a call site decide for all.
    _second: Dispatch,
}

impl Spans {
    pub fn capture() -> Self {
        let exporter = InMemorySpanExporter::default();
        let provider = SdkTracerProvider::builder()
            .with_simple_exporter(exporter.clone())
            .build();
        let layer = tracing_opentelemetry::layer().with_tracer(provider.tracer("test"));
        Self {
            exporter,
            _second: Dispatch::new(NoSubscriber::new()),
            _guard: tracing::subscriber::set_default(tracing_subscriber::registry().with(layer)),
        }
    }

    /// Those that have ended since the last call, in that order.
    pub fn take(&self) -> Vec<SpanData> {
        let spans = self.exporter.get_finished_spans().unwrap();
        self.exporter.reset();
        spans
    }

    /// A line for each: its parent's name and its own, its status, and our attributes.
    pub fn outline(&self) -> Vec<String> {
        let spans = self.take();
        let line = |span: &SpanData| {
            let parent = spans
                .iter()
                .find(|it| it.span_context.span_id() == span.parent_span_id);
            let parent = parent.map_or(String::new(), |parent| format!("{} > ", parent.name));
            let has_failed = matches!(span.status, opentelemetry::trace::Status::Error { .. });
            let status = if has_failed { " FAILED" } else { "" };
            format!(
                "{parent}{}{status}{}",
                span.name,
                attributes(&span.attributes)
            )
        };
        spans.iter().map(line).collect()
    }
}

fn attributes<'a>(all: impl IntoIterator<Item = &'a KeyValue>) -> String {
    let is_ours = |it: &&KeyValue| {
        ["graphql.", "error."]
            .iter()
            .any(|start| it.key.as_str().starts_with(start))
    };
    let show = |it: &KeyValue| {
        format!(
            " {}={}",
            it.key.as_str().trim_start_matches("graphql."),
            it.value
        )
    };
    let mut all: Vec<_> = all.into_iter().filter(is_ours).map(show).collect();
    all.sort();
    all.concat()
}

pub struct Meters {
    exporter: InMemoryMetricExporter,
    provider: SdkMeterProvider,
}

impl Meters {
    pub fn new() -> Self {
        let exporter = InMemoryMetricExporter::default();
        let provider = SdkMeterProvider::builder()
            .with_periodic_exporter(exporter.clone())
            .build();
        Self { exporter, provider }
    }

    pub fn metrics(&self) -> gql_core::Metrics {
        gql_core::Metrics::new(&self.provider.meter("test"))
    }

    /// A sorted line for each series of `graphql.server.{name}`, with its value, or else its count and its sum.
    pub fn read(&self, name: &str) -> Vec<String> {
        self.exporter.reset();
        self.provider.force_flush().unwrap();
        let exported = self.exporter.get_finished_metrics().unwrap();
        let all = exported
            .iter()
            .flat_map(|it| it.scope_metrics())
            .flat_map(|it| it.metrics());
        let mut lines = Vec::new();
        for metric in all.filter(|it| it.name() == format!("graphql.server.{name}")) {
            match metric.data() {
                AggregatedMetrics::F64(data) => series(data, &mut lines),
                AggregatedMetrics::U64(data) => series(data, &mut lines),
                AggregatedMetrics::I64(data) => series(data, &mut lines),
            }
        }
        lines.sort();
        lines
    }
}

fn series<T: Copy + std::fmt::Display>(data: &MetricData<T>, lines: &mut Vec<String>) {
    match data {
        MetricData::Sum(sum) => {
            lines.extend(
                sum.data_points()
                    .map(|it| format!("{}{}", it.value(), attributes(it.attributes()))),
            );
        }
        MetricData::Histogram(histogram) => lines.extend((histogram.data_points()).map(|it| {
            format!(
                "{}x {}{}",
                it.count(),
                it.sum(),
                attributes(it.attributes())
            )
        })),
        _ => panic!("every instrument is a sum or a histogram"),
    }
}
