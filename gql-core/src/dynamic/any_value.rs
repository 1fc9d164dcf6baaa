use std::any::{Any, type_name};
use std::fmt;
use std::sync::Arc;

use smol_str::SmolStr;

use crate::base::value::is_same_key;
use crate::model::{Identity, ObjectKey};
use crate::resolver::{Label, Object, View, Viewable};
use crate::types::Output;
use crate::types::meta::{Body, TypeMeta, TypeUse};

static IDENTITY: Identity = Identity { is_generic: false };

/// A result of any Rust type, for a run-time resolver. It is cheap to clone.
///
/// A derived field must say which type it has, so it returns a [`Named`](super::Named) around this.
///
/// ```
/// use gql_core::dynamic::{AnyValue, Resolver};
/// use gql_core::{Error, Schema};
///
/// # #[tokio::main] async fn main() -> Result<(), gql_core::BuildError> {
/// let schema = Schema::dynamic()
///     .define_sdl("type Query { pet: Pet }  union Pet = Cat  type Cat { name: String  age: Int }")
///     .resolver("Query.pet", Resolver::sync(|(), _| {
///         let age = Err::<i32, _>(Error::new("Nobody knows."));
///         Ok(AnyValue::object([("name", AnyValue::new("Tom")), ("age", AnyValue::new(age))]).with_type("Cat"))
///     }))
///     .build()?;
/// let response = schema.execute("{ pet { ... on Cat { name age } } }").await;
/// assert!(response.to_string().ends_with(r#""data":{"pet":{"name":"Tom","age":null}}}"#));
/// # Ok(()) }
/// ```
#[derive(Clone)]
pub struct AnyValue {
    content: Content,
    type_name: Option<Arc<str>>,
}

#[derive(Clone)]
enum Content {
    Output(Arc<dyn Viewable>),
    /// With its Rust name, for errors.
    Opaque(Arc<dyn Any + Send + Sync>, fn() -> &'static str),
    Properties(Arc<[(SmolStr, AnyValue)]>),
}

impl AnyValue {
    /// Anything that a resolver could return, such as a scalar, a derived object, JSON, a list or a `Result`.
    pub fn new(value: impl Output + 'static) -> Self {
        Self::of(Content::Output(Arc::new(value)))
    }

    /// An object that is any Rust value. The resolvers of its fields take it as `&T`, and it has no properties.
    pub fn opaque<T: Any + Send + Sync>(value: T) -> Self {
        Self::of(Content::Opaque(Arc::new(value), type_name::<T>))
    }

    /// An object with these properties. Unlike JSON, it can hold errors and Rust values.
    pub fn object(properties: impl IntoIterator<Item = (impl AsRef<str>, AnyValue)>) -> Self {
        let properties = properties
            .into_iter()
            .map(|(name, value)| (SmolStr::new(name), value));
        Self::of(Content::Properties(properties.collect()))
    }

    /// Says which type an object has, where the field's type is an interface or a union.
    #[must_use]
    pub fn with_type(mut self, name: impl Into<Arc<str>>) -> Self {
        self.type_name = Some(name.into());
        self
    }

    fn of(content: Content) -> Self {
        Self {
            content,
            type_name: None,
        }
    }

    fn inner(&self) -> Option<View<'_>> {
        match &self.content {
            Content::Output(value) => Some(value.as_view()),
            _ => None,
        }
    }
}

impl Output for AnyValue {
    const OUTPUT_TYPE: TypeUse = TypeUse::named(|| {
        static META: TypeMeta =
            TypeMeta::bare(&IDENTITY, type_name::<AnyValue>, "", Body::Reference);
        &META
    });

    #[inline]
    fn view(&self) -> View<'_> {
        match self.inner() {
            Some(inner) if self.type_name.is_none() || !inner.may_be_object() => inner,
            _ => View::Object(self),
        }
    }
}

impl Object for AnyValue {
    fn key(&self) -> ObjectKey {
        match self.content {
            Content::Opaque(_, rust_name) => ObjectKey::new(&IDENTITY, rust_name()),
            _ => ObjectKey::new(&IDENTITY, type_name::<Self>()),
        }
    }

    fn as_any(&self) -> Option<&dyn Any> {
        match &self.content {
            Content::Output(value) => value.as_view().as_object()?.as_any(),
            Content::Opaque(value, _) => Some(&**value),
            Content::Properties(_) => Some(self),
        }
    }

    fn duplicate(&self) -> Option<Box<dyn Object>> {
        Some(Box::new(self.clone()))
    }

    fn __gql_property(&self, name: &str) -> Option<View<'_>> {
        let Content::Properties(properties) = &self.content else {
            return None;
        };
        let found = properties.iter().find(|(key, _)| is_same_key(key, name));
        Some(found.map_or(View::Null, |(_, value)| value.view()))
    }

    fn __gql_label(&self) -> Label<'_> {
        Label {
            type_name: self.type_name.as_deref(),
            inner: self.inner(),
        }
    }
}

impl fmt::Debug for AnyValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AnyValue")
            .field("type_name", &self.type_name)
            .finish_non_exhaustive()
    }
}
