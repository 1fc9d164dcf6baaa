//! How the `K` of `Keys<K>` is cut from a representation, which may hold more than `K` wants.

use smol_str::SmolStr;

use super::field_set::{FieldSet, TYPENAME};
use crate::base::dialect::Dialect;
use crate::base::value::{Map, Value};
use crate::model::{Model, TypeId, TypeRef};
use crate::types::meta::{Annotation, Body, InputMeta, Member, TypeUse, name_in};
use crate::types::{TypeNames, translate};

pub(super) enum Shape {
    Whole,
    /// The value of the key's one field.
    Field(SmolStr),
    Object(Vec<ShapedField>),
    /// For a run-time resolver: these fields of the entity, as they are in its type.
    #[cfg(feature = "dynamic")]
    Sent(FieldSet),
}

pub(super) struct ShapedField {
    name: SmolStr,
    /// `None` if the field does not come with this key.
    shape: Option<Shape>,
    default: Option<Value>,
}

/// A field of an input.
struct Wanted(&'static str, TypeUse, &'static [Annotation], Dialect);

impl Wanted {
    fn default(&self) -> Option<Value> {
        self.2.iter().find_map(|annotation| match annotation {
            Annotation::Default(make) => translate(make(self.3).ok()??, self.1, self.3).ok(),
            _ => None,
        })
    }

    fn is_required(&self) -> bool {
        !wrappers(self.1).is_nullable() && self.default().is_none()
    }

    fn has_input_hook(&self) -> bool {
        self.2.iter().any(
            |annotation| matches!(annotation, Annotation::Directive(make) if make().kind.set.input),
        )
    }
}

impl Shape {
    /// Gives `None` unless `ty` takes every field of `key` and requires no other. `sent` has all the fields that a
    /// gateway may send.
    pub fn of(
        model: &Model,
        entity: TypeId,
        ty: TypeUse,
        key: &FieldSet,
        sent: &FieldSet,
    ) -> Option<Self> {
        if let Some(input) = input(ty) {
            return Self::object(model, input, Some(key), sent).filter(|_| !wrappers(ty).is_list());
        }
        let name = key.names().next().filter(|_| key.size() == 1)?;
        let found = model.field(entity, name)?.ty;
        let is_same = model.get(found.named).name
            == TypeNames(&model.conventions).of_use(ty).named()
            && found.depth == wrappers(ty).depth;
        is_same.then_some(Self::Field(name.into()))
    }

    /// `key` is `None` within a field that only `@requires` brings.
    fn object(
        model: &Model,
        input: &InputMeta,
        key: Option<&FieldSet>,
        sent: &FieldSet,
    ) -> Option<Self> {
        let fields = fields(model, input);
        let is_taken = |name: &str| name == TYPENAME || fields.iter().any(|field| field.0 == name);
        if !key.into_iter().flat_map(FieldSet::names).all(is_taken) {
            return None;
        }
        let mut shaped = Vec::new();
        for field in fields {
            let in_key = key.and_then(|key| key.get(field.0));
            let is_extra = key.is_some() && in_key.is_none() && field.0 != TYPENAME;
            if is_extra && input.is_one_of {
                continue;
            }
            if is_extra && field.is_required() {
                return None;
            }
            let shape = match (sent.get(field.0), self::input(field.1)) {
                (Some(sent), Some(input)) if !sent.is_empty() => {
                    Some(Self::object(model, input, in_key, sent)?)
                }
                (sent, _) => sent.map(|_| Self::Whole),
            };
            shaped.push(ShapedField {
                name: SmolStr::new_static(field.0),
                shape,
                default: field.default(),
            });
        }
        Some(Self::Object(shaped))
    }

    pub fn cut(&self, value: &Value) -> Value {
        match (self, value) {
            (Self::Field(name), _) => value.get(name).cloned().unwrap_or_default(),
            (Self::Object(_), Value::List(items)) => {
                Value::List(items.iter().map(|item| self.cut(item)).collect())
            }
            (Self::Object(shaped), Value::Object(given)) => {
                let mut fields = Map::new();
                for field in shaped {
                    let given = field.shape.as_ref().zip(given.get(&field.name));
                    if let Some(value) = given
                        .map(|(shape, value)| shape.cut(value))
                        .or_else(|| field.default.clone())
                    {
                        fields.push(field.name.clone(), value);
                    }
                }
                Value::Object(fields)
            }
            _ => value.clone(),
        }
    }
}

/// Says what is wrong with the first field of `ty` that would silently do nothing.
pub(super) fn idle_field(model: &Model, ty: TypeUse, sent: &FieldSet) -> Option<String> {
    fields(model, input(ty)?).iter().find_map(|field| match sent.get(field.0) {
        None => Some(format!("`{}` is in no `@key` that it serves and in no `@requires`, so it would never arrive", field.0)),
        Some(_) if field.has_input_hook() => Some(format!(
            "`{}` has a directive whose `input` hook would never run. Check the value in the resolver",
            field.0
        )),
        Some(below) if below.is_empty() => None,
        Some(below) => idle_field(model, field.1, below),
    })
}

/// Key types stay out of the model, so only the wrappers of the result mean anything.
fn wrappers(ty: TypeUse) -> TypeRef {
    ty.wrap(TypeRef::named(TypeId(0)))
}

fn input(ty: TypeUse) -> Option<&'static InputMeta> {
    match &(ty.named)().body {
        Body::Input(input) => Some(input),
        _ => None,
    }
}

fn fields(model: &Model, meta: &InputMeta) -> Vec<Wanted> {
    let dialect = model.conventions.dialect;
    let fields = Member::input_fields(meta.fields).into_iter();
    let wanted = |(name, ty, annotations)| {
        Wanted(
            name_in(dialect, name, annotations),
            ty,
            annotations,
            dialect,
        )
    };
    fields.map(wanted).collect()
}
