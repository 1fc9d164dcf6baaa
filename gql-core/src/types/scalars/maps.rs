//! Maps, which are the scalar `JSONObject`.

use std::collections::{BTreeMap, HashMap};
use std::fmt::Display;
use std::hash::{BuildHasher, Hash};
use std::str::FromStr;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{parse_text, scalar};
use crate::base::data::RequestData;
use crate::base::error::{Error, InputError};
use crate::base::value::{Map, Value};
use crate::resolver::{ToValue, View};
use crate::types::meta::TypeUse;
use crate::types::{Input, Output};

const JSON_OBJECT: TypeUse = scalar!(@with "JSONObject", Map,
    [Annotation::Description("A JSON object.")],
    Body::Scalar { check: |value, _| object(value).map(drop).map_err(InputError::into_reason), inner: None });

fn object(value: &Value) -> Result<&Map, InputError> {
    value
        .as_object()
        .ok_or_else(|| InputError::expected("an object", value))
}

fn write<'m, K: Display + 'm, V: Serialize + 'm>(
    entries: impl ExactSizeIterator<Item = (&'m K, &'m V)>,
) -> Result<Value, Error> {
    let count = entries.len();
    let entries = entries.map(|(key, value)| Ok((key.to_string(), Value::from_serialize(value)?)));
    let map = entries.collect::<Result<Map, Error>>()?;
    if map.len() < count {
        return Err(Error::masked("two keys of a map print as the same text"));
    }
    Ok(Value::Object(map))
}

/// `insert` returns the value that the key had before, if any.
fn read<K: FromStr<Err: Display>, V: DeserializeOwned>(
    value: &Value,
    mut insert: impl FnMut(K, V) -> Option<V>,
) -> Result<(), InputError> {
    for (key, value) in object(value)?.iter() {
        let mut add = || match insert(parse_text(&key.into())?, value.deserialize_into()?) {
            None => Ok(()),
            Some(_) => Err(Error::new("an earlier key means the same").into()),
        };
        add().map_err(|error: InputError| error.in_field(key))?;
    }
    Ok(())
}

macro_rules! maps {
    ($($map:ty $(, $hasher:ident)?: [$($key:tt)*];)*) => {$(
        impl<K: Display + Sync, V: Serialize + Sync $(, $hasher: Sync)?> ToValue for $map {
            fn to_value(&self) -> Result<Value, Error> {
                write(self.iter())
            }
        }

        impl<K: Display + Send + Sync, V: Serialize + Send + Sync $(, $hasher: Send + Sync)?> Output for $map {
            const OUTPUT_TYPE: TypeUse = JSON_OBJECT;

            fn view(&self) -> View<'_> {
                View::Custom(self)
            }
        }

        impl<K, V $(, $hasher: BuildHasher + Default)?> Input for $map
        where
            K: Display + FromStr<Err: Display> + $($key)*,
            V: Serialize + DeserializeOwned,
        {
            const INPUT_TYPE: TypeUse = JSON_OBJECT;

            fn from_value(value: &Value, _: &RequestData) -> Result<Self, InputError> {
                let mut map = Self::default();
                read(value, |key, value| map.insert(key, value))?;
                Ok(map)
            }

            fn to_value(&self) -> Option<Value> {
                write(self.iter()).ok()
            }
        }
    )*};
}

maps! {
    BTreeMap<K, V>: [Ord];
    HashMap<K, V, S>, S: [Eq + Hash];
}
