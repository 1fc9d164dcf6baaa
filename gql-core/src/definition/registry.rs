//! Finds every type that the roots lead to, and gives each an id and a name.

use std::collections::{BTreeSet, VecDeque};

use foldhash::HashMap;
use smol_str::SmolStr;

use super::annotations::Annotations;
use super::fields::FieldDraft;
use super::objects::RootPart;
use crate::base::data::TypeMap;
use crate::model::{Composite, Conventions, DirectiveDef, TypeDef, TypeId, TypeKind, TypeRef};
use crate::resolver::Code;
use crate::types::TypeNames;
use crate::types::meta::{Annotation, Body, DirectiveKind, TypeMeta, TypeUse, name_in};
use crate::types::user_error::USER_ERROR;

pub(crate) struct Registry<'a> {
    pub state: &'a TypeMap,
    pub conventions: Conventions,
    pub types: Vec<TypeDef>,
    /// What is known so far of each of `types`, at the same index.
    pub drafts: Vec<Draft>,
    pub by_name: HashMap<SmolStr, TypeId>,
    pub objects: HashMap<usize, Vec<(&'static str, TypeId)>>,
    pub directives: Vec<DirectiveDef>,
    pub roots: HashMap<TypeId, Vec<RootPart>>,
    pub code: Code,
    pub faults: Vec<String>,
    /// In place of `UserError`.
    pub user_error_name: Option<SmolStr>,
    pub access_rules: Vec<&'static str>,
    /// The directives that Rust types define.
    pub(super) directive_kinds: Vec<DirectiveKind>,
    /// The types that have been named, but not defined.
    pub(super) unresolved: BTreeSet<TypeId>,
    known: HashMap<(usize, &'static str), TypeId>,
    /// The Rust type that came first for each of `types`.
    metas: Vec<&'static TypeMeta>,
    /// Types are defined from a queue, so that a long chain of them needs no deep stack.
    undefined: VecDeque<(TypeId, &'static TypeMeta)>,
}

/// What is known of a type before the types around it are.
#[derive(Default)]
pub(crate) struct Draft {
    pub annotations: Annotations,
    pub fields: Vec<FieldDraft>,
    pub implements: Vec<TypeId>,
    /// The types in an enum's variants, and whether each is flattened.
    pub variants: Vec<(TypeId, bool)>,
}

impl<'a> Registry<'a> {
    pub fn new(state: &'a TypeMap, conventions: Conventions) -> Self {
        Self {
            state,
            conventions,
            types: Vec::new(),
            drafts: Vec::new(),
            by_name: HashMap::default(),
            objects: HashMap::default(),
            directives: Vec::new(),
            roots: HashMap::default(),
            code: Code::default(),
            faults: Vec::new(),
            user_error_name: None,
            access_rules: Vec::new(),
            directive_kinds: Vec::new(),
            unresolved: BTreeSet::new(),
            known: HashMap::default(),
            metas: Vec::new(),
            undefined: VecDeque::new(),
        }
    }

    pub fn get(&self, id: TypeId) -> &TypeDef {
        &self.types[id.0 as usize]
    }

    pub fn draft(&self, id: TypeId) -> &Draft {
        &self.drafts[id.0 as usize]
    }

    pub fn ids(&self) -> impl Iterator<Item = TypeId> + use<> {
        (0..self.types.len() as u32).map(TypeId)
    }

    /// A member's name under the schema's conventions.
    pub fn member_name(&self, own: &'static str, annotations: &[Annotation]) -> &'static str {
        name_in(self.conventions.dialect, own, annotations)
    }

    /// A type as a fault names it.
    pub fn label(&self, id: TypeId) -> String {
        let def = self.get(id);
        format!("`{}` (`{}`)", def.name, def.origin)
    }

    pub fn resolve(&mut self, ty: TypeUse) -> TypeRef {
        ty.wrap(TypeRef::named(self.named((ty.named)())))
    }

    /// The root type that `parts` make together, if there are any. Without a `name`, it has that of the first.
    pub fn root(&mut self, parts: Vec<RootPart>, name: Option<SmolStr>) -> Option<TypeId> {
        let meta = parts.first()?.meta;
        let id = match name {
            None => self.named(meta),
            Some(name) => {
                let id = self.reserve(name, meta);
                self.undefined.push_back((id, meta));
                id
            }
        };
        self.roots.insert(id, parts);
        Some(id)
    }

    /// Defines the types found so far, and all that they lead to.
    pub fn define_found(&mut self) {
        while let Some((id, meta)) = self.undefined.pop_front() {
            self.define(id, meta);
        }
    }

    /// Defines what is left, then links the types.
    pub fn finish(&mut self) {
        self.define_found();
        self.report_unresolved();
        self.link_abstract_types();
        self.complete_interfaces();
        self.cover_fields();
        self.mark_hooked_inputs();
    }

    fn named(&mut self, meta: &'static TypeMeta) -> TypeId {
        let meta = TypeNames(&self.conventions).in_place_of(meta);
        let (address, rust_name) = (address(meta), (meta.rust_name)());
        if let Some(id) = self.known.get(&(address, rust_name)) {
            return *id;
        }
        if matches!(meta.body, Body::Reference) {
            return self.refer(meta.name, rust_name);
        }
        let name = self.name_of(meta);
        let id = match self.by_name.get(&name) {
            Some(id) if self.is_instance_of(*id, meta) => *id,
            _ => self.reserve(name, meta),
        };
        self.known.insert((address, rust_name), id);
        if matches!(meta.body, Body::Object(_)) {
            self.objects
                .entry(address)
                .or_default()
                .push((rust_name, id));
        }
        // Another instance of a known type is defined too, as it may lead to new instances.
        self.undefined.push_back((id, meta));
        id
    }

    /// Whether `id` came from the same Rust item as `meta`, and took its name from the same.
    pub(super) fn is_instance_of(&self, id: TypeId, meta: &TypeMeta) -> bool {
        let origin = |meta| (address(meta), namesake(meta).map(address));
        origin(self.metas[id.0 as usize]) == origin(meta)
    }

    fn name_of(&mut self, meta: &TypeMeta) -> SmolStr {
        if let Some(part) = namesake(meta) {
            return self.name_of(part);
        }
        if let Some(name) = &self.user_error_name
            && address(meta) == address(&USER_ERROR)
        {
            return name.clone();
        }
        if !meta.has_markers() {
            for (_, ty) in meta.parameters {
                self.resolve(*ty);
            }
        }
        TypeNames(&self.conventions).of(meta).into()
    }

    pub(super) fn reserve(&mut self, name: SmolStr, meta: &'static TypeMeta) -> TypeId {
        let rust_name = (meta.rust_name)();
        let id = self.place(name.clone(), SmolStr::new_static(rust_name), meta);
        let is_standard = matches!(meta.body, Body::Builtin(_));
        if !is_standard && matches!(&*name, "Int" | "Float" | "String" | "Boolean" | "ID") {
            self.faults.push(format!(
                "`{rust_name}` is named `{name}`, which is reserved for a built-in scalar. Rename it with `#[gql(name = \"...\")]`."
            ));
        } else if let Some(other) = self.by_name.get(&name).filter(|other| **other != id) {
            self.report_clash(*other, meta);
        } else {
            self.by_name.insert(name.clone(), id);
        }
        self.types[id.0 as usize].is_builtin =
            is_standard || name.starts_with("__") && rust_name.starts_with("gql_core::");
        id
    }

    /// Gives a type its id: a new one, or the one under which it has been referred to.
    pub(super) fn place(
        &mut self,
        name: SmolStr,
        origin: SmolStr,
        meta: &'static TypeMeta,
    ) -> TypeId {
        let referred = self
            .by_name
            .get(&name)
            .copied()
            .filter(|id| self.unresolved.remove(id));
        let def = TypeDef {
            name,
            origin,
            description: None,
            kind: TypeKind::Object(Composite::default()),
            directives: Vec::new(),
            visible: None,
            is_builtin: false,
            is_run_time: false,
        };
        if let Some(id) = referred {
            (self.types[id.0 as usize], self.metas[id.0 as usize]) = (def, meta);
            return id;
        }
        self.types.push(def);
        self.drafts.push(Draft::default());
        self.metas.push(meta);
        TypeId(self.types.len() as u32 - 1)
    }

    pub(super) fn report_clash(&mut self, id: TypeId, second: &TypeMeta) {
        let (name, first) = (&self.get(id).name, self.metas[id.0 as usize]);
        let advice = if [first, second].map(address).contains(&address(&USER_ERROR)) {
            "Rename the interface with the builder's `user_error_interface`"
        } else if first.name.is_empty() {
            "Name the union with `#[gql(union = \"...\")]`"
        } else {
            "Rename one with `#[gql(name = \"...\")]`"
        };
        let (first, second) = (&self.get(id).origin, (second.rust_name)());
        self.faults.push(format!(
            "Two types are named `{name}`: `{first}` and `{second}`. {advice}."
        ));
    }
}

/// The object whose name a generic object takes whole, as in `name = "{F}"`. Being named so does not make it a type.
fn namesake(meta: &TypeMeta) -> Option<&'static TypeMeta> {
    let [(placeholder, ty)] = meta.parameters else {
        return None;
    };
    let is_object = |meta: &TypeMeta| matches!(meta.body, Body::Object(_));
    let is_whole = meta.name == *placeholder && ty.is_bare() && is_object(meta);
    Some((ty.named)()).filter(|part| is_whole && is_object(part))
}

fn address(meta: &TypeMeta) -> usize {
    std::ptr::from_ref(meta.identity).addr()
}
