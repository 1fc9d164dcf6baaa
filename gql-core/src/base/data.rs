//! What resolvers ask for by type: shared state, and per-request data.

use std::any::{Any, TypeId};
use std::borrow::Cow;
use std::fmt;
use std::ops::Deref;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::dialect::Dialect;

/// A value that all requests share, such as a database pool.
///
/// Provide it with [`SchemaBuilder::state`](crate::SchemaBuilder::state), and take it as a `&State<T>`
/// parameter. If nobody provided it, `build()` fails. Where the wrapper is in the way, as it is for sqlx, take
/// `#[gql(state)] pool: &PgPool` instead.
///
/// ```
/// use gql_core::{Object, Schema, State, resolvers};
///
/// struct Motto(String);
///
/// #[derive(Object)]
/// struct Query;
///
/// #[resolvers]
/// impl Query {
///     fn motto<'a>(&self, motto: &'a State<Motto>) -> &'a str {
///         &motto.0
///     }
/// }
///
/// assert!(Schema::builder(Query).build().is_err());
/// assert!(Schema::builder(Query).state(Motto("Onward".into())).build().is_ok());
/// // A resolver is an ordinary method.
/// assert_eq!(Query.motto(&State::new(Motto("Onward".into()))), "Onward");
/// ```
#[derive(Debug)]
pub struct State<T> {
    value: T,
}

/// A value that rides on one request, such as the signed-in user.
///
/// Provide it with [`Request::with_data`](crate::Request::with_data), and take it as an
/// `Option<&Data<T>>` parameter. With a plain `&Data<T>`, a request that lacks it gets an internal error.
///
/// ```
/// use gql_core::{Data, Object, Request, Schema, resolvers};
///
/// struct User(String);
///
/// #[derive(Object)]
/// struct Query;
///
/// #[resolvers]
/// impl Query {
///     fn me<'a>(&self, user: Option<&'a Data<User>>) -> Option<&'a str> {
///         user.map(|user| user.0.as_str())
///     }
/// }
///
/// # #[tokio::main] async fn main() {
/// let schema = Schema::builder(Query).build().unwrap();
/// let request = Request::new("{ me }").with_data(User("ada".into()));
/// assert_eq!(schema.execute(request).await.to_string(), r#"{"data":{"me":"ada"}}"#);
/// assert_eq!(schema.execute("{ me }").await.to_string(), r#"{"data":{"me":null}}"#);
/// # }
/// ```
#[derive(Debug)]
pub struct Data<T> {
    value: T,
}

macro_rules! wrapper {
    ($($wrapper:ident),*) => {$(
        impl<T> $wrapper<T> {
            /// Wraps a value, to call a resolver directly in a test.
            pub fn new(value: T) -> Self {
                Self { value }
            }
        }

        impl<T> Deref for $wrapper<T> {
            type Target = T;

            fn deref(&self) -> &T {
                &self.value
            }
        }
    )*};
}

wrapper!(State, Data);

/// A request's data: at most one value of each type. Clones share the values.
///
/// Reading it while a request runs makes the response's [`CachePolicy`](crate::CachePolicy) private.
#[derive(Clone, Default)]
pub struct RequestData {
    values: TypeMap,
    /// Present once it matters whether the values are read.
    reads: Option<Reads>,
    /// That of the schema that runs the request. It is here because every input is read with this at hand.
    pub(crate) dialect: Dialect,
}

/// Whether a request's data has been read. Clones share the answer.
#[derive(Clone, Default)]
pub(crate) struct Reads(Arc<AtomicBool>);

impl Reads {
    #[inline]
    fn note(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    fn any(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    pub fn include(&self, other: &Self) {
        if other.any() {
            self.note();
        }
    }
}

impl RequestData {
    /// No data.
    pub const fn new() -> Self {
        Self {
            values: TypeMap(Vec::new()),
            reads: None,
            dialect: Dialect::OWN,
        }
    }

    /// For reading an input outside a request.
    pub(crate) fn in_dialect(dialect: Dialect) -> Self {
        Self {
            dialect,
            ..Self::new()
        }
    }

    /// Adds a value, in place of any other of its type.
    pub fn insert<T: Send + Sync + 'static>(&mut self, value: T) {
        self.values.insert(Data::new(value));
    }

    /// The value of type `T`.
    pub fn get<T: 'static>(&self) -> Option<&T> {
        self.wrapped().map(Deref::deref)
    }

    /// Adds all the values of `other`.
    pub fn extend(&mut self, other: Self) {
        for (id, value) in other.values.0 {
            self.values.set(id, value);
        }
    }

    /// Whether there is a value of type `T`. It does not count as a read.
    #[cfg(feature = "dynamic")]
    pub(crate) fn contains<T: 'static>(&self) -> bool {
        self.values.contains(TypeId::of::<Data<T>>())
    }

    pub(crate) fn wrapped<T: 'static>(&self) -> Option<&Data<T>> {
        self.note_read();
        self.values.get()
    }

    /// A value that gql itself has put here, which says nothing about who asks.
    pub(crate) fn get_unwatched<T: 'static>(&self) -> Option<&T> {
        self.values.get::<Data<T>>().map(Deref::deref)
    }

    /// From now on, notes any read of this data or of a later clone.
    pub(crate) fn watch(&mut self) -> &Reads {
        self.reads.get_or_insert_default()
    }

    #[inline]
    pub(crate) fn note_read(&self) {
        if let Some(reads) = &self.reads {
            reads.note();
        }
    }

    pub(crate) fn was_read(&self) -> bool {
        self.reads.as_ref().is_some_and(Reads::any)
    }

    /// The same values, whose reads are not noted.
    #[inline]
    pub(crate) fn unwatched(&self) -> Cow<'_, Self> {
        match self.reads {
            None => Cow::Borrowed(self),
            Some(_) => Cow::Owned(Self {
                values: self.values.clone(),
                dialect: self.dialect,
                reads: None,
            }),
        }
    }
}

impl fmt::Debug for RequestData {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RequestData").finish_non_exhaustive()
    }
}

/// At most one value of each type. It is a list and not a hash map, because it holds a handful of entries at most.
#[derive(Clone, Default)]
pub(crate) struct TypeMap(Vec<(TypeId, Arc<dyn Any + Send + Sync>)>);

impl TypeMap {
    pub fn insert<T: Send + Sync + 'static>(&mut self, value: T) {
        self.set(TypeId::of::<T>(), Arc::new(value));
    }

    pub fn get<T: 'static>(&self) -> Option<&T> {
        self.find(TypeId::of::<T>())?.downcast_ref()
    }

    pub fn shared<T: Send + Sync + 'static>(&self) -> Option<Arc<T>> {
        self.find(TypeId::of::<T>())?.clone().downcast().ok()
    }

    pub fn contains(&self, id: TypeId) -> bool {
        self.find(id).is_some()
    }

    #[inline]
    fn find(&self, id: TypeId) -> Option<&Arc<dyn Any + Send + Sync>> {
        self.0
            .iter()
            .find(|(other, _)| *other == id)
            .map(|(_, value)| value)
    }

    fn set(&mut self, id: TypeId, value: Arc<dyn Any + Send + Sync>) {
        self.0.retain(|(other, _)| *other != id);
        self.0.push((id, value));
    }
}
