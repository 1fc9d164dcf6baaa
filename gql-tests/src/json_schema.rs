//! A run-time schema that answers from the JSON that each request brings as its `rootValue`.
//!
//! No field has a resolver. `{"$error": "text"}`, as a field's value or a list's item, is an error there.

use axum::body::{Body, to_bytes};
use gql_core::dynamic::{AnyValue, Sdl};
use gql_core::{BuildError, Error, Map, Request, RequestHook, Result, Schema, Value};

const ROOT_VALUE: &str = "rootValue";

/// Builds the schema. It takes `rootValue` from a request's `extensions`, which every transport carries.
pub fn build(sdl: Sdl) -> Result<Schema, BuildError> {
    Schema::dynamic()
        .define_sdl(sdl)
        .request_hook(TakeRoot)
        .build()
}

/// Moves the `rootValue` of a JSON request, or of each in a batch, into its `extensions`. Other bytes stay as they are.
pub fn nest_root_value(body: Vec<u8>) -> Vec<u8> {
    let Ok(mut json) = Value::from_json(&body) else {
        return body;
    };
    let requests = match &mut json {
        Value::List(requests) => requests.as_mut_slice(),
        request => std::slice::from_mut(request),
    };
    let mut has_moved = false;
    for request in requests {
        let Value::Object(request) = request else {
            continue;
        };
        let Some(root) = request.remove(ROOT_VALUE) else {
            continue;
        };
        if request.get("extensions").is_none_or(Value::is_null) {
            request.insert("extensions", Map::new());
        }
        if let Some(Value::Object(extensions)) = request.get_mut("extensions") {
            extensions.insert(ROOT_VALUE, root);
            has_moved = true;
        }
    }
    if has_moved {
        json.to_string().into()
    } else {
        body
    }
}

/// [`nest_root_value`] as a layer for a server.
pub async fn nest_in_body(
    request: axum::extract::Request,
) -> Result<axum::extract::Request, http::StatusCode> {
    let (mut head, body) = request.into_parts();
    let body = to_bytes(body, 64 << 20)
        .await
        .map_err(|_| http::StatusCode::PAYLOAD_TOO_LARGE)?;
    head.headers.remove(http::header::CONTENT_LENGTH);
    Ok(http::Request::from_parts(
        head,
        Body::from(nest_root_value(body.into())),
    ))
}

struct TakeRoot;

impl RequestHook for TakeRoot {
    async fn before(&self, request: &mut Request) -> Result<()> {
        if let Some(root) = request.extensions().get(ROOT_VALUE) {
            let root = with_errors(root).unwrap_or_else(|| AnyValue::new(root.clone()));
            *request = std::mem::take(request).with_root(root);
        }
        Ok(())
    }
}

/// `None` if the value holds no error, so that it can stay JSON.
fn with_errors(value: &Value) -> Option<AnyValue> {
    if let Some(text) = value.get("$error").and_then(Value::as_str) {
        return Some(AnyValue::new(Err::<Value, _>(Error::new(text.to_owned()))));
    }
    match value {
        Value::List(items) => each_with_errors(items.iter().collect()).map(AnyValue::new),
        Value::Object(map) => {
            let (names, values): (Vec<_>, _) = map.iter().unzip();
            Some(AnyValue::object(
                names.into_iter().zip(each_with_errors(values)?),
            ))
        }
        _ => None,
    }
}

fn each_with_errors(values: Vec<&Value>) -> Option<Vec<AnyValue>> {
    let converted: Vec<_> = values.iter().map(|value| with_errors(value)).collect();
    let or_json = |(converted, value): (Option<_>, &Value)| {
        converted.unwrap_or_else(|| AnyValue::new(value.clone()))
    };
    (converted.iter().any(Option::is_some))
        .then(|| converted.into_iter().zip(values).map(or_json).collect())
}
