//! The fields `node` and `nodes`, and the checks of the lookups that they call.

use std::sync::{Arc, OnceLock};

use foldhash::HashMap;
use smol_str::SmolStr;

use super::found::{Found, Target};
use crate::base::error::{Error, InputError};
use crate::definition::{Addon, Blueprint};
use crate::language::ast::OperationKind;
use crate::macros::__private::LookupOf;
use crate::macros::{Interface, Object, resolvers};
use crate::model::pricing::Pricing;
use crate::model::{Cost, FieldDef, Model, Supplied, TypeId};
use crate::resolver::Context;
use crate::schema::SchemaBuilder;
use crate::types::{ID, global_id};

/// The interface of objects that `node` and `nodes` can fetch. Name it in `#[gql(implements(Node))]`.
///
/// [`SchemaBuilder::node_fields`] has an example.
#[derive(Debug, Interface)]
#[gql(
    description = "An object that `node` and `nodes` can fetch.",
    fields(
        /// Tells this object from every other, of any type.
        id: ID
    )
)]
#[non_exhaustive]
pub enum Node {}

impl SchemaBuilder {
    /// Adds `node(id:)` and `nodes(ids:)` to the query type. They pass each id to the lookup of its type.
    ///
    /// A lookup is a batch resolver of the query type with `#[gql(node)]`, whose keys are those of
    /// [`GlobalId`](crate::relay::GlobalId)s. It is also a field of its own, with the argument `id`. Its guards and
    /// directives, and those of the query type, run for each id as they would for that field.
    ///
    /// ```
    /// use std::collections::HashMap;
    /// use gql_core::relay::{GlobalId, Node};
    /// use gql_core::{Object, Schema, resolvers};
    ///
    /// #[derive(Object)]
    /// #[gql(implements(Node))]
    /// struct Seat {
    ///     id: GlobalId<Seat, u8>,
    /// }
    ///
    /// #[derive(Object)]
    /// struct Query;
    ///
    /// #[resolvers]
    /// impl Query {
    ///     #[gql(node)]
    ///     fn seat(keys: &[u8]) -> HashMap<u8, Seat> {
    ///         keys.iter().map(|key| (*key, Seat { id: GlobalId::new(*key) })).collect()
    ///     }
    /// }
    ///
    /// let sdl = Schema::builder(Query).node_fields().build()?.sdl();
    /// assert!(sdl.contains("seat(id: ID!): Seat") && sdl.contains("nodes(ids: [ID!]!): [Node]!"));
    /// # Ok::<(), gql_core::BuildError>(())
    /// ```
    pub fn node_fields(self) -> Self {
        self.addon(NodeFields::default())
    }
}

/// From what a type's ids start with to the name of its lookup.
type Lookups = HashMap<&'static str, SmolStr>;

#[derive(Clone, Default, Object)]
struct NodeFields {
    /// Set when the schema is built.
    #[gql(skip)]
    lookups: Arc<OnceLock<Lookups>>,
}

#[resolvers]
impl NodeFields {
    /// The object with this id, or null if there is none.
    fn node<'a>(&self, id: ID, context: &'a Context<'a>) -> Found<'a, false> {
        let target = self.target(id, context);
        Found::new([target.map_err(|error| error.in_field("id"))])
    }

    /// The objects with these ids, in their order.
    fn nodes<'a>(&self, ids: Vec<ID>, context: &'a Context<'a>) -> Found<'a, true> {
        let target = |(index, id)| {
            let target = self.target(id, context);
            target.map_err(|error| error.in_item(index).in_field("ids"))
        };
        Found::new(ids.into_iter().enumerate().map(target))
    }
}

impl NodeFields {
    /// A lookup that is hidden from the request is not in its model, so its ids are like those of no type.
    fn target<'a>(&self, id: ID, context: &'a Context<'a>) -> Result<Target<'a>, InputError> {
        let model = context.provided.model;
        let lookup = global_id::split(&id).and_then(|(prefix, _)| {
            let name = self.lookups.get()?.get(prefix.as_str())?;
            model.field(model.query, name)
        });
        let lookup = lookup.ok_or_else(|| Error::new("it is not the id of a known type"))?;
        Ok(Target::new(lookup, id, context))
    }
}

impl Addon for NodeFields {
    fn prepare(&self, blueprint: &mut Blueprint) {
        blueprint.root(OperationKind::Query, self.clone());
    }

    fn finish(&self, model: &mut Model, faults: &mut Vec<String>) {
        // If another field has the name, that is a fault already.
        if let Some(node) = model.field(model.query, "node") {
            let lookups = find_lookups(model, node.ty.named, faults);
            self.lookups.get_or_init(|| lookups);
        }
        let weight = dearest_lookup(model);
        for (id, def) in (0..).map(TypeId).zip(&mut model.types) {
            let fields = def.composite_mut().into_iter();
            for field in fields.flat_map(|it| it.fields.iter_mut()) {
                field.supplied.take_if(|it| it.details.is::<LookupOf>());
                let argument = "ids";
                let cost = match field.name.as_str() {
                    "node" if id == model.query => Cost::Fixed(weight),
                    "nodes" if id == model.query => Cost::ForEach { argument, weight },
                    _ => continue,
                };
                field.cost.get_or_insert(cost);
                // The query type's hooks run around each lookup instead, so that a refusal costs only its id.
                field.drop_outer_hooks();
            }
        }
    }
}

/// The cost is added up before any id is read, so each counts as one of the dearest type.
fn dearest_lookup(model: &Model) -> u64 {
    let fields = model
        .get(model.query)
        .composite()
        .into_iter()
        .flat_map(|it| it.fields.iter());
    let lookups = fields.filter(|field| as_lookup(field).is_some());
    let pricing = Pricing::of(model);
    lookups
        .filter_map(|lookup| pricing.of_field(lookup))
        .max()
        .unwrap_or(1)
}

fn as_lookup(field: &FieldDef) -> Option<(&'static Supplied, &'static LookupOf)> {
    let mark = field.supplied?;
    Some((mark, mark.details.downcast_ref()?))
}

fn find_lookups(model: &Model, node: TypeId, faults: &mut Vec<String>) -> Lookups {
    let (mut lookups, mut served) = (Lookups::default(), Vec::new());
    for (id, def) in (0..).map(TypeId).zip(&model.types) {
        for field in def.composite().into_iter().flat_map(|it| it.fields.iter()) {
            let Some((mark, LookupOf(ty))) = as_lookup(field) else {
                continue;
            };
            served.push(field.ty.named);
            let reason = if id != model.query {
                "only a resolver of the query type can"
            } else if field.arguments.len() > 1 {
                "has an argument, which `node` could not give it"
            } else if field.ty.is_list() || !model.is_possible_type(node, field.ty.named) {
                "its values are not objects with `#[gql(implements(Node))]`"
            } else if matches!(field.cost, Some(Cost::Computed(_))) {
                "has a function as its `cost`, which `node` could not count. Give it a number"
            } else if model.has_own_access_rule(field) {
                "has `@authenticated`, `@requiresScopes` or `@policy`, which a router would not enforce on `node`. Put that directive on the object's type"
            } else if lookups
                .insert((ty.named)().name, field.name.clone())
                .is_some()
            {
                "another resolver looks up the same ids"
            } else {
                continue;
            };
            faults.push(mark.fault(def, field, reason));
        }
    }
    for id in model
        .possible_types(node)
        .iter()
        .filter(|id| !served.contains(id))
    {
        faults.push(format!(
            "`{}` implements `Node`, but has no lookup. Give the query type a resolver for it with `#[gql(node)]`.",
            model.get(*id).name
        ));
    }
    lookups
}
