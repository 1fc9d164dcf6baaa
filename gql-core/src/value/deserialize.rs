//! Reads a [`Value`] from JSON, or from any other serde format.

use std::fmt;

use serde::de::{self, Deserialize, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use smol_str::SmolStr;

use super::{Map, Value};
use crate::error::{Error, codes, excerpt};
use crate::limits::MAX_NESTING;

/// Room for a batch, a request and its `variables` around the deepest value that a schema can allow.
const MAX_DEPTH: usize = MAX_NESTING + 4;
const TOO_DEEP: &str =
    "the JSON nests more deeply than any setting of `Limits::with_nesting` allows";

impl Value {
    /// Parses JSON.
    ///
    /// # Errors
    ///
    /// Fails if the text is not JSON, repeats a key in one object, or nests too deeply to be handled safely.
    pub fn from_json(json: &[u8]) -> Result<Self, Error> {
        Self::parse(json, MAX_DEPTH).map_err(|error| {
            let reason = error.to_string();
            let code = if reason.starts_with(TOO_DEEP) {
                codes::LIMIT_EXCEEDED
            } else {
                codes::BAD_REQUEST
            };
            Error::new(format!("The JSON cannot be read: {reason}.")).with_code(code)
        })
    }

    pub(crate) fn parse(json: &[u8], levels: usize) -> serde_json::Result<Self> {
        fn read<'de>(
            source: impl serde_json::de::Read<'de>,
            levels: usize,
        ) -> serde_json::Result<Value> {
            let mut deserializer = serde_json::Deserializer::new(source);
            deserializer.disable_recursion_limit();
            let value = Bounded::new(levels).deserialize(&mut deserializer)?;
            deserializer.end().map(|()| value)
        }
        // Checking the encoding once is quicker than checking each string.
        let text = std::str::from_utf8(json).map_err(de::Error::custom)?;
        read(serde_json::de::StrRead::new(text), levels)
    }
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
}

impl Bounded {
    fn new(levels: usize) -> Self {
        Self {
            levels,
            likely_keys: 0,
        }
    }

    fn inner<E: de::Error>(self) -> Result<Self, E> {
        let levels = self
            .levels
            .checked_sub(1)
            .ok_or_else(|| E::custom(TOO_DEEP))?;
        Ok(Self::new(levels))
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
        let inner = self.inner()?;
        let mut map = Map {
            entries: Vec::with_capacity(self.likely_keys),
        };
        while let Some(key) = source.next_key_seed(Key)? {
            push_sparingly(&mut map.entries, (key, source.next_value_seed(inner)?));
        }
        match map.repeated_key() {
            Some(key) => Err(de::Error::custom(format_args!(
                "the key {:?} appears twice",
                excerpt(key)
            ))),
            None => Ok(Value::Object(map)),
        }
    }
}

/// `Vec` starts with room for four, which would make `[[[[0]]]]` take 64 times its text in memory.
fn push_sparingly<T>(items: &mut Vec<T>, item: T) {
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
