//! Finds the document of a request that names it by id or by hash.

mod store;
mod trusted;

use gql_core::{Error, Request, Value};
use sha2::{Digest, Sha256};

pub(crate) use store::DynStore;
pub use store::{MemoryQueryStore, PersistedQueryStore};
pub use trusted::TrustedDocuments;

use crate::refusal::{bad_request, quote};
use crate::{Endpoint, codes, user_code};

pub(crate) async fn resolve(
    request: Request,
    document_id: Option<String>,
    endpoint: &Endpoint,
) -> Result<Request, Error> {
    let trusted = &endpoint.settings.trusted;
    let has_query = !request.query().is_empty();
    if let Some(id) = document_id {
        if has_query {
            return Err(bad_request(
                "The request has both `query` and `documentId`. Send only one.",
            ));
        }
        let unknown = || {
            Error::new(format!("No document has the id {}.", quote(&id)))
                .with_code(codes::DOCUMENT_NOT_FOUND)
        };
        return Ok(request.with_query(trusted.get(&id).ok_or_else(unknown)?));
    }
    if has_query && trusted.is_exclusive() {
        trusted.check(request.query())?;
    }
    match claimed_hash(&request)? {
        None => Ok(request),
        Some(hash) if has_query => Box::pin(register(request, hash, endpoint)).await,
        Some(hash) => Ok(request.with_query(Box::pin(look_up(&hash, endpoint)).await?)),
    }
}

pub(crate) fn has_hash(request: &Request) -> bool {
    !matches!(claimed_hash(request), Ok(None))
}

fn claimed_hash(request: &Request) -> Result<Option<String>, Error> {
    let Some(extension) = request
        .extensions()
        .get("persistedQuery")
        .filter(|value| !value.is_null())
    else {
        return Ok(None);
    };
    if extension.get("version").and_then(Value::as_i64) != Some(1) {
        return Err(bad_request(
            "`extensions.persistedQuery.version` must be 1.",
        ));
    }
    match extension.get("sha256Hash").and_then(Value::as_str) {
        Some(hash) => Ok(Some(hash.to_owned())),
        None => Err(bad_request(
            "`extensions.persistedQuery.sha256Hash` must be a string.",
        )),
    }
}

async fn look_up(claimed: &str, endpoint: &Endpoint) -> Result<String, Error> {
    let trusted = &endpoint.settings.trusted;
    let hash = claimed.to_ascii_lowercase();
    // Apollo Client sends the ids of its manifest in place of a hash.
    if let Some(document) = trusted.get(claimed).or_else(|| trusted.get_by_hash(&hash)) {
        return Ok(document.to_owned());
    }
    // Clients match these two messages exactly.
    let not_found =
        || Error::new("PersistedQueryNotFound").with_code(codes::PERSISTED_QUERY_NOT_FOUND);
    if trusted.is_exclusive() {
        return Err(not_found());
    }
    let Some(store) = &endpoint.settings.store else {
        return Err(Error::new("PersistedQueryNotSupported")
            .with_code(codes::PERSISTED_QUERY_NOT_SUPPORTED));
    };
    if hash.len() != 64 || !hash.bytes().all(|digit| digit.is_ascii_hexdigit()) {
        return Err(not_found());
    }
    ask_store(endpoint, store.get(&hash))
        .await
        .flatten()
        .ok_or_else(not_found)
}

async fn register(
    request: Request,
    claimed: String,
    endpoint: &Endpoint,
) -> Result<Request, Error> {
    let trusted = &endpoint.settings.trusted;
    if trusted.get(&claimed) == Some(request.query()) {
        return Ok(request);
    }
    let hash = sha256(request.query());
    if !hash.eq_ignore_ascii_case(&claimed) {
        return Err(bad_request(
            "`extensions.persistedQuery.sha256Hash` is not the SHA-256 hash of `query`.",
        ));
    }
    if let Some(store) = &endpoint.settings.store
        && !trusted.is_exclusive()
        && request.query().len() <= endpoint.schema().limits().document_bytes()
    {
        ask_store(endpoint, store.insert(&hash, request.query())).await;
    }
    Ok(request)
}

/// A store is only a cache: when it fails, clients send their queries in full.
async fn ask_store<T>(
    endpoint: &Endpoint,
    call: impl Future<Output = Result<T, Error>>,
) -> Option<T> {
    let outcome = user_code::contain(endpoint.limits(), call).await.flatten();
    outcome
        .inspect_err(|error| tracing::warn!(%error, "the persisted query store failed"))
        .ok()
}

fn sha256(text: &str) -> String {
    hex::encode(Sha256::digest(text))
}
