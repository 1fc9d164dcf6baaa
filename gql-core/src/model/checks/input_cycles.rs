//! Input types that no finite value has, and defaults that never stop applying.

use foldhash::HashSet;

use super::Checker;
use crate::base::value::Value;
use crate::model::{InputValueDef, Model, TypeId, TypeKind};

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

/// Tells for each type whether a finite value of it can be written. It works outward from those that plainly can.
fn finite_types(model: &Model) -> Vec<bool> {
    // For each type, how many more of its fields must turn out finite, and the inputs that wait for it.
    let mut lacking = vec![0; model.types.len()];
    let mut waiting = vec![Vec::new(); model.types.len()];
    for (index, def) in model.types.iter().enumerate() {
        let TypeKind::Input(input) = &def.kind else {
            continue;
        };
        let is_needed = |field: &&InputValueDef| {
            !field.ty.is_list() && (input.is_one_of || !field.ty.is_nullable())
        };
        for field in input.fields.iter().filter(is_needed) {
            waiting[field.ty.named.0 as usize].push(index);
            lacking[index] += 1;
        }
        if input.is_one_of {
            lacking[index] =
                usize::from(lacking[index] > 0 && lacking[index] == input.fields.len());
        }
    }
    let mut finite: Vec<_> = (0..lacking.len())
        .filter(|index| lacking[*index] == 0)
        .collect();
    while let Some(index) = finite.pop() {
        for holder in std::mem::take(&mut waiting[index]) {
            finite.extend((lacking[holder] == 1).then_some(holder));
            lacking[holder] = lacking[holder].saturating_sub(1);
        }
    }
    lacking.into_iter().map(|count| count == 0).collect()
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
