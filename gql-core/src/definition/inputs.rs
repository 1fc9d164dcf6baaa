//! Arguments and input objects.

use foldhash::HashMap;
use smol_str::SmolStr;

use super::annotations::Site;
use super::named_types::Owner;
use super::registry::Registry;
use crate::model::{DirectiveLocation as At, InputDef, InputValueDef, TypeId, TypeKind};
use crate::types::meta::{Annotation, Body, InputMeta, Member, TypeUse};
use crate::types::translate;

impl Registry<'_> {
    pub(super) fn input_value(
        &mut self,
        name: &'static str,
        ty: TypeUse,
        annotations: &[Annotation],
        site: &Site,
    ) -> InputValueDef {
        let name = self.member_name(name, annotations);
        let mut annotations = self.annotate(annotations, site);
        if let Some(default) = annotations.default.take() {
            match translate(default, ty, self.conventions.dialect) {
                Ok(default) => annotations.default = Some(default),
                Err(error) => self.report_invalid("The default", site, &error),
            }
        }
        InputValueDef {
            name: SmolStr::new_static(name),
            description: annotations.description.clone(),
            deprecation: annotations.deprecation.clone(),
            ty: self.resolve(ty),
            directives: annotations.applied(),
            hooks: annotations.input_hooks(),
            default: annotations.default,
            default_text: None,
        }
    }

    pub(super) fn input_object(&mut self, input: &InputMeta, owner: &Owner) -> InputDef {
        let mut def = InputDef {
            is_one_of: input.is_one_of,
            size: input.size,
            ..InputDef::default()
        };
        self.add_input_fields(input, owner, &mut def);
        def
    }

    fn add_input_fields(&mut self, input: &InputMeta, owner: &Owner, def: &mut InputDef) {
        for member in input.fields {
            match member {
                Member::Field(name, ty, annotations) => {
                    let site = Site::new(owner.member(name), At::InputFieldDefinition)
                        .with_twin(input.is_object, At::FieldDefinition);
                    def.fields
                        .push(self.input_value(name, *ty, annotations, &site));
                }
                // This recursion ends, because a struct cannot flatten itself.
                Member::Flattened(part, _) => {
                    let part = (part.named)();
                    let owner = Owner {
                        name: owner.name.clone(),
                        rust_name: (part.rust_name)(),
                    };
                    if let Body::Input(input) = &part.body {
                        self.add_input_fields(input, &owner, def);
                    }
                }
            }
        }
    }

    pub(super) fn directive_arguments(
        &mut self,
        members: &[Member],
        owner: &Owner,
    ) -> Vec<InputValueDef> {
        let mut arguments = Vec::new();
        for member in members {
            let Member::Field(name, ty, annotations) = member else {
                continue;
            };
            let label = format!("`{}({name}:)` (`{}`)", owner.name, owner.rust_name);
            let site = Site::new(label, At::ArgumentDefinition);
            let argument = self.input_value(name, *ty, annotations, &site);
            if !argument.hooks.is_empty() {
                self.faults.push(format!(
                    "{} has a directive whose `input` hook would never run, as it is the argument of a directive. Check the value in a hook of {owner}.",
                    site.label,
                ));
            }
            arguments.push(argument);
        }
        arguments
    }

    /// Sets `has_hooks`, from each input with a hook outward to those that hold it.
    pub(super) fn mark_hooked_inputs(&mut self) {
        let mut holders: HashMap<TypeId, Vec<TypeId>> = HashMap::default();
        let mut hooked = Vec::new();
        for id in self.ids() {
            let TypeKind::Input(input) = &self.get(id).kind else {
                continue;
            };
            for field in input.fields.iter() {
                holders.entry(field.ty.named).or_default().push(id);
                hooked.extend((!field.hooks.is_empty()).then_some(id));
            }
        }
        while let Some(id) = hooked.pop() {
            if let TypeKind::Input(input) = &mut self.types[id.0 as usize].kind {
                input.has_hooks = true;
            }
            hooked.extend(holders.remove(&id).unwrap_or_default());
        }
    }
}
