//! The schema as data. Every stage reads it, and none changes it.
//!
//! Four modules read a whole model: [`checks`] applies the specification's rules to it, [`sdl`] prints it,
//! [`visibility`] prunes it for one audience, and [`caching`] decides how its responses may be cached.

pub(crate) mod caching;
pub(crate) mod checks;
mod conventions;
mod directives;
mod hook;
mod identity;
mod memo;
pub(crate) mod pricing;
pub(crate) mod sdl;
mod supplied;
mod type_ref;
mod types;
pub(crate) mod visibility;

use std::sync::Arc;

use foldhash::HashMap;
use smol_str::SmolStr;

pub use conventions::Conventions;
pub(crate) use conventions::ScalarName;
pub use directives::DirectiveLocation;
pub(crate) use directives::{Applied, DirectiveDef};
pub(crate) use hook::Hook;
pub use hook::{HookSet, InputShape};
pub use identity::{Identity, ObjectKey};
pub(crate) use memo::Memo;
pub use supplied::Supplied;
pub use type_ref::{TypeId, TypeRef};
pub(crate) use types::{
    Composite, EnumValueDef, FieldDef, Getter, InputDef, InputValueDef, Members, ScalarCheck,
    ScalarDef, Source, TypeDef, TypeKind,
};
pub use types::{Cost, Visibility};

use crate::language::ast::{Document, OperationKind, Type};

#[derive(Clone)]
pub(crate) struct Model {
    pub description: Option<String>,
    pub conventions: Conventions,
    /// Indexed by [`TypeId`]. A type that is hidden keeps its place here, but leaves `by_name`.
    pub types: Vec<TypeDef>,
    pub by_name: HashMap<SmolStr, TypeId>,
    /// From [`ObjectKey::address`] to each Rust type that shares it. Only generic types share one.
    pub objects: HashMap<usize, Vec<(&'static str, TypeId)>>,
    pub directives: Vec<DirectiveDef>,
    /// The directives on the schema itself.
    pub applied: Vec<Applied>,
    /// The Rust names of the directives that a gateway enforces for this schema, wherever SDL shows them.
    pub access_rules: Vec<&'static str>,
    pub query: TypeId,
    pub mutation: Option<TypeId>,
    pub subscription: Option<TypeId>,
    pub typename_field: FieldDef,
    /// The fields that the query type has without listing them, such as `__schema`.
    pub meta_fields: Members<FieldDef>,
    pub memo: Memo,
    pub varying_types: VaryingTypes,
    /// Present in a pruned copy. Hiding a part must not lift a rule that it sets for the parts that stay.
    pub whole: Option<Arc<Self>>,
}

impl Model {
    #[inline]
    pub fn get(&self, id: TypeId) -> &TypeDef {
        &self.types[id.0 as usize]
    }

    /// The model with nothing hidden. Its types have the same ids.
    pub fn whole(&self) -> &Self {
        self.whole.as_deref().unwrap_or(self)
    }

    pub fn type_named(&self, name: &str) -> Option<TypeId> {
        self.by_name.get(name).copied()
    }

    /// The types that are not hidden, in the order of their ids.
    pub fn visible_types(&self) -> impl Iterator<Item = (TypeId, &TypeDef)> {
        let all = self
            .types
            .iter()
            .enumerate()
            .map(|(index, def)| (TypeId(index as u32), def));
        all.filter(|(id, def)| self.type_named(&def.name) == Some(*id))
    }

    pub fn root(&self, kind: OperationKind) -> Option<TypeId> {
        match kind {
            OperationKind::Query => Some(self.query),
            OperationKind::Mutation => self.mutation,
            OperationKind::Subscription => self.subscription,
        }
    }

    /// A field that can be selected on `parent`, the meta-fields included.
    pub fn field(&self, parent: TypeId, name: &str) -> Option<&FieldDef> {
        let fields = &self.get(parent).composite()?.fields;
        match name {
            "__typename" => Some(&self.typename_field),
            _ if parent == self.query && name.starts_with("__") => self.meta_fields.named(name),
            _ => fields.named(name),
        }
    }

    pub fn directive(&self, name: &str) -> Option<&DirectiveDef> {
        self.directives
            .iter()
            .find(|directive| directive.name == name)
    }

    /// The object types that a value of this type can have, sorted by id.
    pub fn possible_types(&self, id: TypeId) -> &[TypeId] {
        self.get(id)
            .composite()
            .map_or(&[], |composite| &composite.possible)
    }

    pub fn is_possible_type(&self, id: TypeId, object: TypeId) -> bool {
        self.possible_types(id).binary_search(&object).is_ok()
    }

    /// Whether the field has one of the [`Self::access_rules`] that its type lacks, and so no other way to that type has.
    pub fn has_own_access_rule(&self, field: &FieldDef) -> bool {
        let is_rule = |applied: &&Applied| {
            (self.directive(&applied.name))
                .is_some_and(|def| self.access_rules.contains(&&*def.origin))
        };
        let on_type = &self.get(field.ty.named).directives;
        (field.directives.iter().filter(is_rule)).any(|rule| !on_type.contains(rule))
    }

    /// Whether JSON's null counts as a value of this type, and so may be sent where the type is non-null.
    pub fn holds_null(&self, id: TypeId) -> bool {
        self.conventions.dialect.other_formats
            && matches!(
                self.get(id).kind,
                TypeKind::Scalar(ScalarDef::Custom { .. })
            )
    }

    /// The GraphQL type of a Rust object.
    #[inline]
    pub fn object_type(&self, key: ObjectKey) -> Option<TypeId> {
        match self.objects.get(&key.address())?.as_slice() {
            [(_, only)] if !key.is_generic() => Some(*only),
            several => several
                .iter()
                .find(|(name, _)| *name == key.rust_name())
                .map(|(_, id)| *id),
        }
    }

    /// Looks up a type as a document wrote it. `None` if its name is unknown or it has too many lists.
    pub fn resolve_type(&self, document: &Document, ty: &Type) -> Option<TypeRef> {
        TypeRef::wrapped(self.type_named(document.text(ty.name))?, &ty.non_null)
    }

    /// A type as GraphQL writes it, such as `[Int!]`.
    pub fn type_name(&self, ty: TypeRef) -> String {
        ty.notation(&self.get(ty.named).name)
    }
}

/// The types that some requests see differently, or not at all. Empty if the schema has no `visible` rule.
#[derive(Clone, Default)]
pub(crate) struct VaryingTypes(pub Vec<bool>);
