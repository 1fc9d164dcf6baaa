//! Defines one named type from its metadata.

use std::sync::Arc;

use smol_str::SmolStr;

use super::annotations::Site;
use super::registry::{Draft, Registry};
use crate::base::dialect::Dialect;
use crate::base::error::Error;
use crate::base::value::Value;
use crate::model::{
    Composite, DirectiveLocation, EnumValueDef, ScalarCheck, ScalarDef, TypeId, TypeKind, TypeRef,
};
use crate::types::meta::{Body, BuiltinScalar, EnumValue, TypeMeta, TypeUse, Variant};

impl Registry<'_> {
    pub(super) fn define(&mut self, id: TypeId, meta: &'static TypeMeta) {
        let owner = Owner {
            name: self.get(id).name.clone(),
            rust_name: (meta.rust_name)(),
        };
        let mut draft = Draft {
            annotations: self.annotate(meta.annotations, &owner.site(&meta.body)),
            ..Draft::default()
        };
        let kind = self.kind_of(id, meta, &owner, &mut draft);
        if owner.rust_name != self.get(id).origin {
            if signature(&kind, &draft) != signature(&self.get(id).kind, self.draft(id)) {
                self.report_clash(id, meta);
            }
            if let (
                Body::Scalar { check: other, .. },
                TypeKind::Scalar(ScalarDef::Custom { check, .. }),
            ) = (&meta.body, &mut self.types[id.0 as usize].kind)
            {
                *check = common_check(check.clone(), *other, self.conventions.dialect);
            }
            return;
        }
        let def = &mut self.types[id.0 as usize];
        def.kind = kind;
        def.description = draft.annotations.description.clone();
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
                let (check, dialect) = (*check, self.conventions.dialect);
                let specified_by = draft.annotations.specified_by.clone();
                TypeKind::Scalar(ScalarDef::Custom {
                    check: Arc::new(move |value| check(value, dialect)),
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
            Body::Reference => TypeKind::any_scalar(),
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

    fn enum_value(
        &mut self,
        EnumValue(name, annotations): &EnumValue,
        owner: &Owner,
    ) -> EnumValueDef {
        let name = self.member_name(name, annotations);
        let annotations = self.annotate(
            annotations,
            &Site::new(owner.member(name), DirectiveLocation::EnumValue),
        );
        EnumValueDef {
            name: SmolStr::new_static(name),
            description: annotations.description.clone(),
            deprecation: annotations.deprecation.clone(),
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
            Body::Builtin(_) | Body::Scalar { .. } | Body::Reference => site(At::Scalar),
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

/// The check of a scalar that two Rust types share. It refuses only what both refuse for one reason, and leaves
/// the rest to the type that reads the argument.
fn common_check(
    one: ScalarCheck,
    other: fn(&Value, Dialect) -> Result<(), Error>,
    dialect: Dialect,
) -> ScalarCheck {
    Arc::new(move |value| match one(value) {
        Err(error)
            if other(value, dialect).is_err_and(|other| other.message() == error.message()) =>
        {
            Err(error)
        }
        _ => Ok(()),
    })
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
