//! One value of a row, between SQLite and GraphQL.

use gql_core::{Error, Result, Value};
use rusqlite::types::{Value as SqlValue, ValueRef};

use crate::catalog::Column;

/// It is kept as SQLite gave it, so that it finds exactly the rows that refer to it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Cell {
    Null,
    Integer(i64),
    /// The bits of an `f64`, which itself cannot be a key.
    Real(u64),
    Text(Vec<u8>),
    Blob(Vec<u8>),
}

/// The scalar for a column, by the rules that give a column its affinity in SQLite.
pub fn scalar(column: &Column) -> &'static str {
    let has = |words: &[&str]| words.iter().any(|word| column.declared.contains(word));
    match () {
        () if has(&["INT"]) => "Int64",
        () if has(&["CHAR", "CLOB", "TEXT"]) => "String",
        () if has(&["BLOB"]) => "Bytes",
        () if has(&["REAL", "FLOA", "DOUB"]) => "Float",
        () if has(&["BOOL"]) => "Boolean",
        () => "Any",
    }
}

impl Cell {
    /// A client's value for a column of the type `scalar`.
    pub fn from_input(value: &Value, scalar: &str) -> Result<Self> {
        let unfit = || {
            Error::new(format!(
                "A filter's value is no `{scalar}` that SQLite can hold."
            ))
            .with_code("BAD_USER_INPUT")
        };
        Ok(match value {
            Value::Null => Self::Null,
            Value::Boolean(value) => Self::Integer((*value).into()),
            Value::Int(_) => Self::Integer(value.as_i64().ok_or_else(unfit)?),
            Value::Float(number) => Self::Real(number.to_bits()),
            Value::String(text) if scalar == "Bytes" => {
                Self::Blob(hex::decode(text).map_err(|_| unfit())?)
            }
            Value::String(text) => Self::Text(text.clone().into()),
            _ => return Err(unfit()),
        })
    }

    /// SQLite lets any column hold any value. One that does not fit its column's scalar fails only its own field.
    pub fn to_result(&self, scalar: &str) -> Result<Value> {
        Ok(match self {
            Self::Null => Value::Null,
            Self::Integer(number) => (*number).into(),
            Self::Real(bits) => f64::from_bits(*bits).into(),
            Self::Text(bytes) if scalar != "Bytes" => str::from_utf8(bytes)
                .map_err(|_| Error::new("The text is not UTF-8."))?
                .into(),
            Self::Text(bytes) | Self::Blob(bytes) if matches!(scalar, "Bytes" | "Any") => {
                hex::encode(bytes).into()
            }
            Self::Text(_) | Self::Blob(_) => {
                return Err(Error::new(format!(
                    "The value is a blob, which is no `{scalar}`."
                )));
            }
        })
    }
}

impl From<ValueRef<'_>> for Cell {
    fn from(value: ValueRef<'_>) -> Self {
        match value {
            ValueRef::Null => Self::Null,
            ValueRef::Integer(number) => Self::Integer(number),
            ValueRef::Real(number) => Self::Real(number.to_bits()),
            ValueRef::Text(bytes) => Self::Text(bytes.into()),
            ValueRef::Blob(bytes) => Self::Blob(bytes.into()),
        }
    }
}

impl From<&Cell> for SqlValue {
    fn from(cell: &Cell) -> Self {
        match cell {
            Cell::Null => Self::Null,
            Cell::Integer(number) => Self::Integer(*number),
            Cell::Real(bits) => Self::Real(f64::from_bits(*bits)),
            Cell::Text(bytes) => Self::Text(String::from_utf8_lossy(bytes).into_owned()),
            Cell::Blob(bytes) => Self::Blob(bytes.clone()),
        }
    }
}
