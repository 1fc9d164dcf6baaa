use std::any::Any;
use std::ops::Deref;

use crate::base::data::RequestData;
use crate::base::error::InputError;
use crate::base::value::Value;
use crate::macros::__private::Param;
use crate::model::{FieldDef, Supplied};
use crate::resolver::Call;
use crate::types::Input;
use crate::types::meta::{Need, TypeUse};

/// The keys of the entities that a gateway asks for.
///
/// A resolver of the query type that takes them is an entity resolver, and not a field. It returns a list with
/// one item for each key, in their order: the entity, `None` if there is none, or an `Err` that fails only that
/// entity. Like any resolver it can be async, take state, request data and loaders, and have guards.
///
/// `K` is a struct that derives [`Input`](macro@crate::Input) and has the fields of one of the entity's
/// [`Key`](super::Key)s. The fields that [`Requires`](super::Requires) brings go there too, as `Option`s.
/// For a key of one field, `K` can also be that field's type.
///
/// ```
/// use gql_core::federation::{Key, Keys};
/// use gql_core::{Input, Object, Schema, resolvers};
///
/// #[derive(Object)]
/// #[gql(directive = Key::new("row number"))]
/// struct Seat {
///     row: i32,
///     number: i32,
/// }
///
/// #[derive(Input)]
/// struct SeatKey {
///     row: i32,
///     number: i32,
/// }
///
/// #[derive(Object)]
/// struct Query;
///
/// #[resolvers]
/// impl Query {
///     fn seats(&self, keys: Keys<SeatKey>) -> Vec<Option<Seat>> {
///         keys.into_iter().map(|SeatKey { row, number }| (row < 30).then_some(Seat { row, number })).collect()
///     }
/// }
///
/// Schema::builder(Query).subgraph().build()?;
/// // It is an ordinary method.
/// assert!(Query.seats(vec![SeatKey { row: 31, number: 1 }].into())[0].is_none());
/// # Ok::<(), gql_core::BuildError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Keys<K>(Vec<K>);

impl<K> From<Vec<K>> for Keys<K> {
    fn from(keys: Vec<K>) -> Self {
        Self(keys)
    }
}

impl<K> Deref for Keys<K> {
    type Target = [K];

    fn deref(&self) -> &[K] {
        &self.0
    }
}

impl<K> IntoIterator for Keys<K> {
    type Item = K;
    type IntoIter = std::vec::IntoIter<K>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl<'k, K> IntoIterator for &'k Keys<K> {
    type Item = &'k K;
    type IntoIter = std::slice::Iter<'k, K>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.iter()
    }
}

pub(super) const IF_UNCLAIMED: &str = "the schema is not a subgraph. Call the builder's `subgraph`";

pub(super) type AnyKey = Box<dyn Any + Send>;

/// Reads keys one at a time, so that a malformed one fails alone.
#[derive(Clone, Copy)]
pub(super) struct KeyReader {
    pub ty: TypeUse,
    pub read: fn(&Value, &RequestData) -> Result<AnyKey, InputError>,
}

impl KeyReader {
    /// Whether it is a run-time resolver's, which takes any key as JSON.
    pub fn takes_any_key(self) -> bool {
        (self.ty.named)().name.is_empty()
    }

    /// Present if `field` is an entity resolver.
    pub fn of(field: &FieldDef) -> Option<Self> {
        field.supplied?.details.downcast_ref().copied()
    }
}

#[diagnostic::do_not_recommend]
impl<'a, K: Input + Send + 'static> Param<'a> for Keys<K> {
    const NEED: Need = Need::Supplied(&Supplied {
        name: "Keys",
        details: &KeyReader {
            ty: K::INPUT_TYPE,
            read: |value, data| Ok(Box::new(K::from_value(value, data)?)),
        },
        if_unclaimed: IF_UNCLAIMED,
    });

    fn take(call: &mut Call<'a>) -> Option<Self> {
        let keys = call.take_supplied::<Vec<AnyKey>>()?.into_iter();
        keys.map(|key| Some(*key.downcast().ok()?))
            .collect::<Option<_>>()
            .map(Self)
    }
}
