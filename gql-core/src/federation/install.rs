//! Turns a schema into a subgraph as it is built.

use std::sync::{Arc, OnceLock};

use super::link::{self, Link};
use super::root::Root;
use super::router::{Resolver, Router};
use super::routes;
use crate::caching;
use crate::definition::Blueprint;
use crate::language::ast::OperationKind;
use crate::model::{FieldDef, Members, Model, TypeId};

pub(crate) struct Subgraph(Arc<OnceLock<Router>>);

impl Subgraph {
    /// Adds what must be there before the types are gathered.
    pub fn prepare(blueprint: &mut Blueprint) -> Self {
        let router = Arc::default();
        blueprint.root(
            OperationKind::Query,
            Root {
                router: Arc::clone(&router),
            },
        );
        blueprint.register_directive::<Link>();
        Self(router)
    }
}

/// Moves the entity resolvers out of the query type and behind `_entities`.
pub(crate) fn install(
    subgraph: Option<Subgraph>,
    mut model: Model,
    faults: &mut Vec<String>,
) -> Model {
    let Some(Subgraph(slot)) = subgraph else {
        report_keys(
            &model,
            "the schema is not a subgraph. Call the builder's `subgraph`",
            faults,
        );
        return model;
    };
    let resolvers = take_resolvers(&mut model);
    report_keys(&model, "only a resolver of the query type can", faults);
    let router = routes::pair(&model, resolvers, faults);
    define_entities(&mut model, &router);
    link::link_to_federation(&mut model);
    link::check_composed(&model, faults);
    slot.get_or_init(|| router);
    model
}

fn query_fields(model: &mut Model) -> &mut Members<FieldDef> {
    let query = model.types[model.query.0 as usize].composite_mut();
    &mut query.expect("the query type is an object").fields
}

fn take_resolvers(model: &mut Model) -> Vec<Resolver> {
    let fields = query_fields(model);
    let resolver = |def: &FieldDef| {
        let (keys, mut def) = (def.keys?, def.clone());
        caching::settle_entity_resolver(&mut def);
        Some(Resolver { def, keys })
    };
    let resolvers = fields.iter().filter_map(resolver).collect();
    fields.retain(|def| def.keys.is_none());
    resolvers
}

fn report_keys(model: &Model, reason: &str, faults: &mut Vec<String>) {
    for def in &model.types {
        let fields = def.composite().into_iter().flat_map(|it| it.fields.iter());
        for field in fields.filter(|field| field.keys.is_some()) {
            faults.push(format!(
                "`{}.{}` (`{}`) takes `Keys`, but {reason}.",
                def.name, field.name, def.rust_name
            ));
        }
    }
}

fn define_entities(model: &mut Model, router: &Router) {
    let is_object = |id: &TypeId| model.get(*id).is_object();
    let mut members: Vec<_> = router.routes.keys().copied().filter(is_object).collect();
    members.sort_unstable();
    let fields = query_fields(model);
    let is_ours = |def: &&mut FieldDef| def.name == "_entities" && def.arguments.len() == 1;
    let Some(field) = fields.iter_mut().find(is_ours) else {
        return;
    };
    // The query type's hooks run around each entity resolver instead, so that a refusal costs only its entities.
    field.hooks.clear();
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
