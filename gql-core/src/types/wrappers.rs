//! `Option`, `Result` and pointers.

use std::borrow::Cow;
use std::sync::Arc;

use super::meta::TypeUse;
use super::{Input, Output};
use crate::base::data::RequestData;
use crate::base::error::{Failure, InputError};
use crate::base::value::Value;
use crate::resolver::{Resolved, View};

impl<T: Output> Output for Option<T> {
    const OUTPUT_TYPE: TypeUse = T::OUTPUT_TYPE.nullable();

    fn view(&self) -> View<'_> {
        match self {
            Some(value) => value.view(),
            None => View::Null,
        }
    }

    fn into_resolved<'a>(self) -> Resolved<'a>
    where
        Self: 'a,
    {
        match self {
            Some(value) => value.into_resolved(),
            None => Resolved::Borrowed(View::Null),
        }
    }

    fn converted_value<'a>(this: &Self) -> Option<Resolved<'a>>
    where
        Self: 'a,
    {
        T::converted_value(this.as_ref()?)
    }
}

impl<T: Input> Input for Option<T> {
    const INPUT_TYPE: TypeUse = T::INPUT_TYPE.nullable();

    fn from_value(value: &Value, data: &RequestData) -> Result<Self, InputError> {
        match value {
            Value::Null => Ok(None),
            _ => T::from_value(value, data).map(Some),
        }
    }

    fn absent() -> Option<Self> {
        Some(None)
    }

    fn to_value(&self) -> Option<Value> {
        self.as_ref().map_or(Some(Value::Null), T::to_value)
    }
}

impl<T: Output, E: Failure> Output for Result<T, E> {
    const OUTPUT_TYPE: TypeUse = T::OUTPUT_TYPE.fallible();

    fn view(&self) -> View<'_> {
        match self {
            Ok(value) => value.view(),
            Err(failure) => View::Failed(failure),
        }
    }

    fn into_resolved<'a>(self) -> Resolved<'a>
    where
        Self: 'a,
    {
        match self {
            Ok(value) => value.into_resolved(),
            Err(failure) => failed(failure),
        }
    }

    fn converted_value<'a>(this: &Self) -> Option<Resolved<'a>>
    where
        Self: 'a,
    {
        T::converted_value(this.as_ref().ok()?)
    }
}

/// This is not part of `into_resolved`, so that it is compiled only once for each error type.
pub(crate) fn failed<'a>(failure: impl Failure + 'a) -> Resolved<'a> {
    Resolved::Failed(Box::new(failure))
}

impl<T: Output + ?Sized> Output for &T {
    const OUTPUT_TYPE: TypeUse = T::OUTPUT_TYPE;

    fn view(&self) -> View<'_> {
        T::view(self)
    }

    fn into_resolved<'a>(self) -> Resolved<'a>
    where
        Self: 'a,
    {
        Resolved::Borrowed(T::view(self))
    }

    fn converted_value<'a>(this: &Self) -> Option<Resolved<'a>>
    where
        Self: 'a,
    {
        T::converted_value(this)
    }
}

impl<T: Output + ToOwned<Owned: Send + Sync> + ?Sized> Output for Cow<'_, T> {
    const OUTPUT_TYPE: TypeUse = T::OUTPUT_TYPE;

    fn view(&self) -> View<'_> {
        T::view(self)
    }

    fn into_resolved<'a>(self) -> Resolved<'a>
    where
        Self: 'a,
    {
        match self {
            Cow::Borrowed(value) => value.into_resolved(),
            owned @ Cow::Owned(_) => converted_or_owned(owned),
        }
    }

    fn converted_value<'a>(this: &Self) -> Option<Resolved<'a>>
    where
        Self: 'a,
    {
        T::converted_value(this)
    }
}

/// Hooks must see the value that clients get, and cannot convert one that a box hides.
fn converted_or_owned<'a>(value: impl Output + 'a) -> Resolved<'a> {
    match Output::converted_value(&value) {
        Some(converted) => converted,
        None => Resolved::Owned(Box::new(value)),
    }
}

macro_rules! pointers {
    ($($pointer:ident),*) => {$(
        impl<T: Output + ?Sized> Output for $pointer<T> {
            const OUTPUT_TYPE: TypeUse = T::OUTPUT_TYPE;

            fn view(&self) -> View<'_> {
                T::view(self)
            }

            fn into_resolved<'a>(self) -> Resolved<'a>
            where
                Self: 'a,
            {
                converted_or_owned(self)
            }

            fn converted_value<'a>(this: &Self) -> Option<Resolved<'a>>
            where
                Self: 'a,
            {
                T::converted_value(this)
            }
        }

        impl<T: Input> Input for $pointer<T> {
            const INPUT_TYPE: TypeUse = T::INPUT_TYPE;

            fn from_value(value: &Value, data: &RequestData) -> Result<Self, InputError> {
                T::from_value(value, data).map(Self::new)
            }

            fn absent() -> Option<Self> {
                T::absent().map(Self::new)
            }

            fn to_value(&self) -> Option<Value> {
                T::to_value(self)
            }
        }
    )*};
}

pointers!(Box, Arc);
