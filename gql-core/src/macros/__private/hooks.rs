//! What hooks and guards can return.

use std::marker::PhantomData;
use std::pin::Pin;

use crate::base::error::{Error, Failure, InputError};
use crate::model::HookSet;
use crate::resolver::{Answer, Call, Context, Hooks, Step, Verdict};

pub const NO_HOOKS: HookSet = HookSet {
    before: false,
    before_is_async: false,
    after: false,
    input: false,
};

#[diagnostic::on_unimplemented(
    message = "a `before` hook cannot return `{Self}`",
    note = "return `Result<(), E>`, or `Result<Option<Answer>, E>` to answer in the resolver's place"
)]
pub trait BeforeResult: Sized {
    fn verdict(self) -> Verdict;

    fn later<'a>(future: impl Future<Output = Self> + Send + 'a) -> Step<'a> {
        Step::Pending(Box::pin(async move { future.await.verdict() }))
    }
}

#[diagnostic::do_not_recommend]
impl<E: Failure + 'static> BeforeResult for Result<(), E> {
    fn verdict(self) -> Verdict {
        self.map(|()| None::<Answer>).verdict()
    }
}

#[diagnostic::do_not_recommend]
impl<E: Failure + 'static> BeforeResult for Result<Option<Answer>, E> {
    fn verdict(self) -> Verdict {
        self.map_err(|failure| Box::new(failure) as _)
    }
}

#[diagnostic::on_unimplemented(
    message = "an `after` hook cannot return `{Self}`",
    note = "return `()` or `Result<(), E>`, and change the result with `Outcome::replace`"
)]
pub trait AfterResult: Sized {
    fn verdict(self) -> Verdict;

    fn later<'a>(future: impl Future<Output = Self> + Send + 'a) -> Step<'a> {
        Step::Pending(Box::pin(async move { future.await.verdict() }))
    }
}

#[diagnostic::do_not_recommend]
impl AfterResult for () {
    fn verdict(self) -> Verdict {
        Ok(None)
    }
}

#[diagnostic::do_not_recommend]
impl<E: Failure + 'static> AfterResult for Result<(), E> {
    fn verdict(self) -> Verdict {
        BeforeResult::verdict(self)
    }
}

#[diagnostic::on_unimplemented(
    message = "an `input` hook cannot return `{Self}`",
    note = "return `Result<(), gql_core::Error>`"
)]
pub trait InputResult {
    fn verdict(self) -> Result<(), InputError>;
}

#[diagnostic::do_not_recommend]
impl<E: Into<Error>> InputResult for Result<(), E> {
    fn verdict(self) -> Result<(), InputError> {
        self.map_err(|error| error.into().into())
    }
}

/// The step of a hook that lacks a parameter.
pub fn refused<'a>(call: &mut Call<'_>) -> Step<'a> {
    Step::Ready(Err(Box::new(call.rejection())))
}

#[diagnostic::on_unimplemented(
    message = "this cannot be a guard",
    note = "a guard is a `fn(&Context<'_>) -> Result<(), E>`, sync or async"
)]
pub trait Guard<M>: Send + Sync + 'static {
    const IS_ASYNC: bool;

    fn check<'a>(&self, context: &'a Context<'a>) -> Step<'a>;
}

pub struct Immediate<E>(PhantomData<E>);
pub struct Eventual<E>(PhantomData<E>);

#[diagnostic::do_not_recommend]
impl<F, E> Guard<Immediate<E>> for F
where
    F: Fn(&Context<'_>) -> Result<(), E> + Send + Sync + 'static,
    E: Failure + 'static,
{
    const IS_ASYNC: bool = false;

    fn check<'a>(&self, context: &'a Context<'a>) -> Step<'a> {
        Step::Ready(BeforeResult::verdict(self(context)))
    }
}

#[diagnostic::do_not_recommend]
impl<F: for<'a> AsyncCheck<'a, E> + Send + Sync + 'static, E> Guard<Eventual<E>> for F {
    const IS_ASYNC: bool = true;

    fn check<'a>(&self, context: &'a Context<'a>) -> Step<'a> {
        self.start(context)
    }
}

/// Lets the type of a guard's future depend on the context's lifetime.
pub trait AsyncCheck<'a, E> {
    fn start(&self, context: &'a Context<'a>) -> Step<'a>;
}

impl<'a, F, Checking, E> AsyncCheck<'a, E> for F
where
    F: Fn(&'a Context<'a>) -> Checking,
    Checking: Future<Output = Result<(), E>> + Send + 'a,
    E: Failure + 'static,
{
    fn start(&self, context: &'a Context<'a>) -> Step<'a> {
        BeforeResult::later(self(context))
    }
}

struct Guarded<G, M>(G, PhantomData<fn() -> M>);

impl<G: Guard<M>, M: 'static> Hooks for Guarded<G, M> {
    fn set(&self) -> HookSet {
        HookSet {
            before: true,
            before_is_async: G::IS_ASYNC,
            ..HookSet::default()
        }
    }

    fn before<'a>(&'a self, call: &mut Call<'a>) -> Step<'a> {
        match call.context {
            Some(context) => self.0.check(context),
            None => refused(call),
        }
    }
}

pub fn guard<G: Guard<M>, M: 'static>(guard: G) -> Box<dyn Hooks> {
    Box::new(Guarded(guard, PhantomData))
}

/// Tells a closure the type of its parameter.
pub fn closure_guard<E: Failure + 'static>(
    closure: fn(&Context<'_>) -> Result<(), E>,
) -> Box<dyn Hooks> {
    guard::<_, Immediate<E>>(closure)
}

type Checking<'a, E> = Pin<Box<dyn Future<Output = Result<(), E>> + Send + 'a>>;

pub fn async_closure_guard<E: Failure + 'static>(
    closure: for<'a> fn(&'a Context<'a>) -> Checking<'a, E>,
) -> Box<dyn Hooks> {
    guard::<_, Eventual<E>>(closure)
}
