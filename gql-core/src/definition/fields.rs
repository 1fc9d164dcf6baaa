//! One output field, from a struct's field or a method.

use smol_str::SmolStr;

use super::annotations::{Layer, Site};
use super::named_types::Owner;
use super::registry::{Draft, Registry};
use crate::base::cache_policy::CachePolicy;
use crate::model::{DirectiveLocation as At, FieldDef, Getter, Source};
use crate::types::Output;
use crate::types::meta::{
    Annotation, Body, InterfaceField, InterfaceMeta, Method, Need, Parameter, TypeUse,
};

pub(crate) struct FieldDraft {
    pub def: FieldDef,
    /// The hint of the part that the field comes from.
    pub part_cache: Option<CachePolicy>,
    /// An interface field whose type comes from the implementations.
    pub infers_type: bool,
    /// An interface field whose arguments come from the implementations.
    pub infers_arguments: bool,
}

impl FieldDraft {
    pub fn new(def: FieldDef) -> Self {
        Self {
            def,
            part_cache: None,
            infers_type: false,
            infers_arguments: false,
        }
    }
}

impl Registry<'_> {
    pub(super) fn draft_interface(
        &mut self,
        interface: &InterfaceMeta,
        owner: &Owner,
        draft: &mut Draft,
    ) {
        for InterfaceField {
            name,
            ty,
            arguments,
            annotations,
        } in interface.fields
        {
            let site = Site::new(owner.member(name), At::FieldDefinition);
            let (mut def, _) = self.field(name, ty.unwrap_or(str::OUTPUT_TYPE), annotations, &site);
            self.add_parameters(&mut def, arguments.unwrap_or_default(), owner, &site);
            draft.fields.push(FieldDraft {
                infers_type: ty.is_none(),
                infers_arguments: arguments.is_none(),
                ..FieldDraft::new(def)
            });
        }
        for method in interface.methods {
            draft
                .fields
                .push(FieldDraft::new(self.method(method, owner).0));
        }
        draft.implements = interface
            .implements
            .iter()
            .map(|ty| self.resolve(*ty).named)
            .collect();
    }

    pub fn typename_field(&mut self) -> FieldDef {
        let annotations = &[Annotation::Description("The name of the object's type.")];
        self.field(
            "__typename",
            str::OUTPUT_TYPE,
            annotations,
            &Site::new(String::new(), At::FieldDefinition),
        )
        .0
    }

    /// A field with no source yet.
    pub(super) fn field(
        &mut self,
        name: &'static str,
        ty: TypeUse,
        annotations: &[Annotation],
        site: &Site,
    ) -> (FieldDef, Vec<Layer>) {
        let name = self.member_name(name, annotations);
        let annotations = self.annotate(annotations, site);
        let is_checked = matches!((ty.named)().body, Body::Reference);
        let mut ty = match annotations.union {
            Some(template) => self.result_union(ty, template, name, site),
            None => self.resolve(ty),
        };
        if annotations.non_null_items && !ty.is_list() {
            self.faults.push(format!(
                "{} has `non_null_items`, but is not a list.",
                site.label
            ));
        }
        if annotations.non_null_items || self.conventions.non_null_items {
            ty = ty.with_non_null_items();
        }
        let def = FieldDef {
            name: SmolStr::new_static(name),
            description: annotations.description.clone(),
            deprecation: annotations.deprecation.clone(),
            ty,
            arguments: Vec::new(),
            directives: annotations.applied(),
            hooks: annotations.field_hooks(),
            outer_hooks: 0,
            source: Source {
                root: None,
                through: Box::default(),
                getter: Getter::None,
            },
            is_async: false,
            takes_context: false,
            is_checked,
            supplied: None,
            visible: annotations.visible,
            cost: annotations.cost,
            cache: annotations.cache,
        };
        (def, annotations.layers)
    }

    pub(super) fn method(&mut self, method: &Method, owner: &Owner) -> (FieldDef, Vec<Layer>) {
        let site = Site::new(owner.member(method.name), At::FieldDefinition);
        let (mut def, layers) =
            self.field(method.name, method.returns.ty, method.annotations, &site);
        def.is_async = method.returns.is_async;
        self.add_parameters(&mut def, method.parameters, owner, &site);
        (def, layers)
    }

    fn add_parameters(
        &mut self,
        def: &mut FieldDef,
        parameters: &[Parameter],
        owner: &Owner,
        site: &Site,
    ) {
        for Parameter(name, need, annotations) in parameters {
            match need {
                Need::Argument(_) if name.is_empty() => self.faults.push(format!(
                    "An argument of {} is a pattern, so it has no name. Give it one with `#[gql(name = \"...\")]`.",
                    site.label,
                )),
                Need::Argument(ty) => {
                    let label = owner.member(&format!("{}({name}:)", def.name));
                    def.arguments.push(self.input_value(name, *ty, annotations, &Site::new(label, At::ArgumentDefinition)));
                }
                _ if annotations.iter().any(|annotation| matches!(annotation, Annotation::Directive(_))) => self.faults.push(format!(
                    "The parameter `{name}` of {} has a directive, but is not an argument.",
                    site.label,
                )),
                Need::Context => def.takes_context = true,
                Need::Supplied(supplied) => {
                    if def.supplied.replace(supplied).is_some() {
                        self.faults.push(format!("{} takes `{}` twice. Write a resolver for each.", site.label, supplied.name));
                    }
                }
                _ => self.check_provided(*need, &site.label),
            }
        }
    }
}
