//! Reads the parameters in a query string.

use std::borrow::Cow;

use gql_core::Map;
use http::Uri;
use percent_encoding::percent_decode_str;

use crate::Refusal;

const NAMES: [&str; 7] = [
    "query",
    "operationName",
    "variables",
    "extensions",
    "onError",
    "documentId",
    "doc_id",
];

pub(super) fn parameters(uri: &Uri) -> Result<Map, Refusal> {
    let mut parameters = Map::new();
    for pair in uri.query().unwrap_or_default().split('&') {
        let (name, value) = pair.split_once('=').unwrap_or((pair, ""));
        let name = percent_decode_str(name).decode_utf8_lossy();
        if !NAMES.contains(&&*name) {
            continue;
        }
        let value = percent_decode_str(&value.replace('+', " "))
            .decode_utf8()
            .map(Cow::into_owned)
            .map_err(|_| {
                Refusal::malformed(format!(
                    "The URL parameter `{name}` is not percent-encoded UTF-8."
                ))
            })?;
        if parameters.insert(&name, value).is_some() {
            return Err(Refusal::malformed(format!(
                "The URL has the parameter `{name}` more than once."
            )));
        }
    }
    Ok(parameters)
}
