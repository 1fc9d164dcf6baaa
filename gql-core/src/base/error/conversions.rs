//! The conversions of a [`Value`] that can fail. They stand here because an [`Error`] holds values itself.

use serde::{Deserialize, Serialize};

use super::{Error, codes};
use crate::base::stack;
use crate::base::text::shorten;
use crate::base::value::{MAX_DEPTH, TOO_DEEP, Value, deserialize, serialize};

impl Value {
    /// Parses JSON.
    ///
    /// # Errors
    ///
    /// Fails if the text is not JSON, repeats a key in one object, or nests too deeply to be handled safely.
    pub fn from_json(json: &[u8]) -> Result<Self, Error> {
        Self::parse(json, MAX_DEPTH).map_err(|error| {
            let reason = error.to_string();
            let code = if reason.starts_with(TOO_DEEP) {
                codes::LIMIT_EXCEEDED
            } else {
                codes::BAD_REQUEST
            };
            Error::new(format!("The JSON cannot be read: {reason}.")).with_code(code)
        })
    }

    /// Converts anything serializable, in the shape that it would have as JSON.
    ///
    /// # Errors
    ///
    /// Fails, with an internal error, on what JSON cannot hold: NaN, infinity, or a map key that is not text.
    pub fn from_serialize<T: Serialize + ?Sized>(value: &T) -> Result<Self, Error> {
        serialize(value).map_err(Error::internal)
    }

    /// Reads this value as a `T`.
    ///
    /// # Errors
    ///
    /// Fails, with the code `BAD_USER_INPUT`, if the value does not have the shape of a `T`.
    pub fn deserialize_into<'de, T: Deserialize<'de>>(&'de self) -> Result<T, Error> {
        deserialize(self).map_err(|mismatch| {
            // The message is shortened, because serde quotes the whole offending string.
            let reason = shorten(&mismatch.to_string(), 300).into_owned();
            let is_deep = reason.starts_with(stack::DEEP_INPUT);
            Error::new(reason).with_code(if is_deep {
                codes::LIMIT_EXCEEDED
            } else {
                codes::BAD_USER_INPUT
            })
        })
    }
}
