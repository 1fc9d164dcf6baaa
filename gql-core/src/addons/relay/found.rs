//! The result of `node` or `nodes`: each id's lookup, called as if the client had selected it.

use std::slice;

use super::Node;
use crate::base::error::{Error, InputError, catch};
use crate::base::value::Value;
use crate::execution::calls::hooks::Chain;
use crate::language::ast::SelectionId;
use crate::model::{FieldDef, Getter, Model, TypeId};
use crate::resolver::{
    Arguments, Binding, Call, Caller, Context, KnownSite, Lender, Resolved, View,
};
use crate::types::meta::TypeUse;
use crate::types::{ID, Output};

pub(super) struct Found<'a, const IS_LIST: bool> {
    targets: Vec<Result<Target<'a>, Error>>,
}

/// One id, and the field that looks it up.
pub(super) struct Target<'a> {
    lookup: &'a FieldDef,
    id: Binding,
    /// That of `node` or `nodes`.
    outer: &'a Context<'a>,
}

impl<'a, const IS_LIST: bool> Found<'a, IS_LIST> {
    pub fn new(targets: impl IntoIterator<Item = Result<Target<'a>, InputError>>) -> Self {
        let targets = targets.into_iter();
        let name = |error: InputError| error.into_error("argument `");
        Self {
            targets: targets.map(|target| target.map_err(name)).collect(),
        }
    }
}

impl<const IS_LIST: bool> Output for Found<'_, IS_LIST> {
    const OUTPUT_TYPE: TypeUse = match IS_LIST {
        true => <Vec<Option<Node>>>::OUTPUT_TYPE,
        false => <Option<Node>>::OUTPUT_TYPE,
    };

    fn view(&self) -> View<'_> {
        unreachable!("the executor takes it as a lender")
    }

    fn into_resolved<'a>(self) -> Resolved<'a>
    where
        Self: 'a,
    {
        Resolved::Lender(Box::new(self))
    }
}

impl<const IS_LIST: bool> Lender for Found<'_, IS_LIST> {
    fn lend(&self) -> Resolved<'_> {
        let mut items = self.targets.iter().map(|target| match target {
            Ok(target) => Resolved::later(target.look_up()),
            Err(error) => Resolved::Borrowed(View::Failed(error)),
        });
        match IS_LIST {
            true => Resolved::list(items),
            false => items.next().unwrap_or(Resolved::Borrowed(View::Null)),
        }
    }
}

impl<'a> Target<'a> {
    pub fn new(lookup: &'a FieldDef, id: ID, outer: &'a Context<'a>) -> Self {
        let id = Binding::Value(Value::from(String::from(id)));
        Self { lookup, id, outer }
    }

    async fn look_up(&self) -> Resolved<'_> {
        let Self { lookup, outer, .. } = *self;
        if let Some(policy) = lookup.cache {
            outer.limit_caching(policy);
        }
        let context = Context {
            provided: outer.provided,
            parent: outer.provided.root_part(lookup),
            site: &KnownSite::in_place_of(outer, lookup, self.arguments()),
        };
        Chain::new(&context, &[])
            .around(async { self.join_batch().awaited().await })
            .await
    }

    fn join_batch(&self) -> Resolved<'_> {
        let Self { lookup, outer, .. } = *self;
        let mut call = Call::within(outer);
        call.caller = Some(self);
        call.arguments = self.arguments();
        match (outer.provided.root_part(lookup), lookup.source.getter) {
            (Some(owner), Getter::Resolver { block, index }) => {
                catch(|| owner.resolve(block, index, &mut call)).unwrap_or_else(Resolved::from)
            }
            _ => call.rejected(),
        }
    }

    fn arguments(&self) -> Arguments<'_> {
        Arguments {
            definitions: &self.lookup.arguments,
            bindings: slice::from_ref(&self.id),
            variables: &[],
        }
    }
}

impl Caller for Target<'_> {
    fn parent(&self) -> TypeId {
        self.outer.provided.model.query
    }

    fn definition<'m>(&self, model: &'m Model) -> &'m FieldDef {
        let definition = model.field(model.query, &self.lookup.name);
        definition.expect("the lookup is from this model")
    }

    fn ids(&self) -> &[SelectionId] {
        self.outer.field().ids
    }

    fn has_fixed_arguments(&self) -> bool {
        false
    }
}
