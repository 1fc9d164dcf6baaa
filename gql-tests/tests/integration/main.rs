//! Integration tests, built as one binary to save link time.

mod conformance;
mod errors;
mod execution;
mod http;
mod incremental;
mod language;
mod logs;
mod macros;
mod properties;
mod subscriptions;
mod support;
