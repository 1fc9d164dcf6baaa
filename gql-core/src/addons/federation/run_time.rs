//! Entities whose types and resolvers are defined at run time.

use super::field_set::{FieldSet, TYPENAME};
use super::keys::{AnyKey, IF_UNCLAIMED, KeyReader};
use crate::base::error::{Error, InputError};
use crate::base::value::{Map, Value};
use crate::dynamic::{AnyValue, Resolver};
use crate::execution::BoxFuture;
use crate::model::{Model, Supplied, TypeId};
use crate::plan::coercion::coerce_value;
use crate::resolver::Context;
use crate::types::Output;

static KEYS: Supplied = Supplied {
    name: "Keys",
    details: &KeyReader {
        ty: AnyValue::OUTPUT_TYPE,
        read: |value, _| Ok(Box::new(value.clone())),
    },
    if_unclaimed: IF_UNCLAIMED,
};

impl Resolver {
    /// Looks entities up for a gateway. Bind it to a type with a resolvable `@key`, such as `Product`. Needs the
    /// feature `federation`.
    ///
    /// Each key is a JSON object with `__typename`, the fields of one of the type's keys, and any that `@requires`
    /// brought, all coerced to their types. It returns one item for each key, in their order: the entity, `None` if
    /// there is none, or an `Err` that fails only that entity.
    pub fn entities<T: Output + 'static>(
        find: impl for<'a> Fn(Vec<Value>, &'a Context<'a>) -> BoxFuture<'a, Result<Vec<T>, Error>>
        + Send
        + Sync
        + 'static,
    ) -> Self {
        Self::lookup(&KEYS, move |keys: Vec<AnyKey>, context| {
            let keys = keys
                .into_iter()
                .map(|key| key.downcast().map(|key| *key).unwrap_or_default());
            find(keys.collect(), context)
        })
    }
}

/// Keeps the fields of `sent`, and coerces them as the fields of `parent`. Any of them may be null.
pub(super) fn read_key(
    model: &Model,
    sent: &FieldSet,
    parent: TypeId,
    value: &Value,
) -> Result<Value, InputError> {
    let given = match value {
        Value::Null => return Ok(Value::Null),
        Value::Object(given) => given,
        Value::List(items) => {
            let item = |(index, item)| {
                read_key(model, sent, parent, item).map_err(|error| error.in_item(index))
            };
            return items
                .iter()
                .enumerate()
                .map(item)
                .collect::<Result<_, _>>()
                .map(Value::List);
        }
        _ => return Err(InputError::expected("an object", value)),
    };
    // A set can have fragments, whose fields only the value's own type has.
    let stated = given
        .get(TYPENAME)
        .and_then(Value::as_str)
        .and_then(|name| model.type_named(name));
    let parent = stated
        .filter(|ty| model.is_possible_type(parent, *ty))
        .unwrap_or(parent);
    let mut key = Map::new();
    for name in sent.names() {
        let (Some(value), Some(field)) = (given.get(name), model.field(parent, name)) else {
            continue;
        };
        let value = match sent.get(name).filter(|below| !below.is_empty()) {
            Some(below) => read_key(model, below, field.ty.named, value),
            None => coerce_value(model, value.clone(), field.ty.nullable()),
        };
        key.push(name, value.map_err(|error| error.in_field(name))?);
    }
    Ok(Value::Object(key))
}
