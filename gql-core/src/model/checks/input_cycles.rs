//! Input types that no finite value has, and defaults that never stop applying.

use foldhash::HashSet;

use super::Checker;
use crate::base::value::Value;
use crate::model::{InputDef, InputValueDef, Model, TypeId, TypeKind};

impl Checker<'_> {
    pub(super) fn input_cycles(&mut self) {
        let model = self.model;
        for (def, is_finite) in model.types.iter().zip(finite_types(model)) {
            let TypeKind::Input(input) = &def.kind else {
                continue;
            };
            self.enter(def);
            if !is_finite {
                let advice = "make a field of the cycle optional, or a list";
                self.fault(
                    &def.name,
                    format_args!(
                        "has no finite value, because its fields lead into a cycle: {advice}"
                    ),
                );
            }
            for field in input
                .fields
                .iter()
                .filter(|field| default_needs_itself(model, field))
            {
                let place = format_args!("{}.{}", def.name, field.name);
                self.fault(
                    place,
                    "has a default that leaves out a field whose default leads back to it",
                );
            }
        }
    }
}

/// Tells for each type whether a finite value of it can be written.
fn finite_types(model: &Model) -> Vec<bool> {
    let mut is_finite = vec![false; model.types.len()];
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for (index, def) in model.types.iter().enumerate().rev() {
            let ends = match &def.kind {
                TypeKind::Input(input) => input_ends(input, &is_finite),
                _ => true,
            };
            has_changed |= std::mem::replace(&mut is_finite[index], ends) != ends;
        }
    }
    is_finite
}

fn input_ends(input: &InputDef, is_finite: &[bool]) -> bool {
    let ends = |field: &InputValueDef| field.ty.is_list() || is_finite[field.ty.named.0 as usize];
    if input.is_one_of {
        input.fields.is_empty() || input.fields.iter().any(ends)
    } else {
        input
            .fields
            .iter()
            .all(|field| field.ty.is_nullable() || ends(field))
    }
}

fn default_needs_itself(model: &Model, field: &InputValueDef) -> bool {
    let Some(default) = &field.default else {
        return false;
    };
    let mut applied = HashSet::default();
    apply_defaults(model, default, field.ty.named, &mut applied);
    applied.contains(&std::ptr::from_ref(field))
}

/// Gathers the fields whose defaults are needed to complete a value.
fn apply_defaults(
    model: &Model,
    value: &Value,
    ty: TypeId,
    applied: &mut HashSet<*const InputValueDef>,
) {
    match (value, &model.get(ty).kind) {
        (Value::List(items), _) => items
            .iter()
            .for_each(|item| apply_defaults(model, item, ty, applied)),
        (Value::Object(map), TypeKind::Input(input)) => {
            for field in input.fields.iter() {
                let default = || field.default.as_ref().filter(|_| applied.insert(field));
                if let Some(value) = map.get(&field.name).or_else(default) {
                    apply_defaults(model, value, field.ty.named, applied);
                }
            }
        }
        _ => {}
    }
}
