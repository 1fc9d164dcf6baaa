//! What a client asks for.

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use serde::de::{Deserialize, Deserializer};

use crate::base::data::RequestData;
use crate::base::error::{Error, codes};
use crate::base::text::excerpt;
use crate::base::value::{Map, Value};

/// A document with its variables, and how to run it. A `&str` or a `String` converts into one.
///
/// ```
/// use gql_core::Request;
///
/// struct User(&'static str);
///
/// let request = Request::new("query Item($id: Int!) { item(id: $id) { name } }")
///     .with_variable("id", 7)
///     .with_data(User("ada"));
/// assert_eq!(request.data().get::<User>().unwrap().0, "ada");
/// ```
#[derive(Clone, Default)]
pub struct Request {
    query: String,
    operation_name: Option<String>,
    variables: Map,
    extensions: Map,
    data: RequestData,
    /// Each name is in lower case.
    pub(crate) headers: Vec<(String, String)>,
    timeout: Option<Duration>,
    error_mode: ErrorMode,
    pub(crate) incremental_format: IncrementalFormat,
    pub(crate) is_read_only: bool,
    pub(crate) hides_introspection: bool,
}

/// What an error does to the data around it: the request parameter `onError`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorMode {
    /// The null moves up to the nearest nullable position.
    #[default]
    Propagate,
    /// The null stays where the error happened, even if that position is non-null.
    Null,
    /// The first error stops the operation, or the event, and `data` is null.
    Halt,
}

/// How [`Schema::subscribe`](crate::Schema::subscribe) delivers `@defer` and `@stream`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum IncrementalFormat {
    /// With `pending`, `incremental` and `completed` (`incrementalSpec=v0.2`). The guides call it the current format.
    #[default]
    Draft2026,
    /// With a path on each increment, and each fragment whole (`deferSpec=20220824`).
    ///
    /// A field that several fragments select is resolved once, and sent with each. Its errors are sent once.
    Draft2022,
    /// As one complete response.
    Off,
    /// [`Draft2026`](Self::Draft2026), with additions for clients that merge by path, such as urql and Hive Gateway.
    ///
    /// Each entry of `incremental` also has its path of 2022. The errors of a failed fragment or stream are in an
    /// entry with empty `data` as well as in `completed`.
    Compatible,
}

impl Request {
    /// A request with no variables.
    pub fn new(query: impl Into<String>) -> Self {
        Self {
            query: query.into(),
            ..Self::default()
        }
    }

    /// Reads a JSON object with `query`, `operationName`, `variables`, `extensions` and `onError`.
    ///
    /// A parameter that is null or an empty string is absent, and `variables` and `extensions` may be
    /// strings that hold JSON. Other keys are ignored.
    ///
    /// # Errors
    ///
    /// Fails if the text is not JSON, or a parameter has the wrong shape.
    pub fn from_json(json: &[u8]) -> Result<Self, Error> {
        Value::from_json(json.strip_prefix("\u{feff}".as_bytes()).unwrap_or(json))?.try_into()
    }

    /// Replaces the document.
    #[must_use]
    pub fn with_query(mut self, query: impl Into<String>) -> Self {
        self.query = query.into();
        self
    }

    /// Picks one of the document's operations. An empty name picks none.
    #[must_use]
    pub fn with_operation_name(mut self, name: impl Into<String>) -> Self {
        self.operation_name = Some(name.into()).filter(|name| !name.is_empty());
        self
    }

    /// Sets one variable.
    #[must_use]
    pub fn with_variable(mut self, name: &str, value: impl Into<Value>) -> Self {
        self.variables.insert(name, value);
        self
    }

    /// Replaces all the variables.
    #[must_use]
    pub fn with_variables(mut self, variables: Map) -> Self {
        self.variables = variables;
        self
    }

    /// Replaces the request's `extensions`.
    #[must_use]
    pub fn with_extensions(mut self, extensions: Map) -> Self {
        self.extensions = extensions;
        self
    }

    /// Adds a value that resolvers can take as [`Data<T>`](crate::Data).
    #[must_use]
    pub fn with_data<T: Send + Sync + 'static>(mut self, value: T) -> Self {
        self.data.insert(value);
        self
    }

    /// Passes on a header that continues a trace or asks for one, such as `traceparent`.
    ///
    /// Only a transport of your own needs this, since `gql-http` calls it. Resolvers and hooks cannot read the header,
    /// so give them what they need with [`Self::with_data`]. The values of a repeated header are joined with commas.
    #[must_use]
    pub fn with_trace_header(mut self, name: &str, value: &str) -> Self {
        match (self.headers.iter_mut()).find(|(other, _)| other.eq_ignore_ascii_case(name)) {
            Some((_, values)) => values.extend([",", value]),
            None => self.headers.push((name.to_ascii_lowercase(), value.into())),
        }
        self
    }

    #[allow(dead_code, reason = "only add-ons behind features read headers")]
    pub(crate) fn header(&self, name: &str) -> Option<&str> {
        let found = (self.headers.iter()).find(|(other, _)| other.eq_ignore_ascii_case(name));
        found.map(|(_, value)| value.as_str())
    }

    /// Sets what an error does to the data around it.
    #[must_use]
    pub fn with_error_mode(mut self, mode: ErrorMode) -> Self {
        self.error_mode = mode;
        self
    }

    /// Sets how `@defer` and `@stream` are delivered.
    #[must_use]
    pub fn with_incremental_format(mut self, format: IncrementalFormat) -> Self {
        self.incremental_format = format;
        self
    }

    /// Gives unfinished fields a `TIMEOUT` error after this long, and returns the rest.
    ///
    /// A subscription gets this long to start, and as long again for each event.
    /// It needs a Tokio runtime with timers.
    #[must_use]
    pub fn with_timeout(mut self, timeout: Duration) -> Self {
        self.timeout = Some(timeout);
        self
    }

    /// Refuses a mutation, as an HTTP GET must.
    #[must_use]
    pub fn read_only(mut self) -> Self {
        self.is_read_only = true;
        self
    }

    /// Refuses `__schema` and `__type`, and leaves suggestions out of errors.
    #[must_use]
    pub fn without_introspection(mut self) -> Self {
        self.hides_introspection = true;
        self
    }

    /// The document.
    pub fn query(&self) -> &str {
        &self.query
    }

    /// The operation that was picked.
    pub fn operation_name(&self) -> Option<&str> {
        self.operation_name.as_deref()
    }

    /// The variables, as the client sent them.
    pub fn variables(&self) -> &Map {
        &self.variables
    }

    /// The variables, to change.
    pub fn variables_mut(&mut self) -> &mut Map {
        &mut self.variables
    }

    /// The request's `extensions`.
    pub fn extensions(&self) -> &Map {
        &self.extensions
    }

    /// The per-request data.
    pub fn data(&self) -> &RequestData {
        &self.data
    }

    /// The per-request data, to add to.
    pub fn data_mut(&mut self) -> &mut RequestData {
        &mut self.data
    }

    /// What an error does to the data around it.
    pub fn error_mode(&self) -> ErrorMode {
        self.error_mode
    }

    /// The time that the request has.
    pub fn timeout(&self) -> Option<Duration> {
        self.timeout
    }
}

/// Leaves out the document and the variables' values, which may hold secrets.
impl fmt::Debug for Request {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let variables: Vec<_> = self.variables.iter().map(|(name, _)| name).collect();
        f.debug_struct("Request")
            .field("operation_name", &self.operation_name)
            .field("variables", &variables)
            .finish_non_exhaustive()
    }
}

impl From<String> for Request {
    fn from(query: String) -> Self {
        Self::new(query)
    }
}

impl From<&String> for Request {
    fn from(query: &String) -> Self {
        Self::new(query)
    }
}

impl From<&str> for Request {
    fn from(query: &str) -> Self {
        Self::new(query)
    }
}

/// Reads an object as [`Request::from_json`] does.
impl TryFrom<Value> for Request {
    type Error = Error;

    fn try_from(value: Value) -> Result<Self, Error> {
        let Value::Object(parameters) = value else {
            return Err(misshapen("A request", "a JSON object", &value));
        };
        let mut request = Self::default();
        for (name, value) in parameters.entries {
            if value.is_null() || value.as_str() == Some("") {
                continue;
            }
            match name.as_str() {
                "query" => request.query = text("`query`", value)?,
                "operationName" => request.operation_name = Some(text("`operationName`", value)?),
                "variables" => request.variables = object("`variables`", value)?,
                "extensions" => request.extensions = object("`extensions`", value)?,
                "onError" => request.error_mode = text("`onError`", value)?.parse()?,
                _ => {}
            }
        }
        Ok(request)
    }
}

impl<'de> Deserialize<'de> for Request {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Value::deserialize(deserializer)?
            .try_into()
            .map_err(serde::de::Error::custom)
    }
}

/// Reads `PROPAGATE`, `NULL` or `HALT`.
impl FromStr for ErrorMode {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        match name {
            "PROPAGATE" => Ok(Self::Propagate),
            "NULL" => Ok(Self::Null),
            "HALT" => Ok(Self::Halt),
            _ => Err(misshapen(
                "`onError`",
                "PROPAGATE, NULL or HALT",
                &excerpt(name).as_ref().into(),
            )),
        }
    }
}

fn text(parameter: &str, value: Value) -> Result<String, Error> {
    match value {
        Value::String(text) => Ok(text),
        other => Err(misshapen(parameter, "a string", &other)),
    }
}

fn object(parameter: &str, value: Value) -> Result<Map, Error> {
    let value = match value {
        Value::String(json) if json.trim().is_empty() => Value::Null,
        Value::String(json) => Value::from_json(json.as_bytes()).map_err(|error| {
            let message = format!("{parameter} is a string, which must hold JSON. {error}");
            error.with_message(message)
        })?,
        other => other,
    };
    match value {
        Value::Object(map) => Ok(map),
        Value::Null => Ok(Map::new()),
        other => Err(misshapen(parameter, "an object", &other)),
    }
}

fn misshapen(subject: &str, wanted: &str, found: &Value) -> Error {
    Error::new(format!(
        "{subject} must be {wanted}, not {}.",
        found.brief()
    ))
    .with_code(codes::BAD_REQUEST)
}
