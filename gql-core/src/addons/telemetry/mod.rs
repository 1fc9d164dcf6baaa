//! Metrics and trace propagation, through OpenTelemetry's API. The application brings the SDK and the exporters.

mod labels;
mod metrics;
mod propagation;

pub use metrics::Metrics;
