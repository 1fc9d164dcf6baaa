//! What the model knows of directives and guards. Their code stands beside the model, in `resolver::Code`.

use crate::base::value::Value;

/// One use of a directive or a guard in the schema.
#[derive(Clone, Copy)]
pub(crate) struct Hook {
    /// Its place in `Code::hooks`.
    pub index: u32,
    pub set: HookSet,
    /// Whether it is one of the built-in checks, which look at nothing but the input.
    pub is_builtin: bool,
}

/// Which hooks a directive has, so that the plan pays only for those.
#[derive(Clone, Copy, Default)]
pub struct HookSet {
    /// It runs before a field.
    pub before: bool,
    /// That hook may have to wait.
    pub before_is_async: bool,
    /// It runs after a field.
    pub after: bool,
    /// It runs on an input.
    pub input: bool,
}

/// What the schema knows of an input's values.
#[derive(Clone, Copy)]
pub struct InputShape<'a> {
    pub(crate) default: Option<&'a Value>,
    pub(crate) is_list: bool,
    pub(crate) may_be_text: bool,
    pub(crate) may_be_number: bool,
}
