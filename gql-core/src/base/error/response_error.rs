//! An error as the client reads it.

use std::fmt;

use serde::ser::{Serialize, SerializeMap, Serializer};

use crate::base::value::{Map, Value, json};

/// A place in a document. Lines and columns count from 1, and a column counts characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Location {
    pub(crate) line: u32,
    pub(crate) column: u32,
}

impl Location {
    /// The line.
    pub fn line(self) -> u32 {
        self.line
    }

    /// The column.
    pub fn column(self) -> u32 {
        self.column
    }
}

impl Serialize for Location {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map([("line", self.line), ("column", self.column)])
    }
}

/// One step of a path into a response or an input.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum PathSegment {
    /// A field's alias, or its name if it has none.
    Field(String),
    /// An index into a list.
    Index(usize),
}

impl fmt::Display for PathSegment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Field(key) => key.fmt(f),
            Self::Index(index) => index.fmt(f),
        }
    }
}

impl Serialize for PathSegment {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Field(key) => key.serialize(serializer),
            Self::Index(index) => index.serialize(serializer),
        }
    }
}

pub(crate) fn write_path(out: &mut Vec<u8>, path: &[PathSegment]) {
    json::write_list(out, path, |out, segment| match segment {
        PathSegment::Field(key) => json::write_str(out, key),
        PathSegment::Index(index) => json::write_int(out, *index),
    });
}

/// The keys that the specification gives an error.
const STANDARD_KEYS: [&str; 4] = ["message", "locations", "path", "extensions"];

/// One entry of a response's `errors`.
///
/// Read it from [`Response::errors`](crate::Response::errors), or change it in the hook of
/// [`SchemaBuilder::on_error`](crate::SchemaBuilder::on_error).
#[derive(Clone, Debug, PartialEq)]
pub struct ResponseError {
    pub(super) message: String,
    pub(super) locations: Vec<Location>,
    pub(super) path: Vec<PathSegment>,
    pub(super) extensions: Map,
    pub(super) entries: Map,
}

impl ResponseError {
    /// The message.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Replaces the message.
    pub fn set_message(&mut self, message: impl Into<String>) {
        self.message = message.into();
    }

    /// The places in the document that the error concerns.
    pub fn locations(&self) -> &[Location] {
        &self.locations
    }

    /// Where in `data` the error happened. Empty if the request as a whole failed.
    pub fn path(&self) -> &[PathSegment] {
        &self.path
    }

    /// `extensions.code`, if it is set.
    pub fn code(&self) -> Option<&str> {
        self.extensions.get("code")?.as_str()
    }

    /// The extensions.
    pub fn extensions(&self) -> &Map {
        &self.extensions
    }

    /// The extensions, to add to or redact.
    pub fn extensions_mut(&mut self) -> &mut Map {
        &mut self.extensions
    }

    /// The entries that stand beside `message`, for clients that expect a flat format.
    pub fn entries(&self) -> &Map {
        &self.entries
    }

    /// The entries that stand beside `message`, to add to.
    ///
    /// One named `message`, `locations`, `path` or `extensions` is not sent.
    pub fn entries_mut(&mut self) -> &mut Map {
        &mut self.entries
    }

    fn extra_entries(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.entries
            .iter()
            .filter(|(key, _)| !STANDARD_KEYS.contains(key))
    }

    pub(crate) fn write(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(b"{\"message\":");
        json::write_str(out, &self.message);
        if !self.locations.is_empty() {
            out.extend_from_slice(b",\"locations\":");
            json::write_list(out, &self.locations, |out, location| {
                out.extend_from_slice(b"{\"line\":");
                json::write_int(out, location.line);
                out.extend_from_slice(b",\"column\":");
                json::write_int(out, location.column);
                out.push(b'}');
            });
        }
        if !self.path.is_empty() {
            out.extend_from_slice(b",\"path\":");
            write_path(out, &self.path);
        }
        if !self.extensions.is_empty() {
            out.extend_from_slice(b",\"extensions\":{");
            json::write_entries(out, &self.extensions);
            out.push(b'}');
        }
        for (key, value) in self.extra_entries() {
            json::write_key(out, key);
            json::write_value(out, value);
        }
        out.push(b'}');
    }

    /// Reads back what [`Self::write`] wrote.
    pub(crate) fn read(error: &Value) -> Option<Self> {
        let mut entries = error.as_object()?.clone();
        let [message, locations, path, extensions] =
            STANDARD_KEYS.map(|key| entries.remove(key).unwrap_or_default());
        let number = |value: Option<&Value>| u32::try_from(value?.as_i64()?).ok();
        let location = |at: &Value| {
            Some(Location {
                line: number(at.get("line"))?,
                column: number(at.get("column"))?,
            })
        };
        let segment = |step: &Value| match step {
            Value::String(key) => Some(PathSegment::Field(key.clone())),
            _ => usize::try_from(step.as_i64()?).ok().map(PathSegment::Index),
        };
        Some(Self {
            message: message.as_str()?.to_owned(),
            locations: locations
                .as_list()
                .unwrap_or_default()
                .iter()
                .filter_map(location)
                .collect(),
            path: path
                .as_list()
                .unwrap_or_default()
                .iter()
                .filter_map(segment)
                .collect(),
            extensions: extensions.as_object().cloned().unwrap_or_default(),
            entries,
        })
    }
}

impl fmt::Display for ResponseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for ResponseError {}

impl Serialize for ResponseError {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("message", &self.message)?;
        if !self.locations.is_empty() {
            map.serialize_entry("locations", &self.locations)?;
        }
        if !self.path.is_empty() {
            map.serialize_entry("path", &self.path)?;
        }
        if !self.extensions.is_empty() {
            map.serialize_entry("extensions", &self.extensions)?;
        }
        for (key, value) in self.extra_entries() {
            map.serialize_entry(key, value)?;
        }
        map.end()
    }
}
