use std::any::Any;

use super::{FieldDef, TypeDef};

/// Describes a parameter that the executor cannot provide, such as the keys of many objects.
///
/// An add-on finds the resolvers that take it, calls them itself, and passes the value with `Call::supply`.
pub struct Supplied {
    /// The parameter's Rust type, as faults name it.
    pub name: &'static str,
    /// What the add-on needs to know about the parameter. Its type also tells which add-on is meant.
    pub details: &'static (dyn Any + Send + Sync),
    /// Why the resolver cannot run if no add-on claims it, and what to do about that.
    pub if_unclaimed: &'static str,
}

impl Supplied {
    /// Says that `field` cannot have this parameter. `reason` ends the sentence.
    pub(crate) fn fault(&self, parent: &TypeDef, field: &FieldDef, reason: &str) -> String {
        format!(
            "`{}.{}` (`{}`) takes `{}`, but {reason}.",
            parent.name, field.name, parent.origin, self.name
        )
    }
}
