//! Integration tests, built as one binary to save link time.

mod cache_hints;
mod conformance;
mod cost;
mod deadlines;
mod directives;
mod errors;
mod execution;
mod federation;
mod http;
mod incremental;
mod json_features;
mod language;
mod loader;
mod logs;
mod lookahead;
mod lookahead_coverage;
mod macros;
mod privacy;
mod properties;
mod queries;
mod relay;
mod request_hooks;
mod resources;
mod simulation;
mod subscriptions;
mod support;
