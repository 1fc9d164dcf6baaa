//! What a schema's builder has been given, and the steps that make a model of it.

use std::any::Any;

use smol_str::SmolStr;

use super::annotations::Site;
use super::objects::RootPart;
use super::registry::Registry;
use super::{Addon, BuildError, Header};
use crate::base::data::TypeMap;
use crate::language::ast::OperationKind;
use crate::model::{Applied, Conventions, DirectiveLocation, Memo, Model, TypeId, checks};
use crate::resolver::{Code, Object};
use crate::types::meta::{Application, DirectiveKind, MetaFn, TypeUse};
use crate::types::{
    self, Directive, Input, ObjectType, Output, SubscriptionRoot, SubscriptionType,
};

#[derive(Default)]
pub(crate) struct Blueprint {
    pub description: Option<String>,
    /// Whether the schema has `@defer` and `@stream`.
    pub incremental: bool,
    /// In place of `UserError`.
    pub user_error_name: Option<String>,
    pub conventions: Conventions,
    /// See [`Model::access_rules`].
    pub access_rules: Vec<&'static str>,
    addons: Vec<Box<dyn Addon>>,
    roots: Vec<Box<dyn Object>>,
    parts: Vec<(OperationKind, RootPart)>,
    /// The names of the root types that do not take theirs from their first part.
    root_names: Vec<(OperationKind, SmolStr)>,
    meta_part: Option<RootPart>,
    types: Vec<TypeUse>,
    directives: Vec<DirectiveKind>,
    applied: Vec<Application>,
}

pub(crate) struct Built {
    pub model: Model,
    pub code: Code,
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

    /// Sets the fields that the query type has without listing them. Their names must start with `__`.
    pub fn meta_root<T: ObjectType + 'static>(&mut self, root: T) {
        self.meta_part = Some(self.keep(T::meta, Box::new(root)));
    }

    /// Adds an add-on, in place of an earlier one of its type.
    pub fn addon<A: Addon>(&mut self, addon: A) {
        self.addons
            .retain(|other| !(&**other as &dyn Any).is::<A>());
        self.addons.push(Box::new(addon));
    }

    /// The add-on of this type, which is added before all others if there is none yet.
    #[cfg(feature = "dynamic")]
    pub fn first_addon<A: Addon + Default>(&mut self) -> &mut A {
        if !self
            .addons
            .first()
            .is_some_and(|first| (&**first as &dyn Any).is::<A>())
        {
            self.addons.insert(0, Box::new(A::default()));
        }
        let first: &mut dyn Any = &mut *self.addons[0];
        first.downcast_mut().expect("it was put first")
    }

    /// The name of a root type's first part.
    #[cfg(feature = "dynamic")]
    pub fn root_name(&self, kind: OperationKind) -> Option<String> {
        let (_, part) = self.parts.iter().find(|(other, _)| *other == kind)?;
        Some(types::TypeNames(&self.conventions).of(part.meta))
    }

    /// Puts a part without fields before the others of a root type, and gives that type `name`.
    #[cfg(feature = "dynamic")]
    pub fn lead_root(
        &mut self,
        kind: OperationKind,
        name: SmolStr,
        meta: MetaFn,
        root: Box<dyn Object>,
    ) {
        if let Some((_, first)) = self.parts.iter_mut().find(|(other, _)| *other == kind) {
            first.was_first = true;
        }
        let part = self.keep(meta, root);
        self.parts.insert(0, (kind, part));
        self.root_names.push((kind, name));
    }

    pub fn register<T: Output + ?Sized>(&mut self) {
        self.types.push(T::OUTPUT_TYPE);
    }

    pub fn register_input<T: Input>(&mut self) {
        self.types.push(T::INPUT_TYPE);
    }

    pub fn register_directive<D: Directive>(&mut self) {
        self.directives.push(types::directive_kind::<D>());
    }

    /// Puts a directive on the schema itself.
    pub fn apply<D: Directive>(&mut self, directive: D) {
        self.applied.push(types::apply(directive));
    }

    pub fn build(mut self, state: &TypeMap) -> Result<Built, BuildError> {
        let mut addons = std::mem::take(&mut self.addons);
        for addon in &addons {
            addon.prepare(&mut self);
        }
        let mut registry = Registry::new(state, self.conventions.clone());
        registry.user_error_name = self.user_error_name.take().map(Into::into);
        registry.access_rules = std::mem::take(&mut self.access_rules);
        let query = self.root_type(OperationKind::Query, &mut registry);
        let mutation = self.root_type(OperationKind::Mutation, &mut registry);
        let subscription = self.root_type(OperationKind::Subscription, &mut registry);
        let query =
            query.ok_or_else(|| BuildError::new(vec!["The schema has no query type.".into()]))?;

        registry.add_builtin_directives(self.incremental);
        let mut header = Header {
            applied: self.add_extras(&mut registry),
            description: self.description,
            query,
            mutation,
            subscription,
        };
        let typename_field = registry.typename_field();
        let meta_fields = self.meta_part.map(|part| registry.loose_fields(part));
        registry.define_found();
        for addon in &mut addons {
            addon.define(&mut registry, &mut header)?;
        }
        registry.finish();

        let mut model = Model {
            description: header.description,
            conventions: self.conventions,
            types: registry.types,
            by_name: registry.by_name,
            objects: registry.objects,
            directives: registry.directives,
            applied: header.applied,
            access_rules: registry.access_rules,
            query: header.query,
            mutation: header.mutation,
            subscription: header.subscription,
            typename_field,
            meta_fields: meta_fields.unwrap_or_default(),
            memo: Memo::default(),
            varying_types: Default::default(),
            whole: None,
        };
        let (mut code, mut faults) = (registry.code, registry.faults);
        code.roots = self.roots;
        for addon in &addons {
            addon.finish(&mut model, &mut faults);
        }
        report_bad_renames(&model.conventions, &mut faults);
        report_unsupplied(&model, &mut faults);
        let found = checks::check(&model, &|hook, input| code.hook(hook).misuse(input));
        let reworded = |fault| {
            addons
                .iter()
                .try_fold(fault, |fault, addon| addon.reword(fault))
        };
        faults.extend(
            found
                .into_iter()
                .filter_map(reworded)
                .map(|fault| fault.to_string()),
        );
        if !faults.is_empty() {
            return Err(BuildError::new(faults));
        }
        Ok(Built { model, code })
    }

    fn keep(&mut self, meta: MetaFn, root: Box<dyn Object>) -> RootPart {
        let index = self.roots.len() as u32;
        self.roots.push(root);
        RootPart {
            meta: meta(),
            index,
            was_first: false,
        }
    }

    fn root_type(&self, kind: OperationKind, registry: &mut Registry<'_>) -> Option<TypeId> {
        let parts = self.parts.iter().filter(|(other, _)| *other == kind);
        let name = self.root_names.iter().find(|(other, _)| *other == kind);
        registry.root(
            parts.map(|(_, part)| *part).collect(),
            name.map(|(_, name)| name.clone()),
        )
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
}

fn report_bad_renames(conventions: &Conventions, faults: &mut Vec<String>) {
    for chosen in (conventions.scalar_names.iter()).filter(|it| !it.is_custom_scalar) {
        faults.push(format!(
            "`{}` is not a custom scalar, so `with_scalar_name` cannot name it `{}`.",
            chosen.rust_name, chosen.name,
        ));
    }
}

/// An add-on takes the resolvers that it calls out of the model, so any that is left could never run.
fn report_unsupplied(model: &Model, faults: &mut Vec<String>) {
    for def in &model.types {
        for field in def.composite().into_iter().flat_map(|it| it.fields.iter()) {
            if let Some(supplied) = field.supplied {
                faults.push(supplied.fault(def, field, supplied.if_unclaimed));
            }
        }
    }
}
