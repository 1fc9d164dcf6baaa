//! What resolvers and hooks can take.

use std::any::{TypeId, type_name};

use crate::base::data::{Data, State};
use crate::base::error::{Error, InputError};
use crate::base::value::Value;
use crate::model::Model;
use crate::resolver::loader::{Batch, Loader, Registered};
use crate::resolver::{Call, Context};
use crate::types::Input;
use crate::types::meta::Need;

#[diagnostic::on_unimplemented(
    message = "a resolver cannot take `{Self}`",
    label = "neither an argument nor something that gql provides",
    note = "for an argument, derive `Input`, `Enum` or `Scalar`, and take it by value",
    note = "gql provides `&State<T>`, `&Data<T>`, `Option<&Data<T>>`, `Loader<B>` and `&Context<'_>`",
    note = "to take state without the wrapper, write `#[gql(state)]` before the parameter"
)]
pub trait Param<'a>: Sized {
    const NEED: Need;

    /// On `None`, the call holds the reason.
    fn take(call: &mut Call<'a>) -> Option<Self>;
}

#[diagnostic::on_unimplemented(
    message = "a hook cannot take `{Self}`",
    label = "not something that gql provides",
    note = "gql provides `&State<T>`, `&Data<T>`, `Option<&Data<T>>`, `Loader<B>` and `&Context<'_>`",
    note = "the directive's arguments are the fields of `self`, and the field's are in the `Context`"
)]
pub trait Injected<'a>: Sized {
    const NEED: Need;

    fn take(call: &mut Call<'a>) -> Option<Self>;
}

#[diagnostic::do_not_recommend]
impl<'a, T: Input> Param<'a> for T {
    const NEED: Need = Need::Argument(T::INPUT_TYPE);

    fn take(call: &mut Call<'a>) -> Option<Self> {
        accept(
            T::from_given(call.next_argument(), call.provided.data),
            call,
        )
    }
}

#[diagnostic::do_not_recommend]
impl<'a: 'p, 'p> Param<'a> for &'p str {
    const NEED: Need = Need::Argument(String::INPUT_TYPE);

    fn take(call: &mut Call<'a>) -> Option<Self> {
        let read = call
            .next_argument()
            .ok_or_else(InputError::missing)
            .and_then(borrow_text);
        accept(read, call)
    }
}

#[diagnostic::do_not_recommend]
impl<'a: 'p, 'p> Param<'a> for Option<&'p str> {
    const NEED: Need = Need::Argument(<Option<String>>::INPUT_TYPE);

    fn take(call: &mut Call<'a>) -> Option<Self> {
        let value = call.next_argument().filter(|value| !value.is_null());
        accept(value.map(borrow_text).transpose(), call)
    }
}

fn borrow_text(value: &Value) -> Result<&str, InputError> {
    value
        .as_str()
        .ok_or_else(|| InputError::expected("a string", value))
}

fn accept<T>(read: Result<T, InputError>, call: &mut Call<'_>) -> Option<T> {
    match read {
        Ok(value) => Some(value),
        Err(error) => {
            call.reject_argument(error);
            None
        }
    }
}

#[cold]
fn lacks(call: &mut Call<'_>, wanted: &str) {
    call.reject(Error::masked(format!("the request has no `{wanted}`")));
}

macro_rules! injected {
    ($([$($generics:tt)*] $ty:ty = $need:expr, |$call:ident| $find:expr;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<'a, $($generics)*> Injected<'a> for $ty {
            const NEED: Need = $need;

            fn take($call: &mut Call<'a>) -> Option<Self> {
                let found = $find;
                if found.is_none() {
                    lacks($call, type_name::<Self>().trim_start_matches('&'));
                }
                found
            }
        }

        #[diagnostic::do_not_recommend]
        impl<'a, $($generics)*> Param<'a> for $ty {
            const NEED: Need = $need;

            fn take(call: &mut Call<'a>) -> Option<Self> {
                Injected::take(call)
            }
        }
    )*};
}

injected! {
    [T: 'static] &'a State<T> = shared::<T, State<T>>("state"), |call| call.provided.state.get();
    [T: 'static] &'a Data<T> = Need::Request, |call| call.provided.data.wrapped();
    [T: 'static] Option<&'a Data<T>> = Need::Request, |call| Some(call.provided.data.wrapped());
    [B: Batch] Loader<B> = shared::<B, Registered<B>>("loader"), |call| loader(call);
    [] &'a Context<'a> = Need::Context, |call| call.context;
    [] &'a Model = Need::Request, |call| Some(model(call));
}

#[diagnostic::on_unimplemented(
    message = "a parameter with `#[gql(state)]` cannot be a `{Self}`",
    label = "requests share the state",
    note = "take it by reference, as in `#[gql(state)] pool: &PgPool`"
)]
pub trait PlainState<'a>: Sized {
    const NEED: Need;

    fn take(call: &mut Call<'a>) -> Option<Self>;
}

#[diagnostic::do_not_recommend]
impl<'a, T: 'static> PlainState<'a> for &'a T {
    const NEED: Need = <&State<T> as Injected>::NEED;

    fn take(call: &mut Call<'a>) -> Option<Self> {
        <&State<T> as Injected>::take(call).map(|state| &**state)
    }
}

/// `Entry` is what the builder's `method` keeps for a `T`.
const fn shared<T, Entry: 'static>(method: &'static str) -> Need {
    Need::Shared {
        id: TypeId::of::<Entry>,
        rust_name: type_name::<T>,
        method,
    }
}

fn loader<B: Batch>(call: &Call<'_>) -> Option<Loader<B>> {
    call.provided.loaders().get()
}

/// The request's data decides how much of the schema it sees, so this counts as reading it.
fn model<'a>(call: &Call<'a>) -> &'a Model {
    call.provided.data.note_read();
    call.provided.model
}
