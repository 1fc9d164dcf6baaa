//! Defines the union of a resolver that has `#[gql(union)]`.

use smol_str::SmolStr;

use super::annotations::Site;
use super::registry::Registry;
use crate::model::{Composite, TypeId, TypeKind, TypeRef};
use crate::types::meta::{Body, TypeMeta, TypeUse, Variant};

impl Registry<'_> {
    /// Fields that give their unions one name share the union, if they agree on its members.
    pub(super) fn result_union(
        &mut self,
        ty: TypeUse,
        template: Option<&str>,
        field: &str,
        site: &Site,
    ) -> TypeRef {
        let meta = (ty.named)();
        let mut members = Vec::new();
        self.gather_members(meta, &mut Vec::new(), &mut members);
        let name: SmolStr = match (template, members.first()) {
            (Some(template), Some((value, _))) => {
                template.replace("{T}", &self.get(*value).name).into()
            }
            _ => default_name(field).into(),
        };
        let errors = members.iter().skip(1).map(|(id, _)| *id).collect();
        members.sort_unstable();
        members.dedup();
        let id = match self.by_name.get(&name).copied() {
            Some(other) => {
                self.require_same_union(other, meta, &members, site);
                other
            }
            None => {
                let id = self.reserve(name, meta);
                self.types[id.0 as usize].kind = TypeKind::Union(Composite {
                    errors,
                    ..Composite::default()
                });
                self.drafts[id.0 as usize].variants = members;
                id
            }
        };
        ty.wrap(TypeRef::named(id))
    }

    /// A union without a name is an error's list of objects. `opened` stops at an error that wraps itself.
    fn gather_members(
        &mut self,
        meta: &'static TypeMeta,
        opened: &mut Vec<&'static str>,
        members: &mut Vec<(TypeId, bool)>,
    ) {
        let (Body::Union(variants), rust_name) = (&meta.body, (meta.rust_name)()) else {
            return;
        };
        if opened.contains(&rust_name) {
            return;
        }
        opened.push(rust_name);
        for Variant { ty, is_flattened } in *variants {
            match (ty.named)() {
                inner if inner.name.is_empty() => self.gather_members(inner, opened, members),
                _ => members.push((self.resolve(*ty).named, *is_flattened)),
            }
        }
    }

    fn require_same_union(
        &mut self,
        other: TypeId,
        meta: &TypeMeta,
        members: &[(TypeId, bool)],
        site: &Site,
    ) {
        if !self.is_instance_of(other, meta) || self.draft(other).variants != members {
            self.faults.push(format!(
                "The union of {} has the name of another type, {}. Name it with `#[gql(union = \"...\")]`.",
                site.label,
                self.label(other),
            ));
        }
    }
}

/// `signUp` and `sign_up` both give `SignUpResult`.
fn default_name(field: &str) -> String {
    let mut name = String::new();
    for word in field.split('_') {
        let mut letters = word.chars();
        name.extend(letters.next().map(|letter| letter.to_ascii_uppercase()));
        name.extend(letters);
    }
    name + "Result"
}
