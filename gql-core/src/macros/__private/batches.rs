//! What a batch resolver takes and returns.

use std::collections::{BTreeMap, HashMap};
use std::hash::{BuildHasher, Hash};

use crate::base::error::Failure;
use crate::resolver::{BatchFuture, BatchPointer, BatchResult, BatchValues, Call, Resolved, View};
use crate::types::Output;
use crate::types::meta::Returns;

#[diagnostic::on_unimplemented(
    message = "a batch resolver cannot take `{Self}` as its keys",
    label = "not a slice of keys",
    note = "make the first parameter a slice, such as `ids: &[i32]`",
    note = "a key must be `Eq`, `Hash`, `Send` and `Sync`, and borrow nothing"
)]
pub trait BatchKeys {
    type Key: Eq + Hash + Send + Sync + 'static;
}

#[diagnostic::do_not_recommend]
impl<K: Eq + Hash + Send + Sync + 'static> BatchKeys for &[K] {
    type Key = K;
}

/// The compiler infers the marker `M`, which keeps the impls apart.
#[diagnostic::on_unimplemented(
    message = "this batch resolver's keys are `{K}`, but `batch` gives `{Self}`",
    label = "not a key",
    note = "give the key, a reference to it, or an `Option` of either"
)]
pub trait IntoKey<K, M> {
    fn into_key(self) -> Option<K>;
}

macro_rules! keys {
    ($($marker:ident: [$($bound:path)?] $ty:ty = $convert:expr;)*) => {$(
        pub struct $marker;

        #[diagnostic::do_not_recommend]
        impl<K $(: $bound)?> IntoKey<K, $marker> for $ty {
            fn into_key(self) -> Option<K> {
                $convert(self)
            }
        }
    )*};
}

keys! {
    OwnedKey: [] K = Some;
    OptionalKey: [] Option<K> = std::convert::identity;
    LentKey: [Clone] &K = |key: &K| Some(key.clone());
    LentOptionalKey: [Clone] &Option<K> = Option::clone;
    OptionalLentKey: [Clone] Option<&K> = Option::<&K>::cloned;
}

/// Tells the compiler the type of the closure's parameter.
pub fn key_of<'p, T: ?Sized, R>(parent: &'p T, key: impl FnOnce(&'p T) -> R) -> R {
    key(parent)
}

#[diagnostic::on_unimplemented(
    message = "a batch resolver with the keys `{K}` cannot return `{Self}`",
    label = "not a map from its keys to a GraphQL output type",
    note = "return `HashMap<{K}, T>` or `BTreeMap<{K}, T>`, or a `Result` of one",
    note = "the values must borrow nothing"
)]
pub trait BatchOutput<K> {
    const RETURNS: Returns;

    fn into_values(self, keys: &[K]) -> BatchResult;
}

impl<V: Output + 'static> BatchValues for Vec<Option<V>> {
    fn value(&self, index: usize) -> Option<View<'_>> {
        self[index].as_ref().map(V::view)
    }

    fn converted<'a>(&self, index: usize) -> Option<Resolved<'a>> {
        Output::converted_value(&self[index])
    }
}

fn in_order<K, V: Output + 'static>(keys: &[K], take: impl FnMut(&K) -> Option<V>) -> BatchResult {
    Ok(Box::new(keys.iter().map(take).collect::<Vec<_>>()))
}

#[diagnostic::do_not_recommend]
impl<K: Eq + Hash, V: Output + 'static, S: BuildHasher> BatchOutput<K> for HashMap<K, V, S> {
    const RETURNS: Returns = Returns::of_batch(V::OUTPUT_TYPE);

    fn into_values(mut self, keys: &[K]) -> BatchResult {
        in_order(keys, |key| self.remove(key))
    }
}

#[diagnostic::do_not_recommend]
impl<K: Ord, V: Output + 'static> BatchOutput<K> for BTreeMap<K, V> {
    const RETURNS: Returns = Returns::of_batch(V::OUTPUT_TYPE);

    fn into_values(mut self, keys: &[K]) -> BatchResult {
        in_order(keys, |key| self.remove(key))
    }
}

#[diagnostic::do_not_recommend]
impl<K, T: BatchOutput<K>, E: Failure + 'static> BatchOutput<K> for Result<T, E> {
    const RETURNS: Returns = T::RETURNS;

    fn into_values(self, keys: &[K]) -> BatchResult {
        match self {
            Ok(values) => values.into_values(keys),
            Err(failure) => Err(Box::new(failure)),
        }
    }
}

pub fn join_batch<'a, K: Eq + Hash + Send + Sync + 'static>(
    call: &mut Call<'a>,
    key: Option<K>,
    resolver: BatchPointer<K>,
) -> Resolved<'a> {
    call.join_batch(key, || Box::new(resolver))
}

pub fn batch_now<'a, K>(keys: &[K], output: impl BatchOutput<K>) -> BatchFuture<'a> {
    Box::pin(std::future::ready(output.into_values(keys)))
}

pub fn batch_later<'a, K: Sync>(
    keys: &'a [K],
    output: impl Future<Output: BatchOutput<K>> + Send + 'a,
) -> BatchFuture<'a> {
    Box::pin(async move { output.await.into_values(keys) })
}

/// Fails the whole batch, because a parameter could not be provided.
#[cold]
pub fn batch_rejected<'a>(call: &mut Call<'a>) -> BatchFuture<'a> {
    let failure: Box<dyn Failure> = Box::new(call.rejection());
    Box::pin(std::future::ready(Err(failure)))
}
