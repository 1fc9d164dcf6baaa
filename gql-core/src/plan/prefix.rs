//! The bytes that go before a field's value.

use crate::base::value::json;

/// With its length and the enum's tag, a prefix of this many bytes fills four words.
const SHORT: usize = 30;

/// `,"key":`, and the value too if that is a type's name. Names never need escaping.
pub(crate) enum Prefix {
    /// Padded, for [`json::append`].
    Short([u8; SHORT], u8),
    Long(Box<[u8]>),
}

impl Prefix {
    pub fn new(key: &str, type_name: Option<&str>) -> Self {
        match type_name {
            None => Self::join([",\"", key, "\":"]),
            Some(name) => Self::join([",\"", key, "\":\"", name, "\""]),
        }
    }

    fn join<const N: usize>(parts: [&str; N]) -> Self {
        let (mut padded, mut length) = ([0; SHORT], 0);
        for part in parts {
            let Some(place) = padded.get_mut(length..length + part.len()) else {
                return Self::Long(parts.concat().into_bytes().into());
            };
            place.copy_from_slice(part.as_bytes());
            length += part.len();
        }
        Self::Short(padded, length as u8)
    }

    #[inline]
    pub fn write(&self, out: &mut Vec<u8>) {
        match self {
            Self::Short(padded, length) => json::append(out, padded, usize::from(*length)),
            Self::Long(bytes) => out.extend_from_slice(bytes),
        }
    }

    /// The memory that it takes outside itself.
    pub fn weight(&self) -> usize {
        match self {
            Self::Short(..) => 0,
            Self::Long(bytes) => bytes.len(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{Prefix, SHORT};

    #[test]
    fn writes_keys_of_every_length() {
        for length in 1..2 * SHORT {
            let (key, mut out) = ("k".repeat(length), Vec::new());
            Prefix::new(&key, Some("Item")).write(&mut out);
            Prefix::new(&key, None).write(&mut out);
            assert_eq!(out, format!(r#","{key}":"Item","{key}":"#).as_bytes());
        }
    }
}
