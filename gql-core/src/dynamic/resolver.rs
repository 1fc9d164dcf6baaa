//! The code of a run-time field, and what it can ask of its context and its request.

use std::any::{Any, type_name};
use std::collections::HashMap;
use std::fmt;
use std::hash::Hash;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{self, Poll};

use futures_core::Stream;

use crate::base::error::{Error, Result};
use crate::base::request::Request;
use crate::execution::BoxFuture;
use crate::macros::__private::{batch_later, batch_rejected};
use crate::model::{FieldDef, Getter, Supplied};
use crate::resolver::{
    BatchFn, BatchFuture, Bound, Call, Context, Object, Resolved, RootValue, Task,
};
use crate::types::{Input, Output};

/// The code of a run-time field, for [`SchemaBuilder::resolver`](crate::SchemaBuilder::resolver).
///
/// Its first parameter is the parent, as the Rust type that an earlier resolver gave: a [`Value`](crate::Value) or a
/// `serde_json::Value` for JSON, a derived object, or what an [`AnyValue::opaque`](super::AnyValue::opaque) holds. A
/// parent of another type is an internal error. The pattern `()` accepts any parent, and suits a root field.
///
/// Code that awaits returns `Box::pin(async move { ... })`, which may borrow the parent and the context.
///
/// ```
/// use gql_core::Schema;
/// use gql_core::dynamic::{AnyValue, Resolver};
///
/// struct Room {
///     name: String,
/// }
///
/// # #[tokio::main] async fn main() -> Result<(), gql_core::BuildError> {
/// let schema = Schema::dynamic()
///     .define_sdl("type Query { room(number: Int!): Room }  type Room { name: String! }")
///     .resolver("Query.room", Resolver::future(|(), field| Box::pin(async move {
///         let number: i32 = field.argument_as("number")?;
///         Ok(AnyValue::opaque(Room { name: format!("Room {number}") }))
///     })))
///     .resolver("Room.name", Resolver::getter(|room: &Room| &room.name))
///     .build()?;
/// let response = schema.execute("{ room(number: 3) { name } }").await;
/// assert_eq!(response.to_string(), r#"{"data":{"room":{"name":"Room 3"}}}"#);
/// # Ok(()) }
/// ```
#[must_use]
pub struct Resolver {
    pub(super) code: Bound,
    pub(super) role: Role,
}

/// What a resolver can be bound to.
#[derive(Clone, Copy)]
pub(super) enum Role {
    Value,
    Batch,
    Stream,
    /// It is bound to a type, and an add-on calls it to find objects of that type.
    Lookup(&'static Supplied),
}

impl Resolver {
    /// Borrows the value from the parent. It is the quickest kind.
    pub fn getter<P: Any, T: Output + ?Sized + 'static>(
        get: impl Fn(&P) -> &T + Send + Sync + 'static,
    ) -> Self {
        Self {
            code: Bound::Getter(Box::new(
                move |object| Ok(get(parent(Some(object))?).view()),
            )),
            role: Role::Value,
        }
    }

    /// Computes the value without waiting.
    pub fn sync<P: Any, T: Output + 'static>(
        resolve: impl Fn(&P, &Context<'_>) -> Result<T> + Send + Sync + 'static,
    ) -> Self {
        Self {
            code: Bound::Sync(Box::new(move |context, _| {
                parent(context.parent)
                    .and_then(|parent| resolve(parent, context))
                    .into_resolved()
            })),
            role: Role::Value,
        }
    }

    /// Computes the value with a future, which runs beside those of other fields.
    pub fn future<P: Any, T: Output + 'static>(
        resolve: impl for<'a> Fn(&'a P, &'a Context<'a>) -> BoxFuture<'a, Result<T>>
        + Send
        + Sync
        + 'static,
    ) -> Self {
        Self::awaiting(Role::Value, move |context, _| {
            Ok(erase(
                resolve(parent(context.parent)?, context),
                T::into_resolved,
            ))
        })
    }

    /// Resolves the field for many parents in one call, so that a list of rows costs one query.
    ///
    /// `key` says what a parent needs, if anything. `load` gets the distinct keys of all the parents that wait with the
    /// same arguments, and a context that has no parent. A key that it leaves out is null, or an empty
    /// list for a non-null list, or else an error. Its `Err` fails every key.
    pub fn batch<P: Any, K: Eq + Hash + Send + Sync + 'static, T: Output + 'static>(
        key: impl Fn(&P) -> Option<K> + Send + Sync + 'static,
        load: impl for<'a> Fn(&'a [K], &'a Context<'a>) -> BoxFuture<'a, Result<HashMap<K, T>>>
        + Send
        + Sync
        + 'static,
    ) -> Self {
        let load: Arc<LoadFn<K, T>> = Arc::new(load);
        Self {
            code: Bound::Async(Box::new(move |object, call| match parent(Some(object)) {
                Ok(parent) => call.join_batch(key(parent), || Box::new(load.clone())),
                Err(error) => error.into(),
            })),
            role: Role::Batch,
        }
    }

    /// Gives the events of a subscription, or the items of a list. The future sets the stream up, and may refuse to.
    ///
    /// An item that is an `Err` fails only that event or item.
    pub fn stream<P: Any, S: Stream<Item: Output> + Send + 'static>(
        resolve: impl for<'a> Fn(&'a P, &'a Context<'a>) -> BoxFuture<'a, Result<S>>
        + Send
        + Sync
        + 'static,
    ) -> Self {
        Self::awaiting(Role::Stream, move |context, _| {
            let future = resolve(parent(context.parent)?, context);
            Ok(erase(future, |stream| Resolved::Stream(Box::pin(stream))))
        })
    }

    /// A resolver that takes the parameter `supplied`, whose value is an `S`, in place of a parent.
    #[allow(dead_code, reason = "only an optional add-on calls it")]
    pub(crate) fn lookup<S: Any, T: Output + 'static>(
        supplied: &'static Supplied,
        resolve: impl for<'a> Fn(S, &'a Context<'a>) -> BoxFuture<'a, Result<T>> + Send + Sync + 'static,
    ) -> Self {
        Self::awaiting(Role::Lookup(supplied), move |context, call| {
            let value = call.take_supplied().ok_or_else(|| call.rejection())?;
            Ok(erase(resolve(value, context), T::into_resolved))
        })
    }

    fn awaiting(
        role: Role,
        start: impl for<'a> Fn(&'a Context<'a>, &mut Call<'a>) -> Result<Resolved<'a>>
        + Send
        + Sync
        + 'static,
    ) -> Self {
        let code = Bound::Async(Box::new(move |_, call| match call.context {
            Some(context) => start(context, call).unwrap_or_else(Resolved::from),
            None => call.rejected(),
        }));
        Self { code, role }
    }

    /// How a field reaches this code, once it is at `index` of `Code::bound`.
    pub(super) fn getter_at(&self, index: u32) -> Getter {
        match self.code {
            Bound::Getter(_) => Getter::Borrow(index),
            _ => Getter::Bound(index),
        }
    }

    /// Tells the field how its code must be called.
    pub(super) fn describe(&self, def: &mut FieldDef) {
        def.is_async = matches!(self.code, Bound::Async(_));
        def.takes_context = def.is_async && !matches!(self.role, Role::Batch);
        if let Role::Lookup(supplied) = self.role {
            def.supplied = Some(supplied);
        }
    }
}

impl fmt::Debug for Resolver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Resolver").finish_non_exhaustive()
    }
}

#[inline]
fn parent<P: Any>(object: Option<&dyn Object>) -> Result<&P> {
    let any_parent = (&() as &dyn Any).downcast_ref();
    let found = any_parent.or_else(|| object?.as_any()?.downcast_ref());
    found.ok_or_else(|| other_parent(type_name::<P>(), object))
}

#[cold]
fn other_parent(wanted: &str, object: Option<&dyn Object>) -> Error {
    let found = object.map_or("()", |object| object.key().rust_name());
    Error::masked(format!(
        "the resolver takes a `{wanted}` as its parent, but the parent is a `{found}`"
    ))
}

type LoadFn<K, T> =
    dyn for<'a> Fn(&'a [K], &'a Context<'a>) -> BoxFuture<'a, Result<HashMap<K, T>>> + Send + Sync;

impl<K: Eq + Hash + Sync + 'static, T: Output + 'static> BatchFn<K> for Arc<LoadFn<K, T>> {
    fn call<'a>(&'a self, keys: &'a [K], call: &mut Call<'a>) -> BatchFuture<'a> {
        match call.context {
            Some(context) => batch_later(keys, self(keys, context)),
            None => batch_rejected(call),
        }
    }
}

fn erase<'a, T: 'a>(
    future: BoxFuture<'a, Result<T>>,
    convert: fn(T) -> Resolved<'a>,
) -> Resolved<'a> {
    Resolved::future(Box::new(Erased { future, convert }))
}

struct Erased<'a, T> {
    future: BoxFuture<'a, Result<T>>,
    convert: fn(T) -> Resolved<'a>,
}

impl<'a, T> Task<'a> for Erased<'a, T> {
    fn poll_task(mut self: Pin<&mut Self>, cx: &mut task::Context<'_>) -> Poll<Resolved<'a>> {
        let polled = self.future.as_mut().poll(cx);
        polled.map(|result| result.map_or_else(Resolved::from, self.convert))
    }

    fn weight(&self) -> usize {
        size_of::<Self>() + size_of_val(&*self.future)
    }
}

impl Context<'_> {
    /// The argument `name` as a Rust value, for a run-time resolver. Take an optional one as an `Option`.
    ///
    /// # Errors
    ///
    /// The client's error if `T` refuses the value, and an internal one if the field has no such argument.
    pub fn argument_as<T: Input>(&self, name: &str) -> Result<T> {
        let index = self
            .field()
            .arguments
            .definitions
            .iter()
            .position(|def| def.name == name);
        let index = index.ok_or_else(|| {
            Error::masked(format!("`{}` has no argument `{name}`", self.field_name()))
        })?;
        T::from_field(name, self.field().arguments.get(index), self.provided.data)
            .map_err(|error| error.into_error("argument `"))
    }
}

impl Request {
    /// Sets the parent of the run-time fields of a root type. It is usually a JSON object, whose properties then
    /// answer the root fields that have no resolver. Reading it counts as reading the request's data.
    #[must_use]
    pub fn with_root(self, root: impl Output + 'static) -> Self {
        self.with_data(RootValue(Box::new(root)))
    }
}
