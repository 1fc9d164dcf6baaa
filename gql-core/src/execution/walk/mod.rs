//! Follows the plan through a value, and writes it.
//!
//! [`writer::Writer`] holds the state. Its methods are in `objects`, `lists` and `values`, which call each other as the
//! response nests, in `guards`, and in `parking` and `batch_values`, for what has to wait.

pub(crate) mod batch_values;
#[cfg(feature = "dynamic")]
pub(crate) mod checked;
pub(crate) mod deferred_group;
pub(crate) mod guards;
pub(crate) mod lists;
pub(crate) mod objects;
pub(crate) mod parking;
pub(crate) mod part;
pub(crate) mod postponing;
pub(crate) mod preallocation;
pub(crate) mod scopes;
pub(crate) mod streamed_list;
pub(crate) mod task;
pub(crate) mod values;
pub(crate) mod work;
pub(crate) mod writer;
