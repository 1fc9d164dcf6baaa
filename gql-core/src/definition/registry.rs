//! Finds every type that the roots lead to, and gives each an id and a name.

use std::collections::VecDeque;

use foldhash::HashMap;
use smol_str::SmolStr;

use super::annotations::{Annotations, Site};
use super::meta::{Body, BuiltinScalar, EnumValue, TypeMeta, TypeUse, Variant};
use super::objects::{FieldDraft, RootPart};
use crate::model::{
    Composite, DirectiveDef, DirectiveLocation, EnumValueDef, ScalarDef, TypeDef, TypeId, TypeKind,
    TypeRef,
};
use crate::resolver::TypeMap;

pub(super) struct Registry<'a> {
    pub state: &'a TypeMap,
    pub types: Vec<TypeDef>,
    /// Beside `types`.
    pub drafts: Vec<Draft>,
    pub by_name: HashMap<SmolStr, TypeId>,
    pub objects: HashMap<usize, Vec<(&'static str, TypeId)>>,
    pub directives: Vec<DirectiveDef>,
    pub roots: HashMap<TypeId, Vec<RootPart>>,
    pub faults: Vec<String>,
    known: HashMap<(usize, &'static str), TypeId>,
    /// The Rust type that came first for each of `types`.
    metas: Vec<&'static TypeMeta>,
    /// Types are defined from a queue, so that a long chain of them needs no deep stack.
    undefined: VecDeque<(TypeId, &'static TypeMeta)>,
}

/// What is known of a type before the types around it are.
#[derive(Default)]
pub(super) struct Draft {
    pub annotations: Annotations,
    pub fields: Vec<FieldDraft>,
    pub implements: Vec<TypeId>,
    /// The types in an enum's variants, and whether each is flattened.
    pub variants: Vec<(TypeId, bool)>,
}

impl<'a> Registry<'a> {
    pub fn new(state: &'a TypeMap) -> Self {
        Self {
            state,
            types: Vec::new(),
            drafts: Vec::new(),
            by_name: HashMap::default(),
            objects: HashMap::default(),
            directives: Vec::new(),
            roots: HashMap::default(),
            faults: Vec::new(),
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

    /// A type as a fault names it.
    pub fn label(&self, id: TypeId) -> String {
        let def = self.get(id);
        format!("`{}` (`{}`)", def.name, def.rust_name)
    }

    pub fn resolve(&mut self, ty: TypeUse) -> TypeRef {
        ty.wrap(TypeRef::named(self.named((ty.named)())))
    }

    /// The root type that `parts` make together, if there are any.
    pub fn root(&mut self, parts: Vec<RootPart>) -> Option<TypeId> {
        let id = self.named(parts.first()?.meta);
        self.roots.insert(id, parts);
        Some(id)
    }

    /// Defines the types found so far and all that they lead to, then links them.
    pub fn finish(&mut self) {
        while let Some((id, meta)) = self.undefined.pop_front() {
            self.define(id, meta);
        }
        self.link_abstract_types();
        self.complete_interfaces();
        self.cover_fields();
        self.mark_hooked_inputs();
    }

    fn named(&mut self, meta: &'static TypeMeta) -> TypeId {
        let (address, rust_name) = (address(meta), (meta.rust_name)());
        if let Some(id) = self.known.get(&(address, rust_name)) {
            return *id;
        }
        let name = self.name_of(meta);
        let id = match self.by_name.get(&name) {
            Some(id) if address == self::address(self.metas[id.0 as usize]) => *id,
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

    fn name_of(&mut self, meta: &TypeMeta) -> SmolStr {
        let mut name = meta.name.to_owned();
        for (placeholder, ty) in meta.parameters {
            let ty = self.resolve(*ty);
            name = name.replace(placeholder, &self.name_part(ty));
        }
        name.into()
    }

    /// How a type argument reads within a name.
    fn name_part(&self, ty: TypeRef) -> String {
        let name = match ty.item() {
            Some(item) => self.name_part(item) + "List",
            None => self.get(ty.named).name.to_string(),
        };
        if ty.is_nullable() && !ty.is_null_only_on_error_at(0) {
            format!("Optional{name}")
        } else if ty.is_nullable() || ty.is_fallible() {
            format!("{name}Result")
        } else {
            name
        }
    }

    fn reserve(&mut self, name: SmolStr, meta: &'static TypeMeta) -> TypeId {
        let id = TypeId(self.types.len() as u32);
        let rust_name = (meta.rust_name)();
        let is_standard = matches!(meta.body, Body::Builtin(_));
        if !is_standard && matches!(&*name, "Int" | "Float" | "String" | "Boolean" | "ID") {
            self.faults.push(format!(
                "`{rust_name}` is named `{name}`, which is reserved for a built-in scalar. Rename it with `#[gql(name = \"...\")]`."
            ));
        } else if let Some(other) = self.by_name.get(&name) {
            self.report_clash(*other, rust_name);
        } else {
            self.by_name.insert(name.clone(), id);
        }
        self.types.push(TypeDef {
            is_builtin: is_standard
                || name.starts_with("__") && rust_name.starts_with("gql_core::"),
            name,
            rust_name,
            description: None,
            kind: TypeKind::Object(Composite::default()),
            directives: Vec::new(),
            visible: None,
        });
        self.drafts.push(Draft::default());
        self.metas.push(meta);
        id
    }

    fn report_clash(&mut self, first: TypeId, second: &str) {
        let TypeDef {
            name, rust_name, ..
        } = self.get(first);
        self.faults.push(format!(
            "Two types are named `{name}`: `{rust_name}` and `{second}`. Rename one with `#[gql(name = \"...\")]`."
        ));
    }

    fn define(&mut self, id: TypeId, meta: &'static TypeMeta) {
        let owner = Owner {
            name: self.get(id).name.clone(),
            rust_name: (meta.rust_name)(),
        };
        let mut draft = Draft {
            annotations: self.annotate(meta.notes, &owner.site(&meta.body)),
            ..Draft::default()
        };
        let kind = self.kind_of(id, meta, &owner, &mut draft);
        if owner.rust_name != self.get(id).rust_name {
            if signature(&kind, &draft) != signature(&self.get(id).kind, self.draft(id)) {
                self.report_clash(id, owner.rust_name);
            }
            return;
        }
        let def = &mut self.types[id.0 as usize];
        def.kind = kind;
        def.description = draft.annotations.description;
        def.directives = draft.annotations.applied();
        def.visible = draft.annotations.visible;
        self.drafts[id.0 as usize] = draft;
    }

    fn kind_of(
        &mut self,
        id: TypeId,
        meta: &'static TypeMeta,
        owner: &Owner,
        draft: &mut Draft,
    ) -> TypeKind {
        match &meta.body {
            Body::Builtin(scalar) => TypeKind::Scalar(builtin(*scalar)),
            Body::Scalar { check, inner } => {
                self.check_newtype(*inner, owner);
                let specified_by = draft.annotations.specified_by;
                TypeKind::Scalar(ScalarDef::Custom {
                    check: *check,
                    specified_by,
                })
            }
            Body::Enum(values) => TypeKind::Enum(
                values
                    .iter()
                    .map(|value| self.enum_value(value, owner))
                    .collect(),
            ),
            Body::Input(input) => TypeKind::Input(self.input_object(input, owner)),
            Body::Object(_) => {
                self.draft_object(id, meta, owner, draft);
                TypeKind::Object(Composite::default())
            }
            Body::Interface(interface) => {
                self.draft_interface(interface, owner, draft);
                draft.variants = self.variants(interface.variants, owner);
                TypeKind::Interface(Composite::default())
            }
            Body::Union(variants) => {
                draft.variants = self.variants(variants, owner);
                TypeKind::Union(Composite::default())
            }
        }
    }

    fn check_newtype(&mut self, inner: Option<TypeUse>, owner: &Owner) {
        let is_leaf = |ty: TypeUse| {
            matches!(
                (ty.named)().body,
                Body::Builtin(_) | Body::Scalar { .. } | Body::Enum(_)
            )
        };
        if inner.is_some_and(|inner| !inner.is_bare() || !is_leaf(inner)) {
            self.faults.push(format!(
                "The scalar {owner} wraps a type that is not a scalar. Add `#[gql(transparent)]` to use that type, or `#[gql(serde)]` to send it as JSON."
            ));
        }
    }

    fn enum_value(&mut self, EnumValue(name, notes): &EnumValue, owner: &Owner) -> EnumValueDef {
        let annotations = self.annotate(
            notes,
            &Site::new(owner.member(name), DirectiveLocation::EnumValue),
        );
        EnumValueDef {
            name,
            description: annotations.description,
            deprecation: annotations.deprecation,
            directives: annotations.applied(),
        }
    }

    fn variants(&mut self, variants: &[Variant], owner: &Owner) -> Vec<(TypeId, bool)> {
        let mut types = Vec::new();
        for variant in variants {
            let id = self.resolve(variant.ty).named;
            if !variant.ty.is_bare() {
                let label = self.label(id);
                self.faults.push(format!(
                    "A variant of {owner} holds {label} in a list, an `Option` or a `Result`. Hold the object itself."
                ));
            }
            types.push((id, variant.is_flattened));
        }
        types
    }
}

/// The type whose members are being defined, as faults name it.
pub(super) struct Owner {
    pub name: SmolStr,
    pub rust_name: &'static str,
}

impl Owner {
    pub fn member(&self, name: &str) -> String {
        format!("`{}.{name}` (`{}`)", self.name, self.rust_name)
    }

    pub fn site(&self, body: &Body) -> Site {
        use DirectiveLocation as At;
        let site = |location| Site::new(self.to_string(), location);
        match body {
            Body::Builtin(_) | Body::Scalar { .. } => site(At::Scalar),
            Body::Enum(_) => site(At::Enum),
            Body::Input(input) => site(At::InputObject).with_twin(input.is_object, At::Object),
            Body::Object(object) => site(At::Object).with_twin(object.is_input, At::InputObject),
            Body::Interface(_) => site(At::Interface),
            Body::Union(_) => site(At::Union),
        }
    }
}

impl std::fmt::Display for Owner {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "`{}` (`{}`)", self.name, self.rust_name)
    }
}

fn address(meta: &TypeMeta) -> usize {
    std::ptr::from_ref(meta.identity).addr()
}

fn builtin(scalar: BuiltinScalar) -> ScalarDef {
    match scalar {
        BuiltinScalar::Int => ScalarDef::Int,
        BuiltinScalar::Float => ScalarDef::Float,
        BuiltinScalar::String => ScalarDef::String,
        BuiltinScalar::Boolean => ScalarDef::Boolean,
        BuiltinScalar::Id => ScalarDef::Id,
    }
}

/// Every type that a definition mentions. Two instances of a generic are one type only if these agree.
fn signature(kind: &TypeKind, draft: &Draft) -> Vec<TypeRef> {
    let mut types: Vec<_> = draft
        .variants
        .iter()
        .map(|(id, _)| TypeRef::named(*id))
        .collect();
    for field in draft.fields.iter().filter(|field| !field.infers_type) {
        types.push(field.def.ty);
        types.extend(field.def.arguments.iter().map(|argument| argument.ty));
    }
    if let TypeKind::Input(input) = kind {
        types.extend(input.fields.iter().map(|field| field.ty));
    }
    types
}
