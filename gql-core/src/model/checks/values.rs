//! Whether a default, or an argument of an applied directive, is a value of its type.

use crate::base::error::catch;
use crate::base::value::{Map, Value};
use crate::language::is_name;
use crate::model::{InputValueDef, Model, ScalarDef, TypeKind, TypeRef};

pub(super) fn fits(model: &Model, value: &Value, ty: TypeRef) -> Result<(), String> {
    let is_fit = match (value, ty.item(), &model.get(ty.named).kind) {
        (Value::Null, ..) => ty.is_nullable(),
        (Value::List(items), Some(item), _) => {
            return items.iter().try_for_each(|value| fits(model, value, item));
        }
        (_, Some(item), _) => return fits(model, value, item),
        (_, _, TypeKind::Scalar(def)) => scalar(model, def, value)?,
        (Value::String(name), _, TypeKind::Enum(values)) => values.named(name).is_some(),
        (Value::Object(map), _, TypeKind::Input(input)) => {
            entries(model, map, &input.fields)?;
            !input.is_one_of || (map.len() == 1 && map.iter().all(|(_, value)| !value.is_null()))
        }
        _ => false,
    };
    if is_fit {
        Ok(())
    } else {
        Err(format!(
            "{} is not a valid `{}`",
            value.brief(),
            model.type_name(ty)
        ))
    }
}

pub(super) fn entries(model: &Model, map: &Map, defs: &[InputValueDef]) -> Result<(), String> {
    if let Some((key, _)) = map
        .iter()
        .find(|(key, _)| !defs.iter().any(|def| def.name == *key))
    {
        return Err(format!("`{key}` is unknown"));
    }
    defs.iter().try_for_each(|def| match map.get(&def.name) {
        Some(value) => fits(model, value, def.ty),
        None if def.is_required() => Err(format!("`{}` is missing", def.name)),
        None => Ok(()),
    })
}

fn scalar(model: &Model, def: &ScalarDef, value: &Value) -> Result<bool, String> {
    Ok(match (def, value) {
        (ScalarDef::Int, Value::Int(number)) => model.conventions.dialect.fits_int(*number),
        (ScalarDef::Float, Value::Int(_) | Value::Float(_)) => value.is_finite(),
        (ScalarDef::String | ScalarDef::Id, Value::String(_))
        | (ScalarDef::Id, Value::Int(_))
        | (ScalarDef::Boolean, Value::Boolean(_)) => true,
        (ScalarDef::Custom { check, .. }, _) => {
            let verdict = catch(|| check(value)).flatten();
            verdict.map_err(|error| error.message().trim_end_matches('.').to_owned())?;
            if let Some(key) = unwritable_key(value) {
                return Err(format!("GraphQL cannot write the key {key:?} in a literal"));
            }
            value.is_finite()
        }
        _ => false,
    })
}

fn unwritable_key(value: &Value) -> Option<&str> {
    match value {
        Value::List(items) => items.iter().find_map(unwritable_key),
        Value::Object(map) => map.iter().find_map(|(key, value)| {
            if is_name(key) {
                unwritable_key(value)
            } else {
                Some(key)
            }
        }),
        _ => None,
    }
}
