//! What generated code calls. It is not public API, and changes with any release.

#![allow(missing_docs)]

mod batches;
mod errors;
mod hooks;
mod inputs;
mod lookups;
mod parameters;
mod probes;
mod returns;
mod unions;

pub use std::any::{Any, type_name};
pub use std::boxed::Box;
pub use std::convert::Into;
pub use std::default::Default;
pub use std::marker::{Send, Sized, Sync};
pub use std::mem::size_of;
pub use std::option::Option::{self, None, Some};
pub use std::primitive::{bool, str, u32};
pub use std::result::Result::{self, Err, Ok};
pub use std::time::Duration;

pub use batches::*;
pub use errors::*;
pub use hooks::*;
pub use inputs::*;
pub use lookups::*;
pub use parameters::*;
pub use probes::*;
pub use returns::*;
pub use unions::*;

pub use crate::base::cache_policy::CachePolicy;
pub use crate::base::data::RequestData;
pub use crate::base::error::{Error, FieldError, InputError};
pub use crate::base::value::{Map, Value};
pub use crate::language::printer::reprint;
pub use crate::model::{Cost, DirectiveLocation, HookSet, Identity, ObjectKey};
pub use crate::resolver::{Call, Object, Outcome, Resolved, Step, ToValue, View};
pub use crate::schema::{Replaceable, execute_as_stream, may_write, wanted_headers};
pub use crate::types::meta::*;
pub use crate::types::scalars::{check, parse_text};
pub use crate::types::user_error::{MESSAGE_FIELD, USER_ERROR_TYPE};
pub use crate::types::{
    AsOutput, Directive, FromInput, HookBlock, Input, ObjectType, Output, SubscriptionType,
    ToOutput, apply, convert_input, convert_output,
};

pub type FieldFn<T> = fn(&T, u32) -> View<'_>;
pub type ResolveFn<T> = for<'a> fn(&'a T, u32, u32, &mut Call<'a>) -> Resolved<'a>;
pub type ReadFn<T> = fn(&Value, &RequestData) -> Result<T, InputError>;
