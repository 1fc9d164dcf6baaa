//! What `#[gql(union)]` does to a resolver's result: it finds the innermost `Result`, and shows its error as an
//! object if the variant has `#[gql(data)]`. The compiler infers the marker `M`, which keeps the impls apart.

use std::any::type_name;
use std::borrow::{Borrow, Cow};
use std::collections::{BTreeMap, HashMap, LinkedList, VecDeque};
use std::hash::Hash;
use std::marker::PhantomData;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};

use futures_core::Stream;

use super::{Awaited, Plain, Streamed, Within};
use crate::base::error::Failure;
use crate::model::Identity;
use crate::resolver::{Object, View};
use crate::types::meta::{Body, TypeMeta, TypeUse, Variant};
use crate::types::{ObjectType, Output, Partial};

/// An error with variants that are objects.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no errors that are data",
    label = "this must derive `FieldError`, with `#[gql(data)]` on it or on a variant",
    note = "to leave the wrapped error an ordinary error, remove `#[gql(data)]` from this variant"
)]
pub trait DataError: Failure {
    /// A union without a name, which has those objects.
    const OBJECTS: TypeUse;

    /// `None` for a variant that stays an error.
    fn as_object(&self) -> Option<&dyn Object>;
}

/// These tell apart an error's descriptions: that of all its objects, and that of each.
pub struct AllObjects;
pub struct Nth<const INDEX: usize>;

/// An enum that derives `Union` or `Interface`.
pub trait OneOfObjects: Output {}

macro_rules! pointers {
    ($($pointer:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T: DataError> DataError for $pointer
        where
            Self: Failure,
        {
            const OBJECTS: TypeUse = T::OBJECTS;

            fn as_object(&self) -> Option<&dyn Object> {
                T::as_object(self)
            }
        }

        impl<T: OneOfObjects> OneOfObjects for $pointer {}
    )*};
}

pointers!(Box<T>, Arc<T>);

impl<T: OneOfObjects> OneOfObjects for &T {}

/// What can stand for success in a union.
pub trait Success<M>: Output {
    /// Whether it stands for its own members.
    const IS_FLATTENED: bool;
}

pub struct Flattened;

impl<T: ObjectType + Output> Success<Plain> for T {
    const IS_FLATTENED: bool = false;
}

impl<T: OneOfObjects> Success<Flattened> for T {
    const IS_FLATTENED: bool = true;
}

impl<T: Success<M>, M> Success<Within<M>> for Option<T> {
    const IS_FLATTENED: bool = T::IS_FLATTENED;
}

impl<T: Success<M>, M> Success<Within<M>> for Partial<T> {
    const IS_FLATTENED: bool = T::IS_FLATTENED;
}

impl<T: Success<M> + Clone, M> Success<Within<M>> for Cow<'_, T> {
    const IS_FLATTENED: bool = T::IS_FLATTENED;
}

/// A `Result<T, E>`, held as `R`, whose type is a union.
pub struct ValueOrData<R, T, E, M>(R, PhantomData<(T, E)>, PhantomData<fn() -> M>);

static IDENTITY: Identity = Identity { is_generic: true };

impl<R, T: Success<M>, E: DataError, M> ValueOrData<R, T, E, M> {
    /// The field gives the union its name.
    fn meta() -> &'static TypeMeta {
        const {
            &TypeMeta {
                identity: &IDENTITY,
                rust_name: type_name::<Result<T, E>>,
                name: "",
                parameters: &[],
                annotations: &[],
                body: Body::Union(&[
                    Variant {
                        ty: T::OUTPUT_TYPE.bare(),
                        is_flattened: T::IS_FLATTENED,
                    },
                    Variant {
                        ty: E::OBJECTS,
                        is_flattened: true,
                    },
                ]),
            }
        }
    }
}

impl<R, T, E, M> Output for ValueOrData<R, T, E, M>
where
    R: Borrow<Result<T, E>> + Send + Sync,
    T: Success<M>,
    E: DataError,
{
    const OUTPUT_TYPE: TypeUse = T::OUTPUT_TYPE.around(Self::meta).fallible();

    fn view(&self) -> View<'_> {
        match self.0.borrow() {
            Ok(value) => value.view(),
            Err(error) => error.as_object().map_or(View::Failed(error), View::Object),
        }
    }
}

#[diagnostic::on_unimplemented(
    message = "`#[gql(union)]` cannot make a union of `{Self}`",
    label = "this must be or hold a `Result` of an object and an error with data",
    note = "a union holds only objects, so wrap a scalar or a list in a struct that derives `Object`, as in `struct Renamed {{ name: String }}`",
    note = "the error must derive `FieldError`, and have `#[gql(data)]` on at least one variant",
    note = "the `Result` can be in an `Option`, a `Vec`, another `Result`, a stream or the map of a batch"
)]
pub trait IntoUnion<M>: Sized {
    type Union;

    fn into_union(self) -> Self::Union;

    /// Whether it is a terminal error that is sent as data, so that the executor cannot tell.
    fn ends_stream(&self) -> bool {
        false
    }
}

/// The call that generated code makes.
pub fn into_union<T: IntoUnion<M>, M>(result: T) -> T::Union {
    result.into_union()
}

pub struct Innermost<M>(PhantomData<M>);

macro_rules! results {
    ($($holder:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T: Success<M>, E: DataError, M> IntoUnion<Innermost<M>> for $holder {
            type Union = ValueOrData<Self, T, E, M>;

            fn into_union(self) -> Self::Union {
                ValueOrData(self, PhantomData, PhantomData)
            }

            fn ends_stream(&self) -> bool {
                let result: &Result<T, E> = Borrow::borrow(self);
                result.as_ref().is_err_and(|error| is_terminal(error))
            }
        }
    )*};
}

results!(
    Result<T, E>,
    &Result<T, E>,
    Box<Result<T, E>>,
    Arc<Result<T, E>>
);

fn is_terminal(failure: &dyn Failure) -> bool {
    let mut any = false;
    failure.each(&mut |error, _| any |= error.is_terminal());
    any
}

#[diagnostic::do_not_recommend]
impl<T: IntoUnion<M>, E, M> IntoUnion<Within<M>> for Result<T, E> {
    type Union = Result<T::Union, E>;

    fn into_union(self) -> Self::Union {
        self.map(T::into_union)
    }

    fn ends_stream(&self) -> bool {
        self.as_ref().is_ok_and(T::ends_stream)
    }
}

#[diagnostic::do_not_recommend]
impl<T: IntoUnion<M>, M> IntoUnion<Within<M>> for Option<T> {
    type Union = Option<T::Union>;

    fn into_union(self) -> Self::Union {
        self.map(T::into_union)
    }

    fn ends_stream(&self) -> bool {
        self.as_ref().is_some_and(T::ends_stream)
    }
}

#[diagnostic::do_not_recommend]
impl<T: IntoUnion<M>, M> IntoUnion<Within<M>> for Partial<T> {
    type Union = Partial<T::Union>;

    fn into_union(self) -> Self::Union {
        let (value, errors) = self.into_parts();
        Partial::new(value.into_union()).with_errors(errors)
    }

    fn ends_stream(&self) -> bool {
        self.value().ends_stream()
    }
}

macro_rules! lists {
    ($([$($generics:tt)*] $list:ty => $item:ty;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*, M> IntoUnion<Within<M>> for $list
        where
            $item: IntoUnion<M>,
        {
            type Union = Vec<<$item as IntoUnion<M>>::Union>;

            fn into_union(self) -> Self::Union {
                IntoIterator::into_iter(self).map(into_union).collect()
            }
        }
    )*};
}

lists! {
    [T] Vec<T> => T;
    [T] Box<[T]> => T;
    [T] VecDeque<T> => T;
    [T] LinkedList<T> => T;
    [T, const N: usize] [T; N] => T;
    ['l, T] &'l [T] => &'l T;
    ['l, T] &'l Vec<T> => &'l T;
    ['l, T] &'l VecDeque<T> => &'l T;
}

#[diagnostic::do_not_recommend]
impl<K: Eq + Hash, T: IntoUnion<M>, S, M> IntoUnion<Within<M>> for HashMap<K, T, S> {
    type Union = HashMap<K, T::Union>;

    fn into_union(self) -> Self::Union {
        convert_values(self)
    }
}

#[diagnostic::do_not_recommend]
impl<K: Ord, T: IntoUnion<M>, M> IntoUnion<Within<M>> for BTreeMap<K, T> {
    type Union = BTreeMap<K, T::Union>;

    fn into_union(self) -> Self::Union {
        convert_values(self)
    }
}

fn convert_values<K, T: IntoUnion<M>, M, Map: FromIterator<(K, T::Union)>>(
    entries: impl IntoIterator<Item = (K, T)>,
) -> Map {
    let convert = |(key, value): (K, T)| (key, value.into_union());
    entries.into_iter().map(convert).collect()
}

/// A future whose result becomes a union.
pub struct UnionFuture<F, M>(Pin<Box<F>>, PhantomData<fn() -> M>);

/// A stream whose items become unions. It is empty after a terminal error.
pub struct UnionStream<S, M>(Option<Pin<Box<S>>>, PhantomData<fn() -> M>);

pub struct Later<Kind, M>(PhantomData<(Kind, M)>);

#[diagnostic::do_not_recommend]
impl<F: Future<Output: IntoUnion<M>>, M> IntoUnion<Later<Awaited, M>> for F {
    type Union = UnionFuture<F, M>;

    fn into_union(self) -> Self::Union {
        UnionFuture(Box::pin(self), PhantomData)
    }
}

#[diagnostic::do_not_recommend]
impl<S: Stream<Item: IntoUnion<M>>, M> IntoUnion<Later<Streamed, M>> for S {
    type Union = UnionStream<S, M>;

    fn into_union(self) -> Self::Union {
        UnionStream(Some(Box::pin(self)), PhantomData)
    }
}

impl<F: Future<Output: IntoUnion<M>>, M> Future for UnionFuture<F, M> {
    type Output = <F::Output as IntoUnion<M>>::Union;

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        self.0.as_mut().poll(cx).map(into_union)
    }
}

impl<S: Stream<Item: IntoUnion<M>>, M> Stream for UnionStream<S, M> {
    type Item = <S::Item as IntoUnion<M>>::Union;

    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        let Some(stream) = &mut self.0 else {
            return Poll::Ready(None);
        };
        let item = ready!(stream.as_mut().poll_next(cx));
        if item.as_ref().is_some_and(IntoUnion::ends_stream) {
            self.0 = None;
        }
        Poll::Ready(item.map(into_union))
    }
}
