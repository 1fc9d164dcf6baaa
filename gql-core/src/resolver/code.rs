use super::{Hooks, Object};
use crate::base::data::RequestData;
use crate::base::error::InputError;
use crate::base::value::Value;
use crate::model::Hook;

/// Builds a directive from its coerced arguments, which come as one object.
pub type Instantiate = fn(&Value, &RequestData) -> Result<Box<dyn Hooks>, InputError>;

/// The user's code in a schema. The model refers to it by index, so that the model need not know how it is called.
#[derive(Default)]
pub(crate) struct Code {
    /// The parts of the root types, by `Source::root`. The first one names the query type.
    pub roots: Vec<Box<dyn Object>>,
    hooks: Vec<Box<dyn Hooks>>,
    /// What builds each directive that clients can use, by `DirectiveDef::behaviour`.
    pub client_directives: Vec<Instantiate>,
    /// Whether each async resolver gets a span, so that even one that never waits must hand over its future.
    pub traces_resolvers: bool,
    /// The resolvers of run-time fields.
    #[cfg(feature = "dynamic")]
    pub bound: Vec<super::Bound>,
}

impl Code {
    /// Keeps a hook's code, and returns what stands for it in the model.
    pub fn add_hook(&mut self, code: Box<dyn Hooks>) -> Hook {
        let hook = Hook {
            index: self.hooks.len() as u32,
            set: code.set(),
            is_builtin: code.is_builtin(),
        };
        self.hooks.push(code);
        hook
    }

    #[inline]
    pub fn hook(&self, hook: &Hook) -> &dyn Hooks {
        &*self.hooks[hook.index as usize]
    }
}
