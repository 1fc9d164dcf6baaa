//! Collections.

use std::borrow::Cow;
use std::collections::{BTreeSet, HashSet, LinkedList, VecDeque};
use std::hash::{BuildHasher, Hash};
use std::ops::ControlFlow;
use std::sync::Arc;

use super::meta::TypeUse;
use super::{Input, Output};
use crate::base::data::RequestData;
use crate::base::error::{Error, InputError};
use crate::base::value::Value;
use crate::resolver::{List, View};

macro_rules! output {
    ($([$($generics:tt)*] $list:ty;)*) => {$(
        impl<T: Output, $($generics)*> Output for $list {
            const OUTPUT_TYPE: TypeUse = T::OUTPUT_TYPE.list();

            fn view(&self) -> View<'_> {
                View::List(self)
            }
        }
    )*};
}

/// This walks the slice with a pattern, because an iterator would be several more functions to compile for each `T`.
macro_rules! slices {
    ($([$($generics:tt)*] $list:ty $(where $bound:path)?;)*) => {$(
        impl<T: Output $(+ $bound)?, $($generics)*> List for $list {
            fn each<'a>(&'a self, visit: &mut dyn FnMut(View<'a>) -> ControlFlow<()>) {
                let mut items: &[T] = self;
                while let [item, rest @ ..] = items
                    && let ControlFlow::Continue(()) = visit(item.view())
                {
                    items = rest;
                }
            }

            fn known_length(&self) -> usize {
                self.len()
            }
        }
    )*};
}

macro_rules! collections {
    ($([$($generics:tt)*] $list:ty;)*) => {$(
        impl<T: Output, $($generics)*> List for $list {
            fn each<'a>(&'a self, visit: &mut dyn FnMut(View<'a>) -> ControlFlow<()>) {
                _ = self.iter().try_for_each(|item| visit(item.view()));
            }

            fn known_length(&self) -> usize {
                self.len()
            }
        }
    )*};
}

slices! {
    [] Vec<T>;
    [] &[T];
    [] Box<[T]>;
    [] Arc<[T]>;
    [] Cow<'_, [T]> where Clone;
    [const N: usize] [T; N];
}

collections! {
    [] VecDeque<T>;
    [] LinkedList<T>;
    [] BTreeSet<T>;
    [S: Send + Sync] HashSet<T, S>;
}

output! {
    [] Vec<T>;
    [] &[T];
    [] Box<[T]>;
    [] Arc<[T]>;
    [const N: usize] [T; N];
    [] VecDeque<T>;
    [] LinkedList<T>;
    [] BTreeSet<T>;
    [S: Send + Sync] HashSet<T, S>;
}

impl<T: Output + Clone> Output for Cow<'_, [T]> {
    const OUTPUT_TYPE: TypeUse = T::OUTPUT_TYPE.list();

    fn view(&self) -> View<'_> {
        View::List(self)
    }
}

fn read_items<T: Input>(value: &Value, data: &RequestData) -> Result<Vec<T>, InputError> {
    let values = match value {
        Value::Null => return Err(InputError::expected("a list", value)),
        Value::List(values) => values,
        single => std::slice::from_ref(single),
    };
    let mut items = Vec::with_capacity(values.len());
    for value in values {
        // In a debug build, a `match` would keep two more copies of the item in this recursive frame.
        T::from_value(value, data)
            .map(|item| items.push(item))
            .map_err(|error| error.in_item(items.len()))?;
    }
    Ok(items)
}

fn write_items<'a, T: Input + 'a>(items: impl Iterator<Item = &'a T>) -> Option<Value> {
    Some(Value::List(
        items
            .map(|item| item.to_value().unwrap_or_default())
            .collect(),
    ))
}

macro_rules! input {
    ($([$($generics:tt)*] $list:ty = $convert:expr;)*) => {$(
        impl<$($generics)*> Input for $list {
            const INPUT_TYPE: TypeUse = T::INPUT_TYPE.list();

            fn from_value(value: &Value, data: &RequestData) -> Result<Self, InputError> {
                read_items::<T>(value, data).map($convert)
            }

            fn to_value(&self) -> Option<Value> {
                write_items(self.iter())
            }
        }
    )*};
}

input! {
    [T: Input] Vec<T> = Self::from;
    [T: Input] Box<[T]> = Self::from;
    [T: Input] Arc<[T]> = Self::from;
    [T: Input] VecDeque<T> = Self::from;
    [T: Input] LinkedList<T> = Self::from_iter;
    [T: Input + Ord] BTreeSet<T> = Self::from_iter;
    [T: Input + Eq + Hash, S: BuildHasher + Default] HashSet<T, S> = Self::from_iter;
}

impl<T: Input, const N: usize> Input for [T; N] {
    const INPUT_TYPE: TypeUse = T::INPUT_TYPE.list();

    fn from_value(value: &Value, data: &RequestData) -> Result<Self, InputError> {
        Self::try_from(read_items(value, data)?).map_err(|items: Vec<T>| {
            Error::new(format!(
                "expected a list of length {N}, found one of length {}",
                items.len()
            ))
            .into()
        })
    }

    fn to_value(&self) -> Option<Value> {
        write_items(self.iter())
    }
}
