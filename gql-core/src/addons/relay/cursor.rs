//! A cursor is the JSON `[list, key]` in URL-safe Base64.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::base::error::{Error, Result};
use crate::base::value::Value;

pub(super) fn encode(list: &str, key: &impl Serialize) -> Result<String> {
    let json = serde_json::to_vec(&(list, key)).map_err(Error::internal)?;
    Ok(URL_SAFE_NO_PAD.encode(json))
}

pub(super) fn decode<K: DeserializeOwned>(list: &str, cursor: &str) -> Option<K> {
    let json = URL_SAFE_NO_PAD.decode(cursor).ok()?;
    // Under `arbitrary_precision`, serde_json cannot read a float back into a flattened struct or a tagged enum.
    let by_value = || Value::from_json(&json).ok()?.deserialize_into().ok();
    let (owner, key): (String, K) = serde_json::from_slice(&json).ok().or_else(by_value)?;
    (owner == list).then_some(key)
}
