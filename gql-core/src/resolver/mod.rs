//! The contract between user code and the executor: what a resolver gets, and what it gives back.

mod call;
mod code;
mod context;
mod hooks;
mod kept;
pub(crate) mod loader;
mod outcome;
mod resolved;
mod selection;
mod view;

pub use call::Call;
pub(crate) use call::{Arguments, Binding, Provided};
pub(crate) use code::Code;
pub use code::Instantiate;
pub use context::Context;
pub use hooks::{Hooks, Step, Verdict};
pub(crate) use kept::{inherit_errors, to_value};
pub use outcome::{Answer, Outcome};
pub use resolved::{Items, Lender, Resolved, Task};
pub use selection::Selection;
pub(crate) use selection::{Merged, Selections, Source, Subfield};
pub use view::{List, Object, ToValue, View, Viewable, WithErrors};
