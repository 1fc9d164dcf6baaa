//! Calls user code: resolvers, hooks and streams. Nothing here writes JSON.

pub(crate) mod fetch;
pub(crate) mod hooks;
pub(crate) mod input_hooks;
pub(crate) mod invocation;
pub(crate) mod item_source;
#[cfg(feature = "dynamic")]
pub(crate) mod run_time;
pub(crate) mod traced;
pub(crate) mod type_check;
