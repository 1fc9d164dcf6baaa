//! Calls user code: resolvers, hooks and streams. Nothing here writes JSON.

pub(crate) mod fetch;
pub(crate) mod hooks;
pub(crate) mod input_hooks;
pub(crate) mod invocation;
pub(crate) mod item_source;
pub(crate) mod type_check;
