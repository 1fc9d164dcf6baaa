//! Reads a [`Value`] from JSON, or from any other serde format.

use std::fmt;

use serde::de::{self, Deserialize, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use smol_str::SmolStr;

use super::{Map, Value, markers, reader};
use crate::base::limits::MAX_NESTING;
use crate::base::text::excerpt;

/// Room for a batch, a request and its `variables` around the deepest value that a schema can allow.
pub(crate) const MAX_DEPTH: usize = MAX_NESTING + 4;
pub(crate) const TOO_DEEP: &str =
    "the JSON nests more deeply than any setting of `Limits::with_nesting` allows";

impl Value {
    pub(crate) fn parse(json: &[u8], levels: usize) -> serde_json::Result<Self> {
        // Checking the encoding once is quicker than checking each string.
        let text = std::str::from_utf8(json).map_err(de::Error::custom)?;
        reader::read(text, levels).map_or_else(|| through_serde(text, levels), Ok)
    }
}

pub(super) fn through_serde(text: &str, levels: usize) -> serde_json::Result<Value> {
    let mut deserializer = serde_json::Deserializer::from_str(text);
    deserializer.disable_recursion_limit();
    let seed = Bounded {
        is_json_text: true,
        ..Bounded::new(levels)
    };
    let value = seed.deserialize(&mut deserializer)?;
    deserializer.end().map(|()| value)
}

impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Bounded::new(MAX_DEPTH).deserialize(deserializer)
    }
}

impl<'de> Deserialize<'de> for Map {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match Value::deserialize(deserializer)? {
            Value::Object(map) => Ok(map),
            other => Err(de::Error::custom(format_args!(
                "expected an object, found {}",
                other.brief()
            ))),
        }
    }
}

#[derive(Clone, Copy)]
struct Bounded {
    levels: usize,
    /// The objects of a list tend to be alike, so each starts with room for the keys of the last.
    likely_keys: usize,
    /// Whether serde_json is known to be reading text, with no buffer of serde's between.
    is_json_text: bool,
}

impl Bounded {
    fn new(levels: usize) -> Self {
        Self {
            levels,
            likely_keys: 0,
            is_json_text: false,
        }
    }

    fn inner<E: de::Error>(self) -> Result<Self, E> {
        let levels = self
            .levels
            .checked_sub(1)
            .ok_or_else(|| E::custom(TOO_DEEP))?;
        Ok(Self {
            levels,
            likely_keys: 0,
            ..self
        })
    }

    /// Reads what follows the key [`markers::NUMBER`]: a number, or else the entry of an object that has that key.
    #[cold]
    fn after_marker<'de, A: MapAccess<'de>>(self, source: &mut A) -> Result<Marked, A::Error> {
        // A number is no level, and an object is counted by the caller.
        source.next_value_seed(MarkedSeed(Self {
            levels: self.levels.saturating_sub(1),
            ..self
        }))
    }
}

impl<'de> DeserializeSeed<'de> for Bounded {
    type Value = Value;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Value, D::Error> {
        deserializer.deserialize_any(self)
    }
}

macro_rules! visit {
    ($($method:ident($source:ty)),*) => {$(
        fn $method<E>(self, value: $source) -> Result<Value, E> {
            Ok(value.into())
        }
    )*};
}

impl<'de> Visitor<'de> for Bounded {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a JSON value")
    }

    visit!(
        visit_bool(bool),
        visit_i64(i64),
        visit_u64(u64),
        visit_i128(i128),
        visit_f64(f64)
    );
    visit!(visit_str(&str), visit_string(String));

    fn visit_u128<E>(self, number: u128) -> Result<Value, E> {
        Ok(i128::try_from(number).map_or(Value::Float(number as f64), Value::Int))
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_none<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_some<D: Deserializer<'de>>(self, deserializer: D) -> Result<Value, D::Error> {
        self.deserialize(deserializer)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut source: A) -> Result<Value, A::Error> {
        let mut inner = self.inner()?;
        let mut items = Vec::new();
        while let Some(item) = source.next_element_seed(inner)? {
            inner.likely_keys = item.as_object().map_or(0, Map::len);
            push_sparingly(&mut items, item);
        }
        Ok(Value::List(items))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut source: A) -> Result<Value, A::Error> {
        let mut map = Map {
            entries: Vec::with_capacity(self.likely_keys),
        };
        while let Some(key) = source.next_key_seed(Key)? {
            let value = if key == markers::NUMBER && map.is_empty() && markers::numbers_are_marked()
            {
                match self.after_marker(&mut source)? {
                    Marked::Number(number) => return Ok(number),
                    Marked::Entry(value) => value,
                }
            } else {
                source.next_value_seed(self.inner()?)?
            };
            push_sparingly(&mut map.entries, (key, value));
        }
        self.inner()?;
        match map.repeated_key() {
            Some(key) => Err(de::Error::custom(format_args!(
                "the key {:?} appears twice",
                excerpt(key)
            ))),
            None => Ok(Value::Object(map)),
        }
    }
}

enum Marked {
    Number(Value),
    Entry(Value),
}

/// serde_json hands over the digits of a number as an owned string, and never so a string from the text.
struct MarkedSeed(Bounded);

impl<'de> DeserializeSeed<'de> for MarkedSeed {
    type Value = Marked;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Marked, D::Error> {
        deserializer.deserialize_any(self)
    }
}

macro_rules! entry {
    ($($method:ident($($value:ident: $source:ty)?)),*) => {$(
        fn $method<E: de::Error>(self $(, $value: $source)?) -> Result<Marked, E> {
            self.0.$method($($value)?).map(Marked::Entry)
        }
    )*};
}

impl<'de> Visitor<'de> for MarkedSeed {
    type Value = Marked;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.expecting(f)
    }

    entry!(visit_unit(), visit_bool(value: bool), visit_borrowed_str(value: &'de str));
    entry!(visit_i64(value: i64), visit_u64(value: u64), visit_f64(value: f64));

    fn visit_string<E: de::Error>(self, digits: String) -> Result<Marked, E> {
        let number = markers::float(&digits).map(Marked::Number);
        number.ok_or_else(|| E::custom("number out of range"))
    }

    /// Serde lends what it has buffered, as for an untagged enum.
    fn visit_str<E: de::Error>(self, text: &str) -> Result<Marked, E> {
        let number = markers::float(text).filter(|_| !self.0.is_json_text);
        Ok(number.map_or_else(|| Marked::Entry(text.into()), Marked::Number))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, source: A) -> Result<Marked, A::Error> {
        self.0.visit_seq(source).map(Marked::Entry)
    }

    fn visit_map<A: MapAccess<'de>>(self, source: A) -> Result<Marked, A::Error> {
        // Marked objects could otherwise nest without end.
        self.0.inner()?;
        self.0.visit_map(source).map(Marked::Entry)
    }
}

/// `Vec` starts with room for four, which would make `[[[[0]]]]` take 64 times its text in memory.
#[inline]
pub(super) fn push_sparingly<T>(items: &mut Vec<T>, item: T) {
    if items.capacity() == 0 {
        items.reserve_exact(1);
    }
    items.push(item);
}

struct Key;

impl<'de> DeserializeSeed<'de> for Key {
    type Value = SmolStr;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<SmolStr, D::Error> {
        deserializer.deserialize_str(self)
    }
}

impl Visitor<'_> for Key {
    type Value = SmolStr;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a string key")
    }

    fn visit_str<E>(self, key: &str) -> Result<SmolStr, E> {
        Ok(SmolStr::new(key))
    }
}
