//! Types that are known by name before anything defines them: those of run-time definitions, and `Named` ones.

use smol_str::SmolStr;

use super::registry::Registry;
use crate::model::{Identity, TypeId, TypeKind};
use crate::types::meta::{Body, TypeMeta};

static IDENTITY: Identity = Identity { is_generic: false };
static DECLARED: TypeMeta = TypeMeta::bare(&IDENTITY, || "", "?", Body::Reference);

impl Registry<'_> {
    /// The type called `name`, which may be defined later. `origin` is what names it.
    pub(super) fn refer(&mut self, name: &str, origin: &'static str) -> TypeId {
        if let Some(id) = self.by_name.get(name) {
            return *id;
        }
        let id = self.place(name.into(), SmolStr::new_static(origin), &DECLARED);
        self.by_name.insert(name.into(), id);
        self.unresolved.insert(id);
        let def = &mut self.types[id.0 as usize];
        // A scalar fits wherever the type stands, so a type that stays undefined causes only one fault.
        (def.kind, def.is_run_time) = (TypeKind::any_scalar(), true);
        id
    }

    /// The type called `name`, unless it has only been referred to.
    #[cfg(feature = "dynamic")]
    pub fn defined(&self, name: &str) -> Option<TypeId> {
        let id = self.by_name.get(name).copied();
        id.filter(|id| !self.unresolved.contains(id))
    }

    /// Takes `name` for a run-time type, if it is free. The type starts as a scalar.
    #[cfg(feature = "dynamic")]
    pub fn declare(&mut self, name: &str, origin: SmolStr) -> Option<TypeId> {
        let id = self.refer(name, "");
        self.unresolved.remove(&id).then(|| {
            self.types[id.0 as usize].origin = origin;
            id
        })
    }

    pub(super) fn report_unresolved(&mut self) {
        for draft in &mut self.drafts {
            draft
                .variants
                .retain(|(id, _)| !self.unresolved.contains(id));
        }
        for id in std::mem::take(&mut self.unresolved) {
            let def = &mut self.types[id.0 as usize];
            self.faults.push(match def.name.as_str() {
                "" => format!("A derived field has the type `{}`, which names no GraphQL type. Wrap it in a `Named`.", def.origin),
                name => format!("`{}` names the type `{name}`, which nothing defines.", def.origin),
            });
            // This keeps the checks from also faulting an empty name.
            def.name = SmolStr::new_static("Unknown");
        }
    }
}
