//! Completes interfaces, so that nobody restates what the implementations already say.

use foldhash::HashMap;

use super::fields::FieldDraft;
use super::registry::Registry;
use crate::model::{FieldDef, InputValueDef, TypeId, TypeKind, TypeRef};

impl Registry<'_> {
    pub(super) fn complete_interfaces(&mut self) {
        let is_interface = |id: &TypeId| matches!(self.get(*id).kind, TypeKind::Interface(_));
        let mut interfaces: Vec<_> = self.ids().filter(is_interface).collect();
        let mut implementors: HashMap<TypeId, Vec<TypeId>> = HashMap::default();
        for id in self.ids() {
            for interface in self.interfaces(id) {
                implementors.entry(*interface).or_default().push(id);
            }
        }
        // An interface has more ancestors than any of its ancestors, so this puts those first.
        interfaces.sort_by_key(|id| self.interfaces(*id).len());
        // A run-time interface states all its fields, as SDL must.
        interfaces.retain(|id| !self.get(*id).is_run_time);
        for id in interfaces {
            self.infer_fields(id, implementors.get(&id).map_or(&[], Vec::as_slice));
            self.inherit_fields(id);
        }
    }

    pub(super) fn interfaces(&self, id: TypeId) -> &[TypeId] {
        self.get(id)
            .composite()
            .map_or(&[], |composite| &composite.interfaces)
    }

    pub(super) fn possible(&self, id: TypeId) -> &[TypeId] {
        self.get(id)
            .composite()
            .map_or(&[], |composite| &composite.possible)
    }

    fn infer_fields(&mut self, id: TypeId, implementors: &[TypeId]) {
        let mut fields = std::mem::take(&mut self.drafts[id.0 as usize].fields);
        let mut by_name: HashMap<&str, Vec<&FieldDraft>> = HashMap::default();
        for field in implementors.iter().flat_map(|id| &self.draft(*id).fields) {
            by_name.entry(&field.def.name).or_default().push(field);
        }
        let mut faults = Vec::new();
        fields.retain_mut(|field| {
            let found = by_name.get(&*field.def.name).map_or(&[][..], Vec::as_slice);
            let Err(reason) = self.infer(field, found) else { return true };
            faults.push(format!(
                "The type of the field `{name}` of {} is unknown, as {reason}. State it, as in `fields({name}: Type)`.",
                self.label(id),
                name = field.def.name,
            ));
            false
        });
        self.faults.extend(faults);
        self.drafts[id.0 as usize].fields = fields;
    }

    fn infer(&self, field: &mut FieldDraft, found: &[&FieldDraft]) -> Result<(), &'static str> {
        if field.infers_type {
            let typed = found.iter().filter(|other| !other.infers_type);
            field.def.ty =
                self.common_type(&typed.map(|other| other.def.ty).collect::<Vec<_>>())?;
        }
        let complete = found.iter().filter(|other| !other.infers_arguments);
        let complete: Vec<_> = complete.map(|other| &other.def).collect();
        if field.infers_arguments && !complete.is_empty() {
            let def = &mut field.def;
            def.arguments = common_arguments(&complete);
            def.description = def.description.take().or(agreed(
                complete.iter().map(|other| other.description.clone()),
            ));
            if complete.iter().all(|other| other.deprecation.is_some()) {
                def.deprecation = def.deprecation.take().or(complete[0].deprecation.clone());
            }
        }
        Ok(())
    }

    /// The narrowest type that each of `types` fits.
    fn common_type(&self, types: &[TypeRef]) -> Result<TypeRef, &'static str> {
        const DISAGREE: &str = "its implementations have no type in common";
        let first = *types.first().ok_or("no implementation has that field")?;
        if types.iter().any(|ty| ty.depth != first.depth) {
            return Err(DISAGREE);
        }
        let mut shared = self.interfaces(first.named).to_vec();
        shared.sort_by_key(|id| std::cmp::Reverse(self.interfaces(*id).len()));
        let mut candidates = types.iter().map(|ty| ty.named).chain(shared);
        let named = candidates.find(|wide| types.iter().all(|ty| self.is_subtype(ty.named, *wide)));
        let mut common = types
            .iter()
            .fold(first, |common, ty| common.widened_by(*ty));
        common.named = named.ok_or(DISAGREE)?;
        Ok(common)
    }

    fn is_subtype(&self, narrow: TypeId, wide: TypeId) -> bool {
        narrow == wide
            || self.interfaces(narrow).contains(&wide)
            || self.possible(wide).binary_search(&narrow).is_ok()
    }

    /// Puts the fields of an interface's own interfaces before its own, unless it restates them.
    fn inherit_fields(&mut self, id: TypeId) {
        let mut inherited: Vec<FieldDraft> = Vec::new();
        for field in self
            .interfaces(id)
            .iter()
            .flat_map(|other| &self.draft(*other).fields)
        {
            let mut present = self.draft(id).fields.iter().chain(&inherited);
            if present.all(|other| other.def.name != field.def.name) {
                // An implementation gets the hooks from the interface that declared them.
                let arguments = field.def.arguments.iter().map(without_directives).collect();
                let def = FieldDef {
                    arguments,
                    hooks: Vec::new(),
                    directives: Vec::new(),
                    ..field.def.clone()
                };
                inherited.push(FieldDraft::new(def));
            }
        }
        self.drafts[id.0 as usize].fields.splice(..0, inherited);
    }
}

/// The arguments that every one of `fields` has.
fn common_arguments(fields: &[&FieldDef]) -> Vec<InputValueDef> {
    let common = |first: &InputValueDef| {
        let all = fields.iter().map(|field| {
            field
                .arguments
                .iter()
                .find(|other| other.name == first.name)
        });
        let all: Vec<_> = all.collect::<Option<_>>()?;
        let default = agreed(all.iter().map(|argument| argument.default.as_ref())).cloned();
        let deprecation = agreed(all.iter().map(|argument| argument.deprecation.clone()));
        Some(InputValueDef {
            default,
            default_text: None,
            deprecation,
            ..without_directives(first)
        })
    };
    fields[0].arguments.iter().filter_map(common).collect()
}

fn without_directives(argument: &InputValueDef) -> InputValueDef {
    InputValueDef {
        hooks: Vec::new(),
        directives: Vec::new(),
        ..argument.clone()
    }
}

fn agreed<T: PartialEq>(mut values: impl Iterator<Item = Option<T>>) -> Option<T> {
    let first = values.next()?;
    if values.all(|other| other == first) {
        first
    } else {
        None
    }
}
