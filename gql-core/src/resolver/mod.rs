//! The contract between user code and the executor: what a resolver gets, and what it gives back.

mod call;
mod context;
mod data;
mod hooks;
mod input_error;
mod kept;
mod outcome;
mod resolved;
mod selection;
mod view;

pub use call::Call;
pub(crate) use call::{Arguments, Binding, Provided};
pub use context::Context;
pub(crate) use data::TypeMap;
pub use data::{Data, RequestData, State};
pub use hooks::{HookSet, Hooks, InputShape, Step, Verdict};
pub use input_error::InputError;
pub(crate) use kept::to_value;
pub use outcome::{Answer, Outcome};
pub use resolved::{Items, Lender, Resolved, Task};
pub use selection::Selection;
pub(crate) use selection::{Merged, Selections, Source, Subfield};
pub use view::{Identity, List, Object, ObjectKey, ToValue, View, Viewable, WithErrors};
