//! `CompleteValue` for a result that no Rust type vouches for. What does not fit its type is an error at its path.

use super::values::write_simple;
use super::writer::Writer;
use crate::base::error::{Error, catch};
use crate::base::value::{Value, json};
use crate::execution::calls::run_time::read;
use crate::execution::calls::type_check::invalid_result;
use crate::execution::output::buffer::Flow;
use crate::execution::output::position::{Parent, Position, Segment};
use crate::model::{Model, ScalarDef, TypeId, TypeKind};
use crate::resolver::{Labelled, Object, Resolved, View, to_value};

impl<'a, 'e> Writer<'_, 'a, 'e> {
    /// Writes a property, or the result of a getter.
    #[inline(never)]
    pub fn write_read(
        &mut self,
        object: &'a dyn Object,
        parent: Parent<'_, 'e>,
        segment: Segment<'e>,
    ) -> Flow {
        let (env, node) = (self.part.env, segment.node);
        match read(env, object, node.definition(env.model())) {
            Ok(view)
                if !node.ty.is_list()
                    && write_exact(
                        &mut self.buffer.data,
                        view,
                        &env.model().get(node.ty.named).kind,
                    ) =>
            {
                Ok(())
            }
            Ok(view) => self.at(parent, segment, |writer, at| writer.write_view(view, at)),
            Err(error) => self.at(parent, segment, |writer, at| writer.fail(&error, at)),
        }
    }

    /// `outer_name` is the type that the wrappers around `view` gave it.
    #[inline(never)]
    pub fn write_checked(
        &mut self,
        view: View<'a>,
        outer_name: Option<&'a str>,
        at: &Position<'_, 'e>,
    ) -> Flow {
        let (model, segment) = (self.part.env.model(), at.segment);
        let (view, type_name) = view.unlabelled();
        let type_name = type_name.or(outer_name);
        let is_leaf = !segment.is_list() && model.get(segment.node.ty.named).is_leaf();
        let error = match view {
            _ if view.fits_anywhere() => return self.write_view(view, at),
            View::Partial(partial) => {
                let value = self.report_partial(partial, at)?;
                return self.write_checked(value, type_name, at);
            }
            _ if is_leaf => match write_leaf(&mut self.buffer.data, view, model, segment) {
                Ok(true) => return Ok(()),
                Ok(false) => return self.write_view(View::Null, at),
                Err(error) => error,
            },
            View::Custom(scalar) if scalar.as_json().is_none() => {
                return self.write_as_json(view, type_name, at);
            }
            _ if segment.is_list() => match view {
                View::List(list) => return self.write_list(list, at),
                View::Value(Value::List(items)) => return self.write_list(items, at),
                View::Custom(scalar)
                    if let Some(serde_json::Value::Array(items)) = scalar.as_json() =>
                {
                    return self.write_list(items, at);
                }
                _ => misfit(model, segment, kind_of(view)),
            },
            _ => match view.as_object() {
                Some(object) => match object_type(model, object, type_name, segment.node.ty.named)
                    .and_then(|ty| self.plan_children_as(ty, segment.node))
                {
                    Ok(fields) => return self.write_fields(object, fields, Parent::Stack(at)),
                    Err(error) => error,
                },
                None => misfit(model, segment, kind_of(view)),
            },
        };
        self.fail_or_abort(&error, at)
    }

    /// For a scalar that converts itself, where an object or a list is expected.
    #[inline(never)]
    fn write_as_json(
        &mut self,
        view: View<'a>,
        type_name: Option<&'a str>,
        at: &Position<'_, 'e>,
    ) -> Flow {
        let resolved = match (leaf_value(view, self.part.env.model()), type_name) {
            (Ok(Some(value)), Some(type_name)) => {
                Resolved::Owned(Box::new(Labelled { type_name, value }))
            }
            (Ok(value), _) => Resolved::Owned(Box::new(value)),
            (Err(error), _) => error.into(),
        };
        self.write_resolved(resolved, at)
    }

    pub fn write_checked_text(&mut self, text: String, at: &Position<'_, 'e>) -> Flow {
        let kind = &self.part.env.model().get(at.segment.node.ty.named).kind;
        if !at.segment.is_list() && write_exact(&mut self.buffer.data, View::Str(&text), kind) {
            return Ok(());
        }
        self.write_resolved(Resolved::Owned(Box::new(text)), at)
    }

    /// A subscription's field can also be selected under another field.
    #[cold]
    pub fn refuse_stream(&mut self, at: &Position<'_, 'e>) -> Flow {
        self.fail(&misfit(self.part.env.model(), at.segment, "a stream"), at)
    }
}

/// `ResolveAbstractType`, and the check that a derived type's fields get its own Rust value.
fn object_type(
    model: &Model,
    object: &dyn Object,
    label: Option<&str>,
    declared: TypeId,
) -> Result<TypeId, Error> {
    let def = model.get(declared);
    if def.is_run_time && def.is_object() {
        return Ok(declared);
    }
    let named = |name: &str| {
        model
            .type_named(name)
            .filter(|id| model.get(*id).is_object())
    };
    let stated = || object.stated_type();
    let derived = model.object_type(object.key());
    let found = match label.and_then(named) {
        Some(labelled) => Some(labelled),
        None if def.is_object() => Some(declared),
        None => derived.or_else(|| named(stated()?)),
    };
    match found.filter(|ty| model.is_possible_type(declared, *ty)) {
        Some(ty) if model.get(ty).is_run_time || derived == Some(ty) => Ok(ty),
        // The reason is masked, because it can name a type that is hidden from this request.
        found => Err(Error::masked(match found {
            Some(ty) => format!(
                "a `{}` cannot stand for `{}`, which takes a `{}`",
                object.key().rust_name(),
                model.get(ty).name,
                model.get(ty).origin,
            ),
            None => format!(
                "`{}` is not a possible type of `{}`: give the value a `__typename` or `AnyValue::with_type` that this request can see",
                label.or_else(stated).unwrap_or(object.key().rust_name()),
                def.name,
            ),
        })),
    }
}

/// Writes a scalar that already has the form of its type, and says whether `view` was one.
#[inline(always)]
fn write_exact(out: &mut Vec<u8>, view: View<'_>, kind: &TypeKind) -> bool {
    let view = match view {
        View::Value(Value::String(text)) => View::Str(text),
        View::Value(Value::Int(number)) if let Ok(number) = i64::try_from(*number) => {
            View::Int(number)
        }
        View::Value(Value::Float(number)) => View::Float(*number),
        View::Value(Value::Boolean(value)) => View::Boolean(*value),
        View::Int64(number) => View::Int(number),
        other => other,
    };
    match (kind, view) {
        (TypeKind::Scalar(ScalarDef::String | ScalarDef::Id), View::Str(_))
        | (TypeKind::Scalar(ScalarDef::Int), View::Int(_))
        | (TypeKind::Scalar(ScalarDef::Float), View::Float(_))
        | (TypeKind::Scalar(ScalarDef::Boolean), View::Boolean(_)) => write_simple(out, &view),
        (TypeKind::Enum(values), View::Str(name)) => {
            values.position(name).is_some() && write_simple(out, &view)
        }
        _ => false,
    }
}

/// `CoerceResult`. It writes nothing, and returns false, for a scalar that converts itself to null.
#[inline(never)]
fn write_leaf(
    out: &mut Vec<u8>,
    view: View<'_>,
    model: &Model,
    at: Segment<'_>,
) -> Result<bool, Error> {
    let kind = &model.get(at.node.ty.named).kind;
    if write_exact(out, view, kind) {
        return Ok(true);
    }
    let converted;
    let value = match view {
        View::Value(value) => value,
        _ => {
            converted = leaf_value(view, model)?.ok_or_else(|| misfit(model, at, kind_of(view)))?;
            &converted
        }
    };
    let misfit = || misfit(model, at, kind_of(View::Value(value)));
    match kind {
        _ if value.is_null() => return Ok(false),
        TypeKind::Scalar(ScalarDef::Custom { check, .. }) => {
            if !value.is_finite() || catch(|| check(value))?.is_err() {
                return Err(misfit());
            }
            json::write_value(out, value);
        }
        TypeKind::Scalar(scalar) => {
            json::write_value(out, &standard(scalar, value, model).ok_or_else(misfit)?)
        }
        _ => {
            return write_exact(out, View::Value(value), kind)
                .then_some(true)
                .ok_or_else(misfit);
        }
    }
    Ok(true)
}

/// `None` if it is, or holds, an object that is not JSON.
fn leaf_value(view: View<'_>, model: &Model) -> Result<Option<Value>, Error> {
    let dialect = model.conventions.dialect;
    match view {
        View::Custom(scalar) => catch(|| scalar.to_value_in(dialect)).flatten().map(Some),
        _ => catch(|| to_value(view, dialect)),
    }
}

/// A value of another JSON type is accepted where the specification allows it, as other servers accept it.
fn standard(scalar: &ScalarDef, value: &Value, model: &Model) -> Option<Value> {
    let number = || match value {
        Value::Boolean(value) => Some(f64::from(u8::from(*value))),
        Value::String(text) => text.trim().parse().ok(),
        _ => value.as_f64(),
    };
    let number = || number().filter(|it| it.is_finite());
    let whole = || number().filter(|it| it.fract() == 0.0);
    Some(match (scalar, value) {
        (ScalarDef::String | ScalarDef::Id, Value::String(_))
        | (ScalarDef::Boolean, Value::Boolean(_)) => value.clone(),
        (ScalarDef::String | ScalarDef::Id, Value::Int(_))
        | (ScalarDef::String, Value::Boolean(_)) => value.to_string().into(),
        (ScalarDef::String, Value::Float(_)) => number_text(number()?).into(),
        (ScalarDef::Id, Value::Float(_)) => number_text(whole()?).into(),
        (ScalarDef::Boolean, Value::Int(_) | Value::Float(_)) => (number()? != 0.0).into(),
        (ScalarDef::Float, _) => number()?.into(),
        (ScalarDef::Int, _) => {
            let exact = match value {
                Value::Int(number) => Some(*number),
                _ => value.as_str().and_then(|text| text.parse().ok()),
            };
            let number = exact.or_else(|| Some(whole()? as i128))?;
            model
                .conventions
                .dialect
                .fits_int(number)
                .then_some(number)?
                .into()
        }
        _ => return None,
    })
}

/// A number as JavaScript prints it.
fn number_text(number: f64) -> String {
    match number.abs() {
        0.0 => "0".to_owned(),
        1e21.. => format!("{number:e}").replace('e', "e+"),
        ..1e-6 => format!("{number:e}"),
        _ => number.to_string(),
    }
}

/// It never quotes the value, which may be one that the client must not read.
#[cold]
fn misfit(model: &Model, at: Segment<'_>, found: &str) -> Error {
    let ty = (0..at.level()).fold(at.node.ty, |ty, _| ty.item().unwrap_or(ty));
    invalid_result(format!(
        "The result is {found} that does not fit `{}`.",
        model.type_name(ty)
    ))
}

fn kind_of(view: View<'_>) -> &'static str {
    match view {
        View::Boolean(_) | View::Value(Value::Boolean(_)) => "a boolean",
        View::Int(_) | View::Float(_) | View::Value(Value::Int(_) | Value::Float(_)) => "a number",
        View::Str(_) | View::Value(Value::String(_)) => "a string",
        View::List(_) | View::Value(Value::List(_)) => "a list",
        View::Object(_) | View::Value(Value::Object(_)) => "an object",
        _ => "a value",
    }
}
