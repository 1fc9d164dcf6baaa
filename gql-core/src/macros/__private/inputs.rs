//! Reads and writes input objects, scalars and defaults.

use serde::de::DeserializeOwned;
use smol_str::SmolStr;

use crate::base::data::RequestData;
use crate::base::dialect::Dialect;
use crate::base::error::{Error, InputError};
use crate::base::stack;
use crate::base::text::excerpt;
use crate::base::value::{Map, Value, is_same_key};
use crate::types::Input;
use crate::types::meta::{Body, Member, TypeMeta, TypeUse, name_in};

/// A struct that derives `Input`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be flattened into an input",
    note = "only a struct with `#[derive(Input)]` can be"
)]
pub trait InputObject: Sized {
    const TYPE: TypeUse;
    const META: &'static TypeMeta;

    fn meta() -> &'static TypeMeta;
    fn read(fields: &mut Fields<'_>) -> Result<Self, InputError>;
    fn write(&self, map: &mut Map);
}

impl<T: InputObject> InputObject for Box<T> {
    const TYPE: TypeUse = T::TYPE;
    const META: &'static TypeMeta = T::META;

    fn meta() -> &'static TypeMeta {
        T::meta()
    }

    fn read(fields: &mut Fields<'_>) -> Result<Self, InputError> {
        T::read(fields).map(Self::new)
    }

    fn write(&self, map: &mut Map) {
        T::write(self, map);
    }
}

pub fn read_object<T: InputObject>(
    meta: &TypeMeta,
    value: &Value,
    data: &RequestData,
) -> Result<T, InputError> {
    T::read(&mut Fields::new(members(meta), value, data)?)
}

pub fn write_object(object: &impl InputObject) -> Option<Value> {
    let mut map = Map::new();
    object.write(&mut map);
    Some(Value::Object(map))
}

pub fn write_field(map: &mut Map, name: &'static str, value: Option<Value>) {
    if let Some(value) = value {
        map.push(SmolStr::new_static(name), value);
    }
}

/// Hands out an input object's fields, in the order of its type.
pub struct Fields<'a> {
    entries: &'a [(SmolStr, Value)],
    /// Coercion leaves the keys in order, so only the next one can match. A hook may have moved them.
    is_ordered: bool,
    pub data: &'a RequestData,
    _level: stack::Start,
}

impl<'a> Fields<'a> {
    pub fn new(
        members: &[Member],
        value: &'a Value,
        data: &'a RequestData,
    ) -> Result<Self, InputError> {
        let entries = entries(value)?;
        let is_ordered = skip_known(members, entries, data.dialect).is_empty();
        if !is_ordered
            && let Some((key, _)) = entries
                .chunks(1)
                .find_map(|entry| skip_known(members, entry, data.dialect).first())
        {
            return Err(unknown_field(key));
        }
        Ok(Self {
            entries,
            is_ordered,
            data,
            _level: stack::enter_input()?,
        })
    }

    pub fn find(&mut self, name: &str) -> Option<&'a Value> {
        match self.entries {
            all if !self.is_ordered => all
                .iter()
                .find(|(key, _)| key == name)
                .map(|(_, value)| value),
            [(key, value), rest @ ..] if is_same_key(key, name) => {
                self.entries = rest;
                Some(value)
            }
            _ => None,
        }
    }
}

fn entries(value: &Value) -> Result<&[(SmolStr, Value)], InputError> {
    let map = value
        .as_object()
        .ok_or_else(|| InputError::expected("an object", value))?;
    Ok(&map.entries)
}

fn members(meta: &TypeMeta) -> &'static [Member] {
    match &meta.body {
        Body::Input(input) => input.fields,
        _ => &[],
    }
}

/// Skips the entries that match `fields` in order, and returns the rest.
fn skip_known<'e>(
    fields: &[Member],
    entries: &'e [(SmolStr, Value)],
    dialect: Dialect,
) -> &'e [(SmolStr, Value)] {
    fields
        .iter()
        .fold(entries, |entries, field| match (field, entries) {
            (Member::Field(name, _, annotations), [(key, _), rest @ ..])
                if is_same_key(key, name_in(dialect, name, annotations)) =>
            {
                rest
            }
            (Member::Field(..), _) => entries,
            (Member::Flattened(part, _), _) => {
                skip_known(members((part.named)()), entries, dialect)
            }
        })
}

/// Picks from a member's name in gql's casing and its name in async-graphql's.
#[inline]
pub fn name_in_request(data: &RequestData, names: &[&'static str; 2]) -> &'static str {
    data.dialect.pick(names)
}

pub fn unknown_field(name: &str) -> InputError {
    Error::new(format!("there is no field `{}`", excerpt(name))).into()
}

/// The one field of a `@oneOf` input.
pub fn only_field<'a>(
    value: &'a Value,
    data: &'a RequestData,
) -> Result<(&'a str, Fields<'a>), InputError> {
    match entries(value)? {
        [(key, Value::Null)] => Err(InputError::expected("a value", &Value::Null).in_field(key)),
        entries @ [(key, _)] => Ok((
            key,
            Fields {
                entries,
                is_ordered: true,
                data,
                _level: stack::enter_input()?,
            },
        )),
        entries => Err(Error::new(format!(
            "expected exactly one field, found {}",
            entries.len()
        ))
        .into()),
    }
}

/// An enum or a scalar as an input, which is the same as its output.
pub fn write_leaf(leaf: &impl crate::types::Output) -> Option<Value> {
    crate::resolver::to_value(leaf.view(), Dialect::OWN)
}

pub fn write_variant(name: &str, value: Option<Value>) -> Option<Value> {
    Some(Value::Object(Map::from_iter([(name, value?)])))
}

pub fn unknown_value(enumeration: &str, found: &Value) -> InputError {
    InputError::expected(format_args!("a value of `{enumeration}`"), found)
}

/// Keeps null from a scalar's own parser, which might accept it in a non-null place.
fn not_null(value: &Value) -> Result<&Value, InputError> {
    match value {
        Value::Null => Err(InputError::expected("a value", value)),
        _ => Ok(value),
    }
}

pub fn parse_serde<T: DeserializeOwned>(value: &Value) -> Result<T, InputError> {
    Ok(not_null(value)?.deserialize_into()?)
}

pub fn parse_with<T, E: Into<Error>>(
    value: &Value,
    parse: fn(&Value) -> Result<T, E>,
) -> Result<T, InputError> {
    parse(not_null(value)?).map_err(|error| error.into().into())
}

pub fn serialize_with<T, V: Into<Value>>(
    scalar: &T,
    serialize: fn(&T) -> V,
) -> Result<Value, Error> {
    Ok(serialize(scalar).into())
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot have a default",
    note = "only an argument or an input field can"
)]
pub trait Defaultable: Sized {
    /// Coerces a literal as if a client had sent it. A type can be in several schemas, so gql's own dialect always works.
    fn literal(value: Value, dialect: Dialect) -> Result<Option<Value>, Error>;

    fn written(self) -> Result<Option<Value>, Error>;
}

#[diagnostic::do_not_recommend]
impl<T: Input> Defaultable for T {
    fn literal(value: Value, dialect: Dialect) -> Result<Option<Value>, Error> {
        let read = |dialect| T::from_value(&value, &RequestData::in_dialect(dialect));
        read(dialect)
            .or_else(|error| read(Dialect::OWN).map_err(|_| error))
            .map_err(InputError::into_reason)?
            .written()
    }

    fn written(self) -> Result<Option<Value>, Error> {
        match self.to_value() {
            None if T::absent().is_none() => Err(Error::new("it has no GraphQL form")),
            value => Ok(value),
        }
    }
}

macro_rules! borrowed_text {
    ($($text:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl Defaultable for $text {
            fn literal(value: Value, dialect: Dialect) -> Result<Option<Value>, Error> {
                String::literal(value, dialect)
            }

            fn written(self) -> Result<Option<Value>, Error> {
                Ok(Some(self.into()))
            }
        }
    )*};
}

borrowed_text!(&str, Option<&str>);
