//! How a derived type refers to a run-time type.

use std::any::{Any, type_name};
use std::fmt;
use std::marker::PhantomData;
use std::ops::Deref;

use crate::base::data::RequestData;
use crate::base::error::InputError;
use crate::base::value::Value;
use crate::model::{Identity, ObjectKey};
use crate::resolver::{Label, Object, View};
use crate::types::meta::{Body, TypeMeta, TypeUse};
use crate::types::{Input, Output};

static IDENTITY: Identity = Identity { is_generic: true };

/// A Rust type that stands for the name of a run-time type, in a [`Named`].
pub trait TypeMarker: 'static {
    /// The name in the schema.
    const NAME: &'static str;
}

/// A value of the run-time type that `N` names, for a derived field, argument or union variant.
///
/// `T` is JSON, unless you choose another result, such as an [`AnyValue`](super::AnyValue). It is one value of the
/// type, so put lists and `Option`s around the `Named`. `build()` fails if nothing defines the type.
///
/// ```
/// use gql_core::dynamic::{Named, TypeMarker};
/// use gql_core::{Object, Schema, resolvers};
///
/// struct Settings;
///
/// impl TypeMarker for Settings {
///     const NAME: &'static str = "Settings";
/// }
///
/// #[derive(Object)]
/// struct Query;
///
/// #[resolvers]
/// impl Query {
///     fn settings(&self) -> Named<Settings> {
///         Named::new(serde_json::json!({ "theme": "dark" }).into())
///     }
/// }
///
/// # #[tokio::main] async fn main() -> Result<(), gql_core::BuildError> {
/// let schema = Schema::builder(Query).define_sdl("type Settings { theme: String }").build()?;
/// let response = schema.execute("{ settings { theme } }").await;
/// assert_eq!(response.to_string(), r#"{"data":{"settings":{"theme":"dark"}}}"#);
/// # Ok(()) }
/// ```
pub struct Named<N, T = Value> {
    value: T,
    name: PhantomData<fn() -> N>,
}

impl<N, T> Named<N, T> {
    /// Wraps a value, which is checked against the type when it is written.
    pub fn new(value: T) -> Self {
        Self {
            value,
            name: PhantomData,
        }
    }

    /// The value.
    pub fn into_inner(self) -> T {
        self.value
    }
}

const fn type_use<N: TypeMarker>() -> TypeUse {
    TypeUse::named(
        || const { &TypeMeta::bare(&IDENTITY, type_name::<N>, N::NAME, Body::Reference) },
    )
}

impl<N: TypeMarker, T: Output> Output for Named<N, T> {
    const OUTPUT_TYPE: TypeUse = type_use::<N>();

    fn view(&self) -> View<'_> {
        match self.value.view() {
            inner if inner.may_be_object() => View::Object(self),
            inner => inner,
        }
    }
}

/// It passes the name on, which a union needs.
impl<N: TypeMarker, T: Output> Object for Named<N, T> {
    fn key(&self) -> ObjectKey {
        ObjectKey::new(&IDENTITY, type_name::<N>())
    }

    fn as_any(&self) -> Option<&dyn Any> {
        self.value.view().as_object()?.as_any()
    }

    fn duplicate(&self) -> Option<Box<dyn Object>> {
        None
    }

    fn __gql_label(&self) -> Label<'_> {
        Label {
            type_name: Some(N::NAME),
            inner: Some(self.value.view()),
        }
    }
}

impl<N: TypeMarker, T: Input> Input for Named<N, T> {
    const INPUT_TYPE: TypeUse = type_use::<N>();

    fn from_value(value: &Value, data: &RequestData) -> Result<Self, InputError> {
        T::from_value(value, data).map(Self::new)
    }

    fn to_value(&self) -> Option<Value> {
        self.value.to_value()
    }
}

impl<N, T> Deref for Named<N, T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<N, T: Clone> Clone for Named<N, T> {
    fn clone(&self) -> Self {
        Self::new(self.value.clone())
    }
}

impl<N, T: fmt::Debug> fmt::Debug for Named<N, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Named").field(&self.value).finish()
    }
}
