//! The run-time figures besides the ratios.

mod http;
mod jit;
mod loader;
mod memory;
mod scaling;

use anyhow::Result;

use crate::library::Library;
use crate::report::Check;

/// A measurement, under its name on the command line.
pub type Named = (&'static str, fn(&[Library]) -> Result<Vec<Check>>);

pub const CHECKS: [Named; 8] = [
    ("floor", |_| scaling::floor()),
    ("jit", |_| jit::measure()),
    ("memory", |_| memory::measure()),
    ("growth", |_| scaling::growth()),
    ("threads", |_| Ok(vec![scaling::threads()])),
    ("http", http::measure),
    ("service", |_| crate::service::measure()),
    ("batching", |_| loader::measure()),
];
