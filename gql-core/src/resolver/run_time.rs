//! What the executor needs for fields that were defined at run time: their code, and parents that no derive describes.

use std::any::{Any, type_name};
use std::marker::PhantomData;

use super::{Call, Context, Object, Resolved, View, Viewable};
use crate::base::error::Error;
use crate::base::value::{Value, is_same_key};
use crate::model::{Identity, ObjectKey};

/// The code of a run-time field, from the cheapest kind to call to the most general.
pub(crate) enum Bound {
    Getter(Box<GetterFn>),
    /// Its result borrows nothing, so the context can live on the stack. The marker gives the result its lifetime.
    Sync(Box<SyncFn>),
    Async(Box<AsyncFn>),
}

type GetterFn = dyn Fn(&dyn Object) -> Result<View<'_>, Error> + Send + Sync;
type AsyncFn = dyn for<'a> Fn(&'a dyn Object, &mut Call<'a>) -> Resolved<'a> + Send + Sync;
pub(crate) type SyncFn =
    dyn for<'a> Fn(&Context<'_>, PhantomData<&'a ()>) -> Resolved<'a> + Send + Sync;

impl Bound {
    pub fn call<'a>(&self, parent: &'a dyn Object, call: &mut Call<'a>) -> Resolved<'a> {
        match (self, call.context) {
            (Self::Getter(get), _) => get(parent).map_or_else(Resolved::from, Resolved::Borrowed),
            (Self::Sync(resolve), Some(context)) => resolve(context, PhantomData),
            (Self::Sync(_), None) => call.rejected(),
            (Self::Async(start), _) => start(parent, call),
        }
    }
}

/// The parent of run-time root fields, among a request's data.
pub(crate) struct RootValue(pub Box<dyn Viewable>);

/// What a value says of itself that no Rust type tells.
#[derive(Default)]
pub struct Label<'a> {
    pub(crate) type_name: Option<&'a str>,
    /// Present if the object only wraps this value, in order to name its type.
    pub(crate) inner: Option<View<'a>>,
}

impl<'a> View<'a> {
    /// The object, which may be a JSON one.
    #[inline]
    pub(crate) fn as_object(self) -> Option<&'a dyn Object> {
        match self {
            Self::Object(object) => Some(object),
            Self::Value(value @ Value::Object(_)) => Some(value),
            Self::Custom(scalar) => Some(scalar.as_json().filter(|json| json.is_object())?),
            _ => None,
        }
    }

    /// Whether it is no value yet, or none at all, so that the position's type cannot be wrong for it.
    #[inline]
    pub(crate) fn fits_anywhere(self) -> bool {
        matches!(
            self,
            Self::Null | Self::Value(Value::Null) | Self::Failed(_) | Self::Converted(_)
        )
    }

    /// A scalar that converts itself may give a JSON object too.
    pub(crate) fn may_be_object(self) -> bool {
        matches!(
            self,
            Self::Object(_) | Self::Value(Value::Object(_)) | Self::Custom(_) | Self::Partial(_)
        )
    }

    /// Takes off the wrappers that only name a type, and gives the innermost name.
    #[inline]
    pub(crate) fn unlabelled(mut self) -> (Self, Option<&'a str>) {
        let mut type_name = None;
        while let Self::Object(object) = self {
            let label = object.__gql_label();
            type_name = label.type_name.or(type_name);
            match label.inner {
                Some(inner) => self = inner,
                None => break,
            }
        }
        (self, type_name)
    }
}

impl Viewable for View<'_> {
    fn as_view(&self) -> View<'_> {
        *self
    }
}

impl dyn Object + '_ {
    /// Its `__typename` property.
    pub(crate) fn stated_type(&self) -> Option<&str> {
        match self.__gql_property("__typename")? {
            View::Str(name) => Some(name),
            View::Value(name) => name.as_str(),
            _ => None,
        }
    }
}

/// Says which type a value has, unless it does so itself.
pub(crate) struct Labelled<'a, V> {
    pub type_name: &'a str,
    pub value: V,
}

impl<V: Viewable> Viewable for Labelled<'_, V> {
    fn as_view(&self) -> View<'_> {
        View::Object(self)
    }
}

impl<V: Viewable> Object for Labelled<'_, V> {
    fn key(&self) -> ObjectKey {
        ObjectKey::new(&IDENTITY, type_name::<Self>())
    }

    fn as_any(&self) -> Option<&dyn Any> {
        None
    }

    fn duplicate(&self) -> Option<Box<dyn Object>> {
        None
    }

    fn __gql_label(&self) -> Label<'_> {
        Label {
            type_name: Some(self.type_name),
            inner: Some(self.value.as_view()),
        }
    }
}

static IDENTITY: Identity = Identity { is_generic: false };

macro_rules! json_objects {
    ($($json:ty: |$value:ident, $name:ident| $property:expr;)*) => {$(
        impl Object for $json {
            fn key(&self) -> ObjectKey {
                ObjectKey::new(&IDENTITY, type_name::<Self>())
            }

            fn as_any(&self) -> Option<&dyn Any> {
                Some(self)
            }

            fn duplicate(&self) -> Option<Box<dyn Object>> {
                Some(Box::new(self.clone()))
            }

            fn __gql_property(&self, $name: &str) -> Option<View<'_>> {
                let $value = self;
                Some($property.unwrap_or(View::Null))
            }
        }
    )*};
}

json_objects! {
    Value: |value, name| {
        let found = value.as_object()?.entries.iter().find(|(key, _)| is_same_key(key, name));
        found.map(|(_, value)| View::Value(value))
    };
    serde_json::Value: |value, name| value.get(name).map(|value| match value {
        serde_json::Value::Null => View::Null,
        serde_json::Value::Bool(value) => View::Boolean(*value),
        serde_json::Value::String(text) => View::Str(text),
        other => View::Custom(other),
    });
}
