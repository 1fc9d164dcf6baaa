//! Gives each object's fields what their interfaces and their types' cache hints say about them.

use foldhash::HashMap;

use super::fields::FieldDraft;
use super::registry::Registry;
use crate::model::caching::{self, TypeHint};
use crate::model::{FieldDef, TypeId};

impl Registry<'_> {
    /// Moves the drafted fields into their types.
    pub(super) fn cover_fields(&mut self) {
        let hints: Vec<_> = self.ids().map(|id| self.cache_hint(id)).collect();
        let (objects, others): (Vec<_>, Vec<_>) =
            self.ids().partition(|id| self.get(*id).is_object());
        for id in objects.into_iter().chain(others) {
            let mut fields = std::mem::take(&mut self.drafts[id.0 as usize].fields);
            if fields.is_empty() {
                continue;
            }
            if self.get(id).is_object() {
                let faults = self.cover_by_interfaces(id, &mut fields);
                self.faults.extend(faults);
            }
            let finish = |FieldDraft {
                              mut def,
                              part_cache,
                              ..
                          }| {
                def.cache = hints[def.ty.named.0 as usize].for_field(def.cache, part_cache);
                def
            };
            self.composite(id).fields = fields.into_iter().map(finish).collect();
        }
    }

    /// An object has its own hint, and those of its interfaces.
    fn cache_hint(&self, id: TypeId) -> TypeHint {
        let own = |id: &TypeId| self.draft(*id).annotations.cache;
        let of_object = |id| caching::strictest(self.interfaces(id).iter().chain([&id]).map(own));
        let members: Vec<_> = self.possible(id).iter().copied().map(of_object).collect();
        TypeHint::new(own(&id), &members)
    }

    /// Gives an object's fields the hooks and options of its interfaces, and returns the faults that it finds.
    fn cover_by_interfaces(&self, id: TypeId, fields: &mut [FieldDraft]) -> Vec<String> {
        let (mut interfaces, mut faults) = (self.interfaces(id).to_vec(), Vec::new());
        if interfaces.is_empty() {
            return faults;
        }
        // Each interface's hooks go around those that were added before, so the most general interface must come last.
        interfaces.sort_by_key(|id| self.interfaces(*id).len());
        let places: HashMap<_, _> = fields
            .iter()
            .enumerate()
            .map(|(place, field)| (field.def.name.clone(), place))
            .collect();
        for interface in interfaces.iter().rev().map(|id| self.draft(*id)) {
            let type_hooks = interface.annotations.field_hooks();
            for declared in &interface.fields {
                let Some(place) = places.get(&declared.def.name) else {
                    continue;
                };
                let field = &mut fields[*place];
                if let (Some(own), Some(other)) = (field.def.visible, declared.def.visible)
                    && !std::ptr::fn_addr_eq(own, other)
                {
                    let object = self.get(id);
                    faults.push(format!(
                        "`{}.{}` (from `{}`) is under more than one `visible` function, with its interface's. Keep one, and call the others from it.",
                        object.name, field.def.name, object.origin,
                    ));
                }
                cover(field, &declared.def);
                field.def.outer_hooks += type_hooks.len();
                field.def.hooks.splice(..0, type_hooks.iter().cloned());
            }
        }
        faults
    }
}

fn cover(field: &mut FieldDraft, declared: &FieldDef) {
    let def = &mut field.def;
    def.hooks.splice(
        def.outer_hooks..def.outer_hooks,
        declared.hooks.iter().cloned(),
    );
    def.visible = def.visible.or(declared.visible);
    def.cost = def.cost.or(declared.cost);
    def.cache = caching::nearest(def.cache, declared.cache);
    for argument in &mut def.arguments {
        if let Some(declared) = declared
            .arguments
            .iter()
            .find(|other| other.name == argument.name)
        {
            argument.hooks.splice(..0, declared.hooks.iter().cloned());
        }
    }
}
