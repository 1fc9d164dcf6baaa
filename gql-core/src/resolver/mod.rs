//! The contract between user code and the executor: what a resolver gets, and what it gives back.

mod batches;
mod call;
mod code;
mod context;
mod hooks;
pub(crate) mod loader;
mod outcome;
mod owned_result;
mod resolved;
mod selection;
mod view;

pub use batches::{BatchFuture, BatchPointer, BatchResult, BatchValues};
pub(crate) use batches::{Batches, Caller};
pub use call::Call;
pub(crate) use call::{Arguments, Binding, Provided};
pub(crate) use code::Code;
pub use code::Instantiate;
pub use context::Context;
pub(crate) use context::FieldPath;
pub use hooks::{Hooks, Step, Verdict};
pub use outcome::{Answer, Outcome};
pub(crate) use owned_result::{inherit_errors, to_value};
pub use resolved::{Items, Lender, Resolved, Task};
pub use selection::Selection;
pub(crate) use selection::{Merged, Selections, Source, Subfield};
pub use view::{Convert, List, Object, ToValue, View, Viewable, WithErrors};
