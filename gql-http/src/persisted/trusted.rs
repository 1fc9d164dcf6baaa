//! Documents that are known before the server starts.

use std::collections::HashMap;
use std::sync::Arc;

use gql_core::{Error, Value};

use super::sha256;
use crate::codes;
use crate::refusal::quote;

/// The documents of your own clients, which they can run by `documentId` or by hash.
///
/// Every document has the id `sha256:` followed by the hash of its text, besides any that you give it.
///
/// ```
/// use gql_http::TrustedDocuments;
///
/// let documents = TrustedDocuments::from_manifest(r#"{"home": "{ shelf { title } }"}"#)?
///     .with_document("{ __typename }")
///     .exclusive();
/// assert_eq!(documents.get("home"), Some("{ shelf { title } }"));
/// # Ok::<(), gql_core::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct TrustedDocuments {
    by_id: HashMap<String, Arc<str>>,
    by_hash: HashMap<String, Arc<str>>,
    is_exclusive: bool,
}

impl TrustedDocuments {
    /// No documents.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads a JSON object from id to document, as Relay and GraphQL Code Generator write, or Apollo's
    /// manifest with its list of `operations`.
    ///
    /// # Errors
    ///
    /// If the text is neither, or gives one id to two documents.
    pub fn from_manifest(json: &str) -> Result<Self, Error> {
        let manifest = Value::from_json(json.trim_start_matches('\u{feff}').as_bytes())?;
        let entries: Option<Vec<(&str, &str)>> =
            match (manifest.get("operations"), manifest.as_object()) {
                (Some(Value::List(operations)), _) => operations
                    .iter()
                    .map(|entry| Some((entry.get("id")?.as_str()?, entry.get("body")?.as_str()?)))
                    .collect(),
                (_, Some(object)) => object
                    .iter()
                    .map(|(id, document)| Some((id, document.as_str()?)))
                    .collect(),
                _ => None,
            };
        let misshapen = "A manifest must map each id to a document, or list `operations` with an `id` and a `body`.";
        let mut documents = Self::new();
        for (id, document) in entries.ok_or_else(|| Error::new(misshapen))? {
            if documents.get(id).is_some_and(|other| other != document) {
                return Err(Error::new(format!(
                    "The manifest gives the id {} to two documents.",
                    quote(id)
                )));
            }
            documents = documents.with_named_document(id, document);
        }
        Ok(documents)
    }

    /// Adds a document.
    #[must_use]
    pub fn with_document(mut self, document: &str) -> Self {
        self.by_hash.insert(sha256(document), document.into());
        self
    }

    /// Adds a document with an id of your choice.
    #[must_use]
    pub fn with_named_document(mut self, id: impl Into<String>, document: &str) -> Self {
        let shared = self
            .by_hash
            .entry(sha256(document))
            .or_insert_with(|| document.into());
        self.by_id.insert(id.into(), Arc::clone(shared));
        self
    }

    /// Refuses every other document, on every transport. Introspection and automatic persisted queries
    /// are no exception. A client may still send the exact text of a trusted document.
    #[must_use]
    pub fn exclusive(mut self) -> Self {
        self.is_exclusive = true;
        self
    }

    /// The document with this id.
    pub fn get(&self, id: &str) -> Option<&str> {
        self.by_id
            .get(id)
            .map(AsRef::as_ref)
            .or_else(|| self.get_by_hash(id.strip_prefix("sha256:")?))
    }

    /// The text of each document, once and in no fixed order. A test can pass them to
    /// [`Schema::validate`](gql_core::Schema::validate).
    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.by_hash.values().map(AsRef::as_ref)
    }

    pub(super) fn get_by_hash(&self, hash: &str) -> Option<&str> {
        self.by_hash.get(hash).map(AsRef::as_ref)
    }

    pub(super) fn is_exclusive(&self) -> bool {
        self.is_exclusive
    }

    pub(super) fn check(&self, document: &str) -> Result<(), Error> {
        if self.by_hash.contains_key(&sha256(document)) {
            return Ok(());
        }
        Err(Error::new("This server runs only its trusted documents.")
            .with_code(codes::DOCUMENT_NOT_TRUSTED))
    }
}
