//! Turns anything serializable into a [`Value`].
//!
//! `serde_json::to_value` would sort the keys and turn NaN into a silent null.

use serde::de::value::Error as Unfit;
use serde::ser::{self, Error as _, Serialize};

use super::{MAX_DEPTH, Map, Value, markers, widen};

pub(crate) fn serialize<T: Serialize + ?Sized>(value: &T) -> Result<Value, Unfit> {
    value.serialize(Builder)
}

struct Builder;

type Built = Result<Value, Unfit>;

fn tagged(variant: Option<&'static str>, value: Value) -> Value {
    match variant {
        Some(name) => Value::Object(Map::from_iter([(name, value)])),
        None => value,
    }
}

macro_rules! direct {
    ($($method:ident($source:ty)),*) => {$(
        fn $method(self, value: $source) -> Built {
            Ok(value.into())
        }
    )*};
}

impl ser::Serializer for Builder {
    type Ok = Value;
    type Error = Unfit;
    type SerializeSeq = Items;
    type SerializeTuple = Items;
    type SerializeTupleStruct = Items;
    type SerializeTupleVariant = Items;
    type SerializeMap = Entries;
    type SerializeStruct = Entries;
    type SerializeStructVariant = Entries;

    direct!(
        serialize_bool(bool),
        serialize_str(&str),
        serialize_i128(i128)
    );
    direct!(
        serialize_i8(i8),
        serialize_i16(i16),
        serialize_i32(i32),
        serialize_i64(i64)
    );
    direct!(
        serialize_u8(u8),
        serialize_u16(u16),
        serialize_u32(u32),
        serialize_u64(u64)
    );

    fn serialize_u128(self, number: u128) -> Built {
        i128::try_from(number)
            .map(Value::Int)
            .map_err(Unfit::custom)
    }

    fn serialize_f32(self, number: f32) -> Built {
        self.serialize_f64(widen(number))
    }

    fn serialize_f64(self, number: f64) -> Built {
        if number.is_finite() {
            Ok(Value::Float(number))
        } else {
            Err(Unfit::custom(format_args!("JSON cannot hold {number}")))
        }
    }

    fn serialize_char(self, character: char) -> Built {
        Ok(Value::String(character.into()))
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Built {
        Ok(bytes.to_vec().into())
    }

    fn serialize_none(self) -> Built {
        Ok(Value::Null)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Built {
        value.serialize(self)
    }

    fn serialize_unit(self) -> Built {
        Ok(Value::Null)
    }

    fn serialize_unit_struct(self, _: &'static str) -> Built {
        Ok(Value::Null)
    }

    fn serialize_unit_variant(self, _: &'static str, _: u32, variant: &'static str) -> Built {
        Ok(variant.into())
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &'static str, value: &T) -> Built {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        value: &T,
    ) -> Built {
        Ok(tagged(Some(variant), value.serialize(self)?))
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Items, Unfit> {
        Ok(Items::default())
    }

    fn serialize_tuple(self, _: usize) -> Result<Items, Unfit> {
        Ok(Items::default())
    }

    fn serialize_tuple_struct(self, _: &'static str, _: usize) -> Result<Items, Unfit> {
        Ok(Items::default())
    }

    fn serialize_tuple_variant(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<Items, Unfit> {
        Ok(Items {
            variant: Some(variant),
            ..Items::default()
        })
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Entries, Unfit> {
        Ok(Entries::default())
    }

    fn serialize_struct(self, name: &'static str, _: usize) -> Result<Entries, Unfit> {
        Ok(Entries {
            name,
            ..Entries::default()
        })
    }

    fn serialize_struct_variant(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<Entries, Unfit> {
        Ok(Entries {
            variant: Some(variant),
            ..Entries::default()
        })
    }
}

#[derive(Default)]
struct Items {
    variant: Option<&'static str>,
    items: Vec<Value>,
}

macro_rules! items {
    ($($compound:ident::$method:ident),*) => {$(
        impl ser::$compound for Items {
            type Ok = Value;
            type Error = Unfit;

            fn $method<T: Serialize + ?Sized>(&mut self, item: &T) -> Result<(), Unfit> {
                self.items.push(item.serialize(Builder)?);
                Ok(())
            }

            fn end(self) -> Built {
                Ok(tagged(self.variant, Value::List(self.items)))
            }
        }
    )*};
}

items!(
    SerializeSeq::serialize_element,
    SerializeTuple::serialize_element
);
items!(
    SerializeTupleStruct::serialize_field,
    SerializeTupleVariant::serialize_field
);

#[derive(Default)]
struct Entries {
    /// The name of the struct, if it is one.
    name: &'static str,
    variant: Option<&'static str>,
    map: Map,
    key: String,
}

impl ser::SerializeMap for Entries {
    type Ok = Value;
    type Error = Unfit;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<(), Unfit> {
        self.key = match key.serialize(Builder)? {
            Value::String(text) => text,
            key @ (Value::Int(_) | Value::Boolean(_)) => key.to_string(),
            other => {
                return Err(Unfit::custom(format_args!(
                    "{} cannot be a JSON key",
                    other.brief()
                )));
            }
        };
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Unfit> {
        self.map.push(&self.key, value.serialize(Builder)?);
        Ok(())
    }

    fn end(self) -> Built {
        match (self.name, &self.map.entries[..]) {
            (markers::NUMBER, [(_, Value::String(text))]) => {
                markers::number(text).ok_or_else(|| Unfit::custom("a number is out of range"))
            }
            (markers::RAW, [(_, Value::String(json))]) => {
                Value::parse(json.as_bytes(), MAX_DEPTH).map_err(Unfit::custom)
            }
            _ => Ok(tagged(
                self.variant,
                Value::Object(self.map.without_repeats()),
            )),
        }
    }
}

macro_rules! fields {
    ($($compound:ident),*) => {$(
        impl ser::$compound for Entries {
            type Ok = Value;
            type Error = Unfit;

            fn serialize_field<T: Serialize + ?Sized>(&mut self, key: &'static str, value: &T) -> Result<(), Unfit> {
                self.map.push(key, value.serialize(Builder)?);
                Ok(())
            }

            fn end(self) -> Built {
                ser::SerializeMap::end(self)
            }
        }
    )*};
}

fields!(SerializeStruct, SerializeStructVariant);
