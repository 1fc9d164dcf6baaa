//! One call of an entity resolver.

use std::slice;

use super::keys::AnyKey;
use super::router::Routed;
use crate::base::error::{Error, Result, catch_async};
use crate::base::value::Value;
use crate::execution::calls::hooks::Chain;
use crate::model::{FieldDef, Getter, InputValueDef};
use crate::resolver::{
    Arguments, Binding, Call, Context, FieldTimer, KnownSite, ObservedField, Resolved,
};

#[derive(Default)]
pub(super) struct Batch {
    keys: Vec<AnyKey>,
    values: Vec<Value>,
}

impl Batch {
    pub fn push(&mut self, routed: Routed) {
        self.keys.push(routed.key);
        self.values.push(routed.value);
    }

    pub fn len(&self) -> usize {
        self.keys.len()
    }

    /// Calls the resolver within its hooks, to which it is a field with the argument `keys`.
    pub async fn run<'a>(self, def: &'a FieldDef, entities: &'a Context<'a>) -> Resolved<'a> {
        if let Some(policy) = def.cache {
            entities.limit_caching(policy);
        }
        // `_entities` itself returns at once, so it is timed until the last of its batches is done.
        let _timer = FieldTimer::start(
            entities.provided.observer,
            ObservedField {
                model: entities.provided.model,
                parent: entities.provided.model.query,
                definition: entities.field().definition,
                path: &|| entities.path().to_vec(),
            },
        );
        let argument = InputValueDef {
            name: "keys".into(),
            ..entities.field().arguments.definitions[0].clone()
        };
        let binding = Binding::Value(Value::List(self.values));
        let arguments = Arguments {
            definitions: slice::from_ref(&argument),
            bindings: slice::from_ref(&binding),
            variables: &[],
        };
        let context = Context {
            provided: entities.provided,
            parent: entities.provided.root_part(def),
            site: &KnownSite::in_place_of(entities, def, arguments),
        };
        let resolved = async {
            catch_async(resolve(def, self.keys, entities))
                .await
                .unwrap_or_else(Into::into)
        };
        Chain::new(&context, &[]).around(resolved).await
    }
}

async fn resolve<'a>(
    def: &'a FieldDef,
    keys: Vec<AnyKey>,
    context: &'a Context<'a>,
) -> Resolved<'a> {
    let resolved = start(def, keys, context).unwrap_or_else(Into::into);
    resolved.awaited().await
}

fn start<'a>(
    def: &'a FieldDef,
    keys: Vec<AnyKey>,
    context: &'a Context<'a>,
) -> Result<Resolved<'a>> {
    let mut call = Call::within(context);
    call.supply(keys);
    let owner = context.provided.root_part(def);
    #[cfg(feature = "dynamic")]
    if let (Some(owner), Getter::Bound(index)) = (owner, def.source.getter) {
        return Ok(context.provided.code.bound[index as usize].call(owner, &mut call));
    }
    let (Some(owner), Getter::Resolver { block, index }) = (owner, def.source.getter) else {
        return Err(Error::masked(
            "an entity resolver is not part of the query type",
        ));
    };
    Ok(owner.resolve(block, index, &mut call))
}
