//! Puts an input that Rust code wrote, such as a default, into a schema's dialect. `Input::to_value` always uses gql's
//! own.

use super::meta::{Annotation, Body, EnumValue, Member, TypeUse, name_in};
use crate::base::dialect::Dialect;
use crate::base::error::Error;
use crate::base::value::{Map, Value};

pub(crate) fn translate(value: Value, ty: TypeUse, dialect: Dialect) -> Result<Value, Error> {
    if !dialect.other_casing && !dialect.other_formats {
        return Ok(value);
    }
    let meta = (ty.named)();
    Ok(match (&meta.body, value) {
        (_, Value::List(items)) => {
            let items = items.into_iter().map(|item| translate(item, ty, dialect));
            Value::List(items.collect::<Result<_, _>>()?)
        }
        (Body::Input(input), Value::Object(map)) => {
            Value::Object(translate_fields(map, input.fields, dialect)?)
        }
        (Body::Enum(values), Value::String(own)) => {
            let names = values.iter().filter(|value| value.0 == own);
            let names =
                names.map(|EnumValue(name, annotations)| name_in(dialect, name, annotations));
            only(names, &own)?.map_or(own, str::to_owned).into()
        }
        (
            Body::Scalar {
                inner: Some(inner), ..
            },
            value,
        ) => translate(value, *inner, dialect)?,
        (_, value) => {
            let reformatted = meta.annotations.iter().find_map(|it| match it {
                Annotation::Reformat(reformat) => reformat(&value, dialect),
                _ => None,
            });
            reformatted.unwrap_or(value)
        }
    })
}

/// The fields of an input object, or the arguments of a directive.
pub(crate) fn translate_fields(
    map: Map,
    members: &'static [Member],
    dialect: Dialect,
) -> Result<Map, Error> {
    let (fields, mut translated) = (Member::input_fields(members), Map::new());
    for (own, value) in map.entries {
        match only(fields.iter().filter(|field| field.0 == own), &own)? {
            Some((name, ty, annotations)) => translated.push(
                name_in(dialect, name, annotations),
                translate(value, *ty, dialect)?,
            ),
            None => translated.push(own, value),
        }
    }
    Ok(translated)
}

/// Two members can share their name in gql's casing, and still differ in the schema's.
fn only<T>(mut found: impl Iterator<Item = T>, name: &str) -> Result<Option<T>, Error> {
    match (found.next(), found.next()) {
        (first, None) => Ok(first),
        _ => Err(Error::new(format!(
            "`{name}` could mean two members. Give one of them a `name`"
        ))),
    }
}
