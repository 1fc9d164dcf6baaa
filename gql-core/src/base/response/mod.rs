//! What a client gets back.

mod failing;

use std::fmt;
use std::sync::OnceLock;
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde::ser::{Serialize, Serializer};

use crate::base::cache_policy::CachePolicy;
use crate::base::error::{Error, Failure, Place, Reporter, ResponseError};
use crate::base::value::{Map, Value, json};

/// One response, already encoded as JSON. It prints as that JSON.
///
/// ```
/// # use gql_core::{Object, Schema};
/// # #[derive(Object)] struct Query { answer: i32 }
/// # #[tokio::main] async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// # let schema = Schema::builder(Query { answer: 42 }).build()?;
/// #[derive(serde::Deserialize)]
/// struct Data {
///     answer: i32,
/// }
///
/// let response = schema.execute("{ answer }").await;
/// assert_eq!(response.as_bytes(), br#"{"data":{"answer":42}}"#);
/// assert!(response.errors().is_empty());
/// assert_eq!(response.data::<Data>()?.answer, 42);
/// # Ok(()) }
/// ```
#[derive(Clone)]
pub struct Response {
    bytes: Vec<u8>,
    /// This is absent if the response has only data, which keeps the usual response small and quick to move.
    details: Option<Box<Details>>,
    order: Order,
}

/// How an operation ended, from [`Response::ending`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// None of its responses had an error.
    Succeeded,
    /// It had an error: in its last response, in an earlier one, or within an increment of either.
    Failed,
}

/// Whether more responses follow. It fills a word, because moving a byte that was just written stalls the processor.
#[derive(Clone, Copy, PartialEq)]
#[repr(usize)]
enum Order {
    Earlier,
    Last,
}

#[derive(Clone, Default)]
struct Details {
    kind: Kind,
    /// How many bytes `errors` takes from the start, so that it can be read without the data.
    errors_end: usize,
    has_next: Option<bool>,
    cache_policy: Option<CachePolicy>,
    errors: OnceLock<Box<[ResponseError]>>,
    extensions: Option<Extensions>,
    /// Whether there are errors within its increments, or in an earlier response.
    has_other_errors: bool,
    failed: Option<Box<failing::Failed>>,
}

#[derive(Clone, Default, PartialEq)]
enum Kind {
    #[default]
    Data,
    Refusal(Option<Box<str>>),
    Terminal,
    /// A payload of incremental delivery after the first.
    Increment,
}

#[derive(Clone)]
struct Extensions {
    start: usize,
    entries: Map,
}

/// What a response without errors starts with.
pub(crate) const DATA_PREFIX: &[u8] = b"{\"data\":";

impl Response {
    fn new(bytes: Vec<u8>, kind: Kind, errors_end: usize) -> Self {
        let mut response = Self::of_data(bytes);
        let details = response.details_mut();
        (details.kind, details.errors_end) = (kind, errors_end);
        response
    }

    fn details_mut(&mut self) -> &mut Details {
        self.details.get_or_insert_default()
    }

    fn kind(&self) -> &Kind {
        self.details
            .as_ref()
            .map_or(&Kind::Data, |details| &details.kind)
    }

    pub(crate) fn set_has_next(&mut self, has_next: bool) {
        self.details_mut().has_next = Some(has_next);
    }

    #[inline]
    pub(crate) fn set_not_last(&mut self) {
        self.order = Order::Earlier;
    }

    /// Notes errors of the operation that are not among the top-level ones.
    pub(crate) fn note_other_errors(&mut self) {
        self.details_mut().has_other_errors = true;
    }

    pub(crate) fn set_cache_policy(&mut self, policy: Option<CachePolicy>) {
        self.details_mut().cache_policy = policy;
    }

    /// `bytes` is [`DATA_PREFIX`] and the data.
    #[inline]
    pub(crate) fn of_data(mut bytes: Vec<u8>) -> Self {
        bytes.push(b'}');
        Self {
            bytes,
            details: None,
            order: Order::Last,
        }
    }

    /// `errors` appends each error after a comma, and must append at least one.
    pub(crate) fn of_errors_and_data(
        capacity: usize,
        errors: impl FnOnce(&mut Vec<u8>),
        data: impl FnOnce(&mut Vec<u8>),
    ) -> Self {
        let mut bytes = open_with_errors(capacity, errors);
        let errors_end = bytes.len();
        json::write_key(&mut bytes, "data");
        data(&mut bytes);
        Self::new(bytes, Kind::Data, errors_end)
    }

    /// `bytes` is an object without its closing brace.
    pub(crate) fn of_increment(bytes: Vec<u8>) -> Self {
        Self::new(bytes, Kind::Increment, 0)
    }

    pub(crate) fn refusal(reporter: &Reporter, failure: &dyn Failure) -> Self {
        Self::refusal_at(reporter, failure, &Default::default)
    }

    pub(crate) fn refusal_at(reporter: &Reporter, failure: &dyn Failure, place: Place<'_>) -> Self {
        let code = failure.first_code();
        let bytes = open_with_errors(0, |out| {
            reporter.report_failure(out, failure, usize::MAX, place)
        });
        let errors_end = bytes.len();
        Self::new(bytes, Kind::Refusal(code), errors_end)
    }

    pub(crate) fn terminal(reporter: &Reporter, failure: &dyn Failure, place: Place<'_>) -> Self {
        let mut response = Self::refusal_at(reporter, failure, place);
        response.details_mut().kind = Kind::Terminal;
        response
    }

    /// Adds top-level errors, each of which has a comma before it. It must have no extensions yet.
    pub(crate) fn add_errors(&mut self, errors: &[u8]) {
        if errors.is_empty() {
            return;
        }
        let old_end = self.details_mut().errors_end;
        let old = self.error_entries();
        let mut bytes = open_with_errors(self.bytes.len() + errors.len(), |out| {
            out.extend(old.into_iter().flat_map(|old| [b",", old]).flatten());
            out.extend_from_slice(errors);
        });
        let errors_end = bytes.len();
        if old_end == 0 {
            bytes.push(b',');
        }
        bytes.extend_from_slice(&self.bytes[old_end.max(1)..]);
        self.bytes = bytes;
        self.details_mut().errors_end = errors_end;
    }

    /// Adds top-level entries with [`json::write_key`].
    pub(crate) fn append(&mut self, write: impl FnOnce(&mut Vec<u8>)) {
        self.bytes.pop();
        write(&mut self.bytes);
        self.bytes.push(b'}');
    }

    /// The JSON.
    #[inline]
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The JSON, without a copy.
    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }

    /// Whether there is a `data` key, even a null one. A refused request has none.
    pub fn has_data(&self) -> bool {
        *self.kind() == Kind::Data
    }

    /// Reads `data` as a `T`. Absent data reads as null.
    ///
    /// # Errors
    ///
    /// Fails if the data does not have the shape of a `T`.
    pub fn data<T: DeserializeOwned>(&self) -> Result<T, Error> {
        let response = parse(&self.bytes);
        let data = response.get("data").unwrap_or(&Value::Null);
        data.deserialize_into()
            .map_err(|mismatch| Error::masked(mismatch.to_string()))
    }

    /// Whether there is a top-level `errors` key. It parses nothing.
    ///
    /// An operation with `@defer` or `@stream` has several responses. To judge all of them, use [`Self::ending`].
    pub fn has_errors(&self) -> bool {
        self.details
            .as_ref()
            .is_some_and(|details| details.errors_end > 0)
    }

    /// Whether the operation has had any error: here, within an increment, or in an earlier response.
    #[inline]
    pub(crate) fn has_errors_so_far(&self) -> bool {
        let details = self.details.as_ref();
        details.is_some_and(|details| details.errors_end > 0 || details.has_other_errors)
    }

    /// How the operation ended, if this is its last response. None of its resolvers is then still running.
    ///
    /// This is what decides whether a [`RequestHook`](crate::RequestHook) commits a transaction. A subscription has no
    /// last response if its source just ends, or its client leaves.
    ///
    /// ```
    /// # use gql_core::{Ending, Object, Schema};
    /// # #[derive(Object)] struct Query { answer: i32 }
    /// # #[tokio::main] async fn main() -> Result<(), gql_core::BuildError> {
    /// # let schema = Schema::builder(Query { answer: 42 }).build()?;
    /// assert_eq!(schema.execute("{ answer }").await.ending(), Some(Ending::Succeeded));
    /// assert_eq!(schema.execute("{ question }").await.ending(), Some(Ending::Failed));
    /// # Ok(()) }
    /// ```
    pub fn ending(&self) -> Option<Ending> {
        (self.order == Order::Last).then(|| match self.has_errors_so_far() {
            true => Ending::Failed,
            false => Ending::Succeeded,
        })
    }

    /// The top-level errors, as the client reads them. They are parsed on the first call.
    pub fn errors(&self) -> &[ResponseError] {
        let Some(details) = self.details.as_ref().filter(|_| self.has_errors()) else {
            return &[];
        };
        details.errors.get_or_init(|| {
            let errors = parse(&self.bytes[ERRORS_PREFIX.len()..details.errors_end]);
            errors
                .as_list()
                .unwrap_or_default()
                .iter()
                .filter_map(ResponseError::read)
                .collect()
        })
    }

    /// The code of the first top-level error. The others are not parsed.
    pub(crate) fn first_code(&self) -> Option<String> {
        let entries = serde_json::Deserializer::from_slice(self.error_entries()?);
        let first: Value = entries.into_iter().next()?.ok()?;
        Some(first.get("extensions")?.get("code")?.as_str()?.to_owned())
    }

    /// The top-level errors, without the brackets around them.
    fn error_entries(&self) -> Option<&[u8]> {
        let end = self.details.as_ref()?.errors_end.checked_sub(1)?;
        self.bytes.get(ERRORS_PREFIX.len() + 1..end)
    }

    /// For a payload of incremental delivery, whether more follow.
    pub fn has_next(&self) -> Option<bool> {
        self.details.as_ref()?.has_next
    }

    /// Whether a running subscription ended with this response's errors.
    pub fn is_terminal(&self) -> bool {
        *self.kind() == Kind::Terminal
    }

    /// Why the request was refused: its first error's code, as it was before the error hook.
    pub fn refusal_code(&self) -> Option<&str> {
        match self.kind() {
            Kind::Refusal(code) => code.as_deref(),
            _ => None,
        }
    }

    /// How the response may be cached. `None` unless it answers a query, without errors, and its fields' hints allow it.
    ///
    /// A response that carries a trace is private with an age of zero, which means that nothing may store it. A hook can
    /// give any response such a policy, with [`Self::limit_caching`].
    pub fn cache_policy(&self) -> Option<CachePolicy> {
        self.details.as_ref()?.cache_policy
    }

    /// Makes the cache policy at least this strict. A hook that adds a timing to the response should call it.
    ///
    /// A response without a policy counts as having an age of zero, so after this call nothing may store it.
    pub fn limit_caching(&mut self, policy: CachePolicy) {
        let own = (self.cache_policy()).unwrap_or(CachePolicy::public(Duration::ZERO));
        self.set_cache_policy(Some(own.and(policy)));
    }

    /// An entry of the response's `extensions`.
    pub fn extension(&self, key: &str) -> Option<&Value> {
        self.details.as_ref()?.extensions.as_ref()?.entries.get(key)
    }

    /// Sets an entry of the response's `extensions`.
    pub fn set_extension(&mut self, key: &str, value: impl Into<Value>) {
        let start = self.bytes.len() - 1;
        let details = self.details.get_or_insert_default();
        let entries = Map::new();
        let extensions = details
            .extensions
            .get_or_insert(Extensions { start, entries });
        extensions.entries.insert(key, value);
        self.bytes.truncate(extensions.start);
        self.bytes.extend_from_slice(b",\"extensions\":{");
        json::write_entries(&mut self.bytes, &extensions.entries);
        self.bytes.extend_from_slice(b"}}");
    }
}

const ERRORS_PREFIX: &[u8] = b"{\"errors\":";

fn open_with_errors(capacity: usize, errors: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(capacity + 32);
    bytes.extend_from_slice(ERRORS_PREFIX);
    json::write_joined(&mut bytes, errors);
    bytes
}

/// The bytes are our own, and their depth is bounded by the limits that they were written under.
fn parse(json: &[u8]) -> Value {
    Value::parse(json, usize::MAX).unwrap_or_default()
}

impl fmt::Display for Response {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&String::from_utf8_lossy(&self.bytes))
    }
}

impl fmt::Debug for Response {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Response({self})")
    }
}

/// Works with any format, by parsing the JSON first. For JSON itself, [`Response::as_bytes`] is free.
impl Serialize for Response {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        parse(&self.bytes).serialize(serializer)
    }
}
