//! The schema's description of itself, served by the same executor as any other field.
//!
//! The doc comments of the `__` types are their descriptions, which clients read.

mod catalog;
mod members;
mod types;

use members::Directive;
use types::Type;

use crate::definition::{Addon, Blueprint};
use crate::macros::{Object, resolvers};
use crate::model::Model;

/// Gives the query type `__schema` and `__type`.
pub(crate) struct Introspection;

impl Addon for Introspection {
    fn prepare(&self, blueprint: &mut Blueprint) {
        blueprint.meta_root(Root);
    }
}

#[derive(Object)]
struct Root;

#[resolvers]
impl Root {
    /// The whole schema.
    #[gql(name = "__schema")]
    fn schema(&self) -> Schema {
        Schema
    }

    /// The type with this name, if there is one.
    #[gql(name = "__type")]
    fn named_type<'m>(&self, model: &'m Model, name: String) -> Option<&'m Type> {
        Some(model.catalog().named(model.type_named(&name)?))
    }
}

/// The types, directives and entry points of this service.
#[derive(Object)]
#[gql(name = "__Schema")]
struct Schema;

#[resolvers]
impl Schema {
    fn description<'m>(&self, model: &'m Model) -> Option<&'m str> {
        model.description.as_deref()
    }

    fn types<'m>(&self, model: &'m Model) -> Vec<&'m Type> {
        let catalog = model.catalog();
        catalog.all_named(&catalog.listed)
    }

    fn query_type<'m>(&self, model: &'m Model) -> &'m Type {
        model.catalog().named(model.query)
    }

    fn mutation_type<'m>(&self, model: &'m Model) -> Option<&'m Type> {
        Some(model.catalog().named(model.mutation?))
    }

    fn subscription_type<'m>(&self, model: &'m Model) -> Option<&'m Type> {
        Some(model.catalog().named(model.subscription?))
    }

    fn directives<'m>(
        &self,
        model: &'m Model,
        #[gql(default = false)] include_deprecated: bool,
    ) -> &'m Vec<Directive> {
        model.catalog().directives.get(include_deprecated)
    }
}
