//! What a schema's builder has been given, and the steps that make a model of it.

use super::BuildError;
use super::annotations::Site;
use super::meta::{Application, DirectiveKind, MetaFn, TypeUse};
use super::objects::RootPart;
use super::registry::Registry;
use crate::introspection::{self, LazyCatalog};
use crate::language::ast::OperationKind;
use crate::model::{Applied, DirectiveLocation, FieldDef, Members, Model, TypeId};
use crate::resolver::{Object, TypeMap};
use crate::types::{self, Directive, ObjectType, Output, SubscriptionRoot, SubscriptionType};

#[derive(Default)]
pub(crate) struct Blueprint {
    pub description: Option<String>,
    /// Whether the schema has `@defer` and `@stream`.
    pub incremental: bool,
    #[cfg(feature = "federation")]
    pub is_subgraph: bool,
    roots: Vec<Box<dyn Object>>,
    parts: Vec<(OperationKind, RootPart)>,
    types: Vec<TypeUse>,
    directives: Vec<DirectiveKind>,
    applied: Vec<Application>,
}

pub(crate) struct Built {
    pub model: Model,
    /// Indexed by `Source::root`.
    pub roots: Vec<Box<dyn Object>>,
}

impl Blueprint {
    /// Adds a part to the query or the mutation type. The first part names the type.
    pub fn root<T: ObjectType + 'static>(&mut self, kind: OperationKind, root: T) {
        let part = self.keep(T::meta, Box::new(root));
        self.parts.push((kind, part));
    }

    pub fn subscription<T: SubscriptionType + 'static>(&mut self, root: T) {
        let part = self.keep(T::meta, Box::new(SubscriptionRoot(root)));
        self.parts.push((OperationKind::Subscription, part));
    }

    pub fn register<T: Output + ?Sized>(&mut self) {
        self.types.push(T::OUTPUT_TYPE);
    }

    pub fn register_directive<D: Directive>(&mut self) {
        self.directives.push(types::directive_kind::<D>());
    }

    /// Puts a directive on the schema itself.
    pub fn apply<D: Directive>(&mut self, directive: D) {
        self.applied.push(types::apply(directive));
    }

    pub fn build(mut self, state: &TypeMap) -> Result<Built, BuildError> {
        #[cfg(feature = "federation")]
        let subgraph = self
            .is_subgraph
            .then(|| crate::federation::Subgraph::prepare(&mut self));
        let mut registry = Registry::new(state);
        let query = self.root_type(OperationKind::Query, &mut registry);
        let mutation = self.root_type(OperationKind::Mutation, &mut registry);
        let subscription = self.root_type(OperationKind::Subscription, &mut registry);
        let query =
            query.ok_or_else(|| BuildError::new(vec!["The schema has no query type.".into()]))?;

        registry.add_builtin_directives(self.incremental);
        let applied = self.add_extras(&mut registry);
        let typename_field = registry.typename_field();
        let introspection_fields = self.introspection_fields(&mut registry);
        registry.finish();

        let model = Model {
            description: self.description,
            types: registry.types,
            by_name: registry.by_name,
            objects: registry.objects,
            directives: registry.directives,
            applied,
            query,
            mutation,
            subscription,
            typename_field,
            introspection_fields,
            catalog: LazyCatalog::default(),
            varying_types: Default::default(),
        };
        let mut faults = registry.faults;
        #[cfg(feature = "federation")]
        let model = crate::federation::install(subgraph, model, &mut faults);
        faults.extend(crate::checks::check(&model));
        if !faults.is_empty() {
            return Err(BuildError::new(faults));
        }
        Ok(Built {
            model,
            roots: self.roots,
        })
    }

    fn keep(&mut self, meta: MetaFn, root: Box<dyn Object>) -> RootPart {
        let index = self.roots.len() as u32;
        self.roots.push(root);
        RootPart {
            meta: meta(),
            index,
        }
    }

    fn root_type(&self, kind: OperationKind, registry: &mut Registry<'_>) -> Option<TypeId> {
        let parts = self.parts.iter().filter(|(other, _)| *other == kind);
        registry.root(parts.map(|(_, part)| *part).collect())
    }

    /// Registers what no field leads to, and returns the schema's own directives.
    fn add_extras(&mut self, registry: &mut Registry<'_>) -> Vec<Applied> {
        for ty in &self.types {
            registry.resolve(*ty);
        }
        for directive in &self.directives {
            registry.add_directive(*directive);
        }
        let site = Site::new("the schema".into(), DirectiveLocation::Schema);
        let mut layers = Vec::new();
        for application in self.applied.drain(..) {
            registry.add_layer(application, &site, &mut layers);
        }
        layers.iter().filter_map(|layer| layer.applied()).collect()
    }

    fn introspection_fields(&mut self, registry: &mut Registry<'_>) -> Members<FieldDef> {
        let part = self.keep(introspection::Root::meta, Box::new(introspection::Root));
        registry.loose_fields(part)
    }
}
