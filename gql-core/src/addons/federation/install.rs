//! Turns a schema into a subgraph as it is built.

use std::sync::{Arc, OnceLock};

use super::keys::KeyReader;
use super::link::{self, Link};
use super::root::Root;
use super::router::{Resolver, Router};
use super::{access, routes};
use crate::definition::{Addon, Blueprint};
use crate::language::ast::OperationKind;
use crate::model::pricing::Pricing;
use crate::model::{Cost, FieldDef, Members, Model, TypeDef, TypeId, caching, visibility};
use crate::schema::SchemaBuilder;

impl SchemaBuilder {
    /// Makes the schema an Apollo Federation 2 subgraph, with `_service`, `_entities` and `@link`.
    /// See [`federation`](crate::federation).
    pub fn subgraph(self) -> Self {
        let builder = self.addon(Subgraph::default());
        #[cfg(feature = "dynamic")]
        let builder = builder.share_directives(link::FEDERATION, super::directives::all());
        builder.federated_traces_unless_set()
    }
}

#[derive(Default)]
struct Subgraph {
    /// The root needs it to run, but it can only be made from the complete model.
    router: Arc<OnceLock<Router>>,
}

impl Addon for Subgraph {
    fn prepare(&self, blueprint: &mut Blueprint) {
        let router = Arc::clone(&self.router);
        blueprint.root(OperationKind::Query, Root { router });
        blueprint.register_directive::<Link>();
        blueprint.access_rules = access::rust_names();
    }

    /// Moves the entity resolvers out of the query type and behind `_entities`.
    fn finish(&self, model: &mut Model, faults: &mut Vec<String>) {
        let resolvers = take_resolvers(model);
        refuse_misplaced_keys(model, faults);
        let router = routes::pair(model, resolvers, faults);
        define_entities(model, &router);
        access::refuse_on_interfaces(model, faults);
        link::link_to_federation(model, faults);
        link::check_composed(model, faults);
        self.router.get_or_init(|| router);
    }
}

fn query_fields(model: &mut Model) -> &mut Members<FieldDef> {
    let query = model.types[model.query.0 as usize].composite_mut();
    &mut query.expect("the query type is an object").fields
}

fn take_resolvers(model: &mut Model) -> Vec<Resolver> {
    let fields = query_fields(model);
    let resolver = |def: &FieldDef| {
        let (keys, mut def) = (KeyReader::of(def)?, def.clone());
        // It is no field of the model any more, so `caching::settle` will not see its hooks or its rule.
        let is_personal = !def.hooks.is_empty() || def.visible.is_some();
        def.cache = caching::personal_if(is_personal, def.cache);
        Some(Resolver { def, keys })
    };
    let resolvers = fields.iter().filter_map(resolver).collect();
    fields.retain(|def| KeyReader::of(def).is_none());
    resolvers
}

fn refuse_misplaced_keys(model: &mut Model, faults: &mut Vec<String>) {
    for def in &model.types {
        for field in def.composite().into_iter().flat_map(|it| it.fields.iter()) {
            let keys = field.supplied.filter(|_| KeyReader::of(field).is_some());
            let reason = "only a resolver of the query type can";
            faults.extend(keys.map(|keys| keys.fault(def, field, reason)));
        }
    }
    // Otherwise they would also be reported as if the schema were no subgraph.
    let composites = model.types.iter_mut().filter_map(TypeDef::composite_mut);
    for field in composites.flat_map(|it| it.fields.iter_mut()) {
        field.supplied.take_if(|it| it.details.is::<KeyReader>());
    }
}

fn define_entities(model: &mut Model, router: &Router) {
    let is_object = |id: &TypeId| model.get(*id).is_object();
    let mut members: Vec<_> = router.routes.keys().copied().filter(is_object).collect();
    members.sort_unstable();
    let hides_parts = !visibility::predicates(model).is_empty();
    let is_checked = router
        .resolvers
        .iter()
        .any(|resolver| resolver.def.is_checked);
    let pricing = Pricing::of(model);
    let weights = (router.resolvers.iter()).filter_map(|resolver| pricing.of_field(&resolver.def));
    let cost = Cost::ForEach {
        argument: "representations",
        weight: weights.max().unwrap_or(1),
    };
    let fields = query_fields(model);
    let is_ours = |def: &&mut FieldDef| def.name == "_entities" && def.arguments.len() == 1;
    let Some(field) = fields.iter_mut().find(is_ours) else {
        return;
    };
    // The query type's hooks run around each entity resolver instead, so that a refusal costs only its entities.
    field.drop_outer_hooks();
    field.is_checked = is_checked;
    field.cost.get_or_insert(cost);
    if field.cache.is_some() {
        // A hidden field of a key changes how an entity is looked up.
        field.cache = caching::personal_if(hides_parts, field.cache);
    }
    let (union, any) = (field.ty.named, field.arguments[0].ty.named);
    if members.is_empty() {
        fields.retain(|def| def.name != "_entities");
        model.by_name.retain(|_, id| ![union, any].contains(id));
        // A type that is left out keeps its id and is still checked, which an empty union would not pass.
        model.types[union.0 as usize].kind = model.get(any).kind.clone();
    } else if let Some(union) = model.types[union.0 as usize].composite_mut() {
        union.possible = members;
    }
}
