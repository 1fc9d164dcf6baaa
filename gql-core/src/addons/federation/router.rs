//! Finds the resolver of a representation, and reads its key.

use foldhash::HashMap;

use super::field_set::{FieldSet, TYPENAME};
use super::keys::{AnyKey, KeyReader};
use super::shape::Shape;
use crate::base::error::{Error, InputError, Result, catch};
use crate::base::text::excerpt;
use crate::base::value::Value;
use crate::model::{FieldDef, TypeId};
use crate::resolver::Provided;

pub(super) struct Router {
    pub resolvers: Vec<Resolver>,
    /// Each entity's resolvable keys, largest first.
    pub routes: HashMap<TypeId, Vec<KeyRoute>>,
}

pub(super) struct Resolver {
    pub def: FieldDef,
    pub keys: KeyReader,
}

pub(super) struct KeyRoute {
    pub key: FieldSet,
    pub written: String,
    pub resolver: usize,
    pub shape: Shape,
}

/// A representation that has found its resolver.
pub(super) struct Routed {
    pub entity: TypeId,
    pub resolver: usize,
    pub key: AnyKey,
    /// The key, as hooks see it.
    pub value: Value,
}

impl Router {
    pub fn route(
        &self,
        representation: &Value,
        index: usize,
        provided: &Provided<'_>,
    ) -> Result<Routed> {
        catch(|| self.read(representation, provided))?.map_err(|error| {
            error
                .in_item(index)
                .in_field("representations")
                .into_error("argument `")
        })
    }

    fn read(&self, representation: &Value, provided: &Provided<'_>) -> Result<Routed, InputError> {
        let Some(name) = representation.get(TYPENAME).and_then(Value::as_str) else {
            return Err(InputError::expected(
                "an object with a `__typename`",
                representation,
            ));
        };
        let unknown = || {
            Error::new(format!(
                "this subgraph resolves no entity named `{}`",
                excerpt(name)
            ))
        };
        let entity = provided.model.type_named(name).ok_or_else(unknown)?;
        let routes = || self.visible_routes(entity, provided);
        // A key may hold null, but a key without nulls identifies the entity better, so it is tried first.
        let with =
            |accepts_null| routes().find(|route| route.key.is_in(representation, accepts_null));
        let Some(route) = with(false).or_else(|| with(true)) else {
            let keys: Vec<_> = routes()
                .map(|route| format!("`{}`", route.written))
                .collect();
            let incomplete =
                || Error::new(format!("a `{name}` needs the fields {}", keys.join(" or ")));
            return Err(if keys.is_empty() {
                unknown()
            } else {
                incomplete()
            }
            .into());
        };
        let value = match &route.shape {
            #[cfg(feature = "dynamic")]
            Shape::Sent(sent) => {
                super::run_time::read_key(provided.model, sent, entity, representation)?
            }
            shape => shape.cut(representation),
        };
        let read = self.resolvers[route.resolver].keys.read;
        let key = read(&value, provided.data).map_err(|error| match &route.shape {
            Shape::Field(name) => error.in_field(name),
            _ => error,
        })?;
        Ok(Routed {
            entity,
            resolver: route.resolver,
            key,
            value,
        })
    }

    /// Leaves out the keys that have a hidden field, because a lookup by one would reveal what that field holds.
    fn visible_routes(
        &self,
        entity: TypeId,
        provided: &Provided<'_>,
    ) -> impl Iterator<Item = &KeyRoute> {
        self.routes
            .get(&entity)
            .into_iter()
            .flatten()
            .filter(move |route| {
                let visible = self.resolvers[route.resolver].def.visible;
                route.key.is_visible(provided.model, entity)
                    && visible.is_none_or(|is_visible| is_visible(provided.data))
            })
    }
}
