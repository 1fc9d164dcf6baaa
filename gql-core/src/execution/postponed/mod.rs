//! When the tasks of `@defer` and `@stream` may run, and how their results reach the publisher.

pub(crate) mod coordinator;
pub(crate) mod gate;
pub(crate) mod part_errors;
pub(crate) mod read_on;
pub(crate) mod waiters;
