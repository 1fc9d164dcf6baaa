//! How the executor reads a Rust value without knowing its type.

use std::any::Any;
use std::fmt::Display;
use std::ops::ControlFlow;

use super::{Call, Resolved};
use crate::base::dialect::Dialect;
use crate::base::error::{Error, Failure};
use crate::base::value::Value;
use crate::model::ObjectKey;

/// One level of a result, borrowed.
#[derive(Clone, Copy)]
pub enum View<'a> {
    /// `None`
    Null,
    /// A `Boolean`.
    Boolean(bool),
    /// An `Int`, which is an error outside 32 bits.
    Int(i64),
    /// An `Int64`.
    Int64(i64),
    /// A `UInt64`.
    UInt64(u64),
    /// A `Float`, which is an error unless finite.
    Float(f64),
    /// A `Float` of single precision, whose digits depend on the dialect.
    Single(f32),
    /// A string, an ID or the name of an enum value.
    Str(&'a str),
    /// An enum value whose name depends on the dialect: gql's, and then async-graphql's.
    Named(&'a [&'a str; 2]),
    /// A scalar that is sent as the text it prints.
    Display(&'a (dyn Display + Sync)),
    /// A scalar that converts itself.
    Custom(&'a dyn ToValue),
    /// JSON.
    Value(&'a Value),
    /// An object, also in the place of an interface or a union.
    Object(&'a dyn Object),
    /// A list.
    List(&'a dyn List),
    /// `Err`
    Failed(&'a dyn Failure),
    /// A value together with errors.
    Partial(&'a dyn WithErrors),
    /// A value that makes another to take its place.
    Converted(&'a dyn Convert),
}

impl View<'_> {
    /// The value within any [`View::Partial`].
    pub(crate) fn without_errors(self) -> Self {
        match self {
            Self::Partial(partial) => partial.parts().0.without_errors(),
            _ => self,
        }
    }
}

/// A result that the executor can own.
pub trait Viewable: Send + Sync {
    /// Its outermost level.
    fn as_view(&self) -> View<'_>;
}

/// The payload of [`View::Custom`].
pub trait ToValue: Sync {
    /// The scalar as JSON.
    fn to_value(&self) -> Result<Value, Error>;

    /// The same, for a scalar that has another format in some dialects.
    fn to_value_in(&self, _: Dialect) -> Result<Value, Error> {
        self.to_value()
    }

    /// Itself, if it is JSON that a run-time field can read in place.
    #[cfg(feature = "dynamic")]
    fn as_json(&self) -> Option<&serde_json::Value> {
        None
    }
}

/// The payload of [`View::Converted`].
pub trait Convert: Sync {
    /// The value that takes its place. This runs user code.
    fn convert(&self) -> Resolved<'_>;
}

/// The payload of [`View::List`].
pub trait List: Sync {
    /// Visits the items in order, until told to stop.
    fn each<'a>(&'a self, visit: &mut dyn FnMut(View<'a>) -> ControlFlow<()>);

    /// How many items there are at least, to make room for them.
    fn known_length(&self) -> usize {
        0
    }
}

/// The payload of [`View::Partial`].
pub trait WithErrors: Sync {
    /// The value, and its errors, of which there may be none.
    fn parts(&self) -> (View<'_>, &dyn Failure);

    /// Whether it is an item that brings errors of its whole list, which are reported there.
    fn errors_belong_to_list(&self) -> bool {
        false
    }
}

/// The payload of [`View::Object`], and a part of a root type.
///
/// A user's bound on `ObjectType` brings these methods into scope, so a new one needs a name that no user has.
pub trait Object: Send + Sync {
    /// Which type this is.
    fn key(&self) -> ObjectKey;

    /// A plain struct field.
    fn field(&self, _index: u32) -> View<'_> {
        View::Null
    }

    /// Calls a resolver. Block 0 is the type's own; the others are the traits that it implements.
    fn resolve<'a>(&'a self, _block: u32, _index: u32, call: &mut Call<'a>) -> Resolved<'a> {
        call.rejected()
    }

    /// Itself, if its type borrows nothing.
    fn as_any(&self) -> Option<&dyn Any>;

    /// A clone, if its type is `Clone` and borrows nothing.
    fn duplicate(&self) -> Option<Box<dyn Object>>;

    /// For a run-time field without a resolver. An absent property is null, and `None` means that it has none at all.
    #[cfg(feature = "dynamic")]
    fn __gql_property(&self, _name: &str) -> Option<View<'_>> {
        None
    }

    /// What it says of its type, if no derive does.
    #[cfg(feature = "dynamic")]
    fn __gql_label(&self) -> super::Label<'_> {
        super::Label::default()
    }
}
