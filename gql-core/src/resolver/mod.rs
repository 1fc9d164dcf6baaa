//! The contract between user code and the executor: what a resolver gets, and what it gives back.

mod batches;
mod call;
mod code;
mod context;
mod hooks;
pub(crate) mod loader;
mod observer;
mod outcome;
mod owned_result;
mod pending;
mod resolved;
#[cfg(feature = "dynamic")]
mod run_time;
mod selection;
mod site;
mod view;

#[cfg(feature = "dynamic")]
pub(crate) use batches::BatchFn;
pub use batches::{BatchFuture, BatchPointer, BatchResult, BatchValue, BatchValues};
pub(crate) use batches::{Batches, Caller};
pub use call::Call;
pub(crate) use call::{Arguments, Binding, Provided};
pub(crate) use code::Code;
pub use code::Instantiate;
pub use context::Context;
pub use hooks::{Hooks, Step, Verdict};
pub(crate) use observer::{FieldObserver, FieldTimer, ObservedField};
pub use outcome::{Answer, Outcome};
pub(crate) use owned_result::{inherit_errors, to_value};
pub use resolved::{Items, Lender, Resolved, Task};
#[cfg(feature = "dynamic")]
pub use run_time::Label;
#[cfg(feature = "dynamic")]
pub(crate) use run_time::{Bound, Labelled, RootValue, SyncFn};
pub use selection::Selection;
pub(crate) use selection::{Merged, Selections, Source, Subfield};
pub(crate) use site::{FieldSite, FieldUse, KnownSite};
pub use view::{Convert, List, Object, ToValue, View, Viewable, WithErrors};
