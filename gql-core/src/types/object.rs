//! The types that can be roots.

use std::any::{Any, type_name};
use std::sync::Arc;

use super::meta::{Block, TypeMeta, TypeUse};
use crate::model::ObjectKey;
use crate::resolver::{Call, Object, Resolved, View};

/// A struct that derives [`Object`](macro@crate::Object), or a pointer to one. It can be a query or mutation root.
///
/// Only the derive may implement it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a GraphQL object",
    note = "add `#[derive(Object)]` to the struct"
)]
pub trait ObjectType: Object {
    /// The `#[resolvers]` block that the derive found.
    #[doc(hidden)]
    const BLOCK: Option<&'static Block>;

    #[doc(hidden)]
    const TYPE: TypeUse;

    #[doc(hidden)]
    const META: &'static TypeMeta;

    #[doc(hidden)]
    fn meta() -> &'static TypeMeta;

    /// Its view as a flattened field.
    #[doc(hidden)]
    fn part(&self) -> View<'_>
    where
        Self: Sized,
    {
        View::Object(self)
    }
}

/// A type with a [`#[subscriptions]`](macro@crate::subscriptions) block. It can be a subscription root.
///
/// Only that macro may implement it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no subscriptions",
    note = "put `#[subscriptions]` on an impl block of it"
)]
pub trait SubscriptionType: Send + Sync {
    #[doc(hidden)]
    fn meta() -> &'static TypeMeta;

    #[doc(hidden)]
    fn subscribe<'a>(&'a self, index: u32, call: &mut Call<'a>) -> Resolved<'a>;
}

/// A wrapper, so that one struct can have both resolvers and subscriptions.
pub(crate) struct SubscriptionRoot<T>(pub T);

impl<T: SubscriptionType + 'static> Object for SubscriptionRoot<T> {
    fn key(&self) -> ObjectKey {
        ObjectKey::new(T::meta().identity, type_name::<T>())
    }

    fn field(&self, _: u32) -> View<'_> {
        View::Null
    }

    fn resolve<'a>(&'a self, _: u32, index: u32, call: &mut Call<'a>) -> Resolved<'a> {
        self.0.subscribe(index, call)
    }

    fn as_any(&self) -> Option<&dyn Any> {
        Some(&self.0)
    }

    fn duplicate(&self) -> Option<Box<dyn Object>> {
        None
    }
}

macro_rules! pointers {
    ($($pointer:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T: ObjectType> ObjectType for $pointer {
            const BLOCK: Option<&'static Block> = T::BLOCK;
            const TYPE: TypeUse = T::TYPE;
            const META: &'static TypeMeta = T::META;

            fn meta() -> &'static TypeMeta {
                T::meta()
            }
        }

        impl<T: ObjectType> Object for $pointer {
            fn key(&self) -> ObjectKey {
                T::key(self)
            }

            fn field(&self, index: u32) -> View<'_> {
                T::field(self, index)
            }

            fn resolve<'a>(&'a self, block: u32, index: u32, call: &mut Call<'a>) -> Resolved<'a> {
                T::resolve(self, block, index, call)
            }

            fn as_any(&self) -> Option<&dyn Any> {
                T::as_any(self)
            }

            fn duplicate(&self) -> Option<Box<dyn Object>> {
                T::duplicate(self)
            }
        }
    )*};
}

pointers!(&T, Box<T>, Arc<T>);
