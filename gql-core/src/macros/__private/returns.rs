//! What a resolver can return. The compiler infers the marker `M`, which keeps the impls apart.

use std::marker::PhantomData;
use std::pin::{Pin, pin};
use std::task::{Context, Poll, Waker};

use futures_core::Stream;

use crate::base::error::{Error, Failure};
use crate::resolver::{Call, Items, Resolved, Task, View};
use crate::types::meta::{Returns, TypeUse};
use crate::types::{Output, failed};

pub struct Plain;
pub struct Streamed;
pub struct Awaited;
pub struct AwaitedThen<M>(PhantomData<M>);
pub struct Within<M>(PhantomData<M>);

#[diagnostic::on_unimplemented(
    message = "a resolver cannot return `{Self}`",
    label = "not a GraphQL output type",
    note = "derive `Object`, `Enum`, `Union`, `Interface` or `Scalar` for the value, and `FieldError` for the error of a `Result`",
    note = "in place of a string or a foreign error, return `gql_core::Error`, from `Error::new(\"...\")` or `.map_err(Error::internal)?`",
    note = "a result must be `Sync` as well as `Send`, and a future or a stream must be `Send`",
    note = "if this method is not a field, add `#[gql(skip)]`"
)]
pub trait Returned<M>: Sized {
    const RETURNS: Returns;
    const TYPED: Typed<Self> = (Self::RETURNS, PhantomData);

    fn now<'a>(self) -> Resolved<'a>
    where
        Self: 'a;

    fn later<'a, F: Future<Output = Self> + Send + 'a>(future: F) -> Resolved<'a>
    where
        Self: 'a;

    /// As [`Self::later`], for an `async fn` in which the macro found nothing that can wait.
    fn at_once<'a, F: Future<Output = Self> + Send + 'a>(future: F, _: &Call<'a>) -> Resolved<'a>
    where
        Self: 'a,
    {
        Self::later(future)
    }
}

#[diagnostic::do_not_recommend]
impl<T: Output> Returned<Plain> for T {
    const RETURNS: Returns = Returns {
        ty: T::OUTPUT_TYPE,
        is_async: false,
    };

    fn now<'a>(self) -> Resolved<'a>
    where
        Self: 'a,
    {
        self.into_resolved()
    }

    fn later<'a, F: Future<Output = Self> + Send + 'a>(future: F) -> Resolved<'a>
    where
        Self: 'a,
    {
        Resolved::future(Box::new(future))
    }

    fn at_once<'a, F: Future<Output = Self> + Send + 'a>(future: F, call: &Call<'a>) -> Resolved<'a>
    where
        Self: 'a,
    {
        // The executor gives a resolver its span only if it gets a future.
        if call.provided.code.traces_resolvers {
            return Resolved::future(Box::new(future));
        }
        poll_once(pin!(future))
    }
}

/// It is not generic, so that a debug build compiles it only once. An optimized one inlines the resolver through it.
#[inline]
fn poll_once<'a>(task: Pin<&mut (dyn Task<'a> + 'a)>) -> Resolved<'a> {
    match task.poll_task(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(resolved) => resolved,
        Poll::Pending => unexpected_wait(),
    }
}

#[cold]
fn unexpected_wait<'a>() -> Resolved<'a> {
    Error::masked("a resolver with no `await` is waiting").into()
}

#[diagnostic::do_not_recommend]
impl<T: Deferred<M>, M> Returned<Within<M>> for T {
    const RETURNS: Returns = Returns {
        ty: T::TYPE,
        is_async: true,
    };

    fn now<'a>(self) -> Resolved<'a>
    where
        Self: 'a,
    {
        self.start()
    }

    fn later<'a, F: Future<Output = Self> + Send + 'a>(future: F) -> Resolved<'a>
    where
        Self: 'a,
    {
        then(future, T::start)
    }
}

/// A future or a stream, maybe within a `Result` or an `Option`.
pub trait Deferred<M>: Sized {
    const TYPE: TypeUse;

    fn start<'a>(self) -> Resolved<'a>
    where
        Self: 'a;
}

impl<S: Stream<Item: Output> + Send> Deferred<Streamed> for S {
    const TYPE: TypeUse = S::Item::OUTPUT_TYPE.list();

    fn start<'a>(self) -> Resolved<'a>
    where
        Self: 'a,
    {
        Resolved::Stream(Box::pin(self))
    }
}

impl<F: Future<Output: Output> + Send> Deferred<Awaited> for F {
    const TYPE: TypeUse = F::Output::OUTPUT_TYPE;

    fn start<'a>(self) -> Resolved<'a>
    where
        Self: 'a,
    {
        Resolved::future(Box::new(self))
    }
}

impl<F: Future<Output: Deferred<M>> + Send, M> Deferred<AwaitedThen<M>> for F {
    const TYPE: TypeUse = <F::Output as Deferred<M>>::TYPE;

    fn start<'a>(self) -> Resolved<'a>
    where
        Self: 'a,
    {
        then(self, F::Output::start)
    }
}

impl<T: Deferred<M>, E: Failure, M> Deferred<Within<M>> for Result<T, E> {
    const TYPE: TypeUse = T::TYPE.fallible();

    fn start<'a>(self) -> Resolved<'a>
    where
        Self: 'a,
    {
        self.map_or_else(failed, T::start)
    }
}

impl<T: Deferred<M>, M> Deferred<Within<M>> for Option<T> {
    const TYPE: TypeUse = T::TYPE.nullable();

    fn start<'a>(self) -> Resolved<'a>
    where
        Self: 'a,
    {
        self.map_or(Resolved::Borrowed(View::Null), T::start)
    }
}

#[diagnostic::on_unimplemented(
    message = "a subscription cannot return `{Self}`",
    label = "not a stream of a GraphQL output type",
    note = "return `impl Stream<Item = T>` that is `Send`, or a `Result` of one",
    note = "an event must be `Sync` as well as `Send`",
    note = "if this method is not a field, add `#[gql(skip)]`"
)]
pub trait Events<M>: Sized {
    const RETURNS: Returns;
    const TYPED: Typed<Self> = (Self::RETURNS, PhantomData);

    fn now<'a>(self) -> Resolved<'a>
    where
        Self: 'a;

    fn later<'a, F: Future<Output = Self> + Send + 'a>(future: F) -> Resolved<'a>
    where
        Self: 'a,
    {
        then(future, Self::now)
    }
}

#[diagnostic::do_not_recommend]
impl<S: Stream<Item: Output> + Send> Events<Streamed> for S {
    const RETURNS: Returns = Returns {
        ty: S::Item::OUTPUT_TYPE,
        is_async: true,
    };

    fn now<'a>(self) -> Resolved<'a>
    where
        Self: 'a,
    {
        Resolved::Stream(Box::pin(self))
    }
}

#[diagnostic::do_not_recommend]
impl<T: Events<M>, E: Failure, M> Events<Within<M>> for Result<T, E> {
    const RETURNS: Returns = T::RETURNS;

    fn now<'a>(self) -> Resolved<'a>
    where
        Self: 'a,
    {
        self.map_or_else(failed, T::now)
    }
}

#[diagnostic::do_not_recommend]
impl<F: Future<Output: Events<M>> + Send, M> Events<AwaitedThen<M>> for F {
    const RETURNS: Returns = <F::Output as Events<M>>::RETURNS;

    fn now<'a>(self) -> Resolved<'a>
    where
        Self: 'a,
    {
        F::Output::later(self)
    }
}

/// Runs one group of a large type's resolvers.
pub fn in_own_frame<'a>(
    call: &mut Call<'a>,
    group: impl FnOnce(&mut Call<'a>) -> Resolved<'a>,
) -> Resolved<'a> {
    group(call)
}

/// Stands for a value in code that only the type checker reads.
pub fn never<T>() -> T {
    unreachable!("this call only names a type")
}

/// Names the result of a function that returns `impl Trait`.
pub const fn type_of<T>(_: fn() -> T) -> PhantomData<T> {
    PhantomData
}

pub const fn output_of<F: Future>(_: fn() -> F) -> PhantomData<F::Output> {
    PhantomData
}

/// Lets the compiler infer whose `RETURNS` is meant, for a type that has no name.
pub type Typed<T> = (Returns, PhantomData<T>);

pub const fn returns<T>(_: PhantomData<T>, typed: Typed<T>) -> Returns {
    typed.0
}

impl<'a, F: Future<Output: Output> + Send + 'a> Task<'a> for F {
    fn poll_task(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Resolved<'a>> {
        match self.poll(cx) {
            Poll::Ready(value) => Poll::Ready(value.into_resolved()),
            Poll::Pending => Poll::Pending,
        }
    }
}

impl<'a, S: Stream<Item: Output> + Send + 'a> Items<'a> for S {
    fn poll_item(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        item: &mut Option<Resolved<'a>>,
    ) -> Poll<()> {
        self.poll_next(cx)
            .map(|next| *item = next.map(Output::into_resolved))
    }
}

/// Awaits `future`, and then any future that it leads to.
fn then<'a, F: Future + Send + 'a>(
    future: F,
    erase: fn(F::Output) -> Resolved<'a>,
) -> Resolved<'a> {
    Resolved::later(async move {
        let resolved = erase(future.await);
        resolved.awaited().await
    })
}
