//! Merges the payloads of `@defer` and `@stream` as a client does, and checks the protocol on the way.

use std::collections::HashMap;

use gql_core::IncrementalFormat;
use serde_json::Value;

use crate::cases::{ensure, list};

/// The data that all the payloads of one operation add up to.
///
/// # Errors
///
/// Says which rule of the protocol they break.
pub fn merge<'p>(
    payloads: impl IntoIterator<Item = &'p Value>,
    format: IncrementalFormat,
) -> Result<Value, &'static str> {
    let payloads: Vec<_> = payloads.into_iter().collect();
    let mut data = payloads.first().ok_or("there is no payload")?["data"].clone();
    let mut pending = HashMap::new();
    for (index, payload) in payloads.iter().enumerate() {
        let has_next = (payloads.len() > 1).then(|| Value::from(index + 1 < payloads.len()));
        ensure(
            payload.get("hasNext") == has_next.as_ref(),
            "wrong `hasNext`",
        )?;
        ensure(
            index == 0 || (payload.get("data").is_none() && payload.get("errors").is_none()),
            "a later payload has `data` or `errors`",
        )?;
        for announced in list(&payload["pending"]) {
            let earlier = pending.insert(announced["id"].as_str(), list(&announced["path"]));
            ensure(earlier.is_none(), "an id is announced twice")?;
        }
        for increment in list(&payload["incremental"]) {
            if format != IncrementalFormat::Draft2022 {
                let path = pending.get(&increment["id"].as_str());
                let path = path.ok_or("an increment's id is not pending")?;
                let subject = descend(&mut data, path)?;
                apply(descend(subject, list(&increment["subPath"]))?, increment)?;
            } else {
                apply_at_own_path(&mut data, increment)?;
            }
        }
        for completed in list(&payload["completed"]) {
            let path = pending.remove(&completed["id"].as_str());
            path.ok_or("a completed id is not pending")?;
        }
    }
    ensure(pending.is_empty(), "an id is never completed")?;
    Ok(data)
}

/// In the format of 2022, the path of items ends with the index of the first.
fn apply_at_own_path(data: &mut Value, increment: &Value) -> Result<(), &'static str> {
    let mut path = list(&increment["path"]).to_vec();
    let first = path.pop_if(|_| increment.get("items").is_some());
    let target = descend(data, &path)?;
    ensure(
        first.is_none_or(|first| first == list(target).len()),
        "items are out of order",
    )?;
    match &increment["data"] {
        Value::Null => apply(target, increment),
        fragment => overlay(target, fragment),
    }
}

/// A whole fragment may repeat what was sent, but not contradict it.
fn overlay(target: &mut Value, later: &Value) -> Result<(), &'static str> {
    match (target, later) {
        (Value::Object(known), Value::Object(fields)) => {
            fields.iter().try_for_each(|(key, value)| {
                overlay(known.entry(key).or_insert_with(|| value.clone()), value)
            })
        }
        (Value::Array(known), Value::Array(items)) => {
            ensure(
                known.len() == items.len(),
                "a fragment changes a list's length",
            )?;
            (known.iter_mut().zip(items)).try_for_each(|(known, item)| overlay(known, item))
        }
        (known, _) => ensure(known == later, "a fragment changes a value"),
    }
}

fn descend<'v>(data: &'v mut Value, path: &[Value]) -> Result<&'v mut Value, &'static str> {
    let found = path.iter().try_fold(data, |data, step| match step {
        Value::String(key) => data.get_mut(key),
        index => data.get_mut(index.as_u64()? as usize),
    });
    found.ok_or("an increment's path has not been sent")
}

fn apply(target: &mut Value, increment: &Value) -> Result<(), &'static str> {
    for (key, value) in increment["data"].as_object().into_iter().flatten() {
        let fields = target.as_object_mut().ok_or("fields come for no object")?;
        let earlier = fields.insert(key.clone(), value.clone());
        ensure(earlier.is_none(), "a field is sent twice")?;
    }
    if let Some(items) = increment["items"].as_array() {
        let list = target.as_array_mut().ok_or("items come for no list")?;
        list.extend(items.iter().cloned());
    }
    Ok(())
}
