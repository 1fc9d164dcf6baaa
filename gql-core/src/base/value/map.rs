use std::fmt;

use serde::ser::{Serialize, Serializer};
use smol_str::SmolStr;

use super::Value;

/// Up to this many keys, comparing each pair is quicker than hashing.
const FEW_KEYS: usize = 16;

/// The entries of an object, in the order they were added.
///
/// It is a plain list, because GraphQL objects are small: a lookup reads the keys in turn.
///
/// ```
/// use gql_core::Map;
///
/// let map = Map::from_iter([("id", 7)]);
/// assert_eq!(map.get("id").and_then(|id| id.as_i64()), Some(7));
/// ```
#[derive(Clone, Default)]
pub struct Map {
    pub(crate) entries: Vec<(SmolStr, Value)>,
}

impl Map {
    /// An empty map.
    pub const fn new() -> Self {
        Self {
            entries: Vec::new(),
        }
    }

    /// The number of entries.
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Whether there are no entries.
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// The value under `key`.
    pub fn get(&self, key: &str) -> Option<&Value> {
        self.position(key).map(|index| &self.entries[index].1)
    }

    /// The value under `key`, to change.
    pub fn get_mut(&mut self, key: &str) -> Option<&mut Value> {
        self.position(key).map(|index| &mut self.entries[index].1)
    }

    /// Sets `key`, and returns the value that it had.
    pub fn insert(&mut self, key: impl AsRef<str>, value: impl Into<Value>) -> Option<Value> {
        self.set(key.as_ref(), value.into())
    }

    /// Takes `key` out.
    pub fn remove(&mut self, key: &str) -> Option<Value> {
        self.position(key).map(|index| self.entries.remove(index).1)
    }

    /// The entries, in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, &Value)> {
        self.entries
            .iter()
            .map(|(key, value)| (key.as_str(), value))
    }

    /// The entries, in order, with values to change.
    pub fn iter_mut(&mut self) -> impl ExactSizeIterator<Item = (&str, &mut Value)> {
        self.entries
            .iter_mut()
            .map(|(key, value)| (key.as_str(), value))
    }

    /// Appends a key that the caller knows to be new.
    pub(crate) fn push(&mut self, key: impl Into<SmolStr>, value: Value) {
        self.entries.push((key.into(), value));
    }

    pub(super) fn repeated_key(&self) -> Option<&str> {
        let mut keys = self.iter().map(|(key, _)| key);
        if self.len() <= FEW_KEYS {
            // Only a key that resembles an earlier one is looked up.
            let mut seen = 0;
            for (index, key) in keys.enumerate() {
                let (bit, mut earlier) = (rough_bit(key), self.entries[..index].iter());
                if seen & bit != 0 && earlier.any(|(other, _)| is_same_key(other, key)) {
                    return Some(key);
                }
                seen |= bit;
            }
            return None;
        }
        let mut seen = std::collections::HashSet::with_capacity(self.len());
        keys.find(|key| !seen.insert(*key))
    }

    fn position(&self, key: &str) -> Option<usize> {
        self.entries.iter().position(|(name, _)| name == key)
    }

    fn set(&mut self, key: &str, value: Value) -> Option<Value> {
        if let Some(old) = self.get_mut(key) {
            return Some(std::mem::replace(old, value));
        }
        self.push(key, value);
        None
    }

    /// Keeps each key's first place and last value, as repeated `insert`s would.
    pub(super) fn without_repeats(self) -> Self {
        if self.repeated_key().is_none() {
            return self;
        }
        let mut places = std::collections::HashMap::new();
        let mut unique = Self::new();
        for (key, value) in self.entries {
            let place = *places.entry(key.clone()).or_insert(unique.len());
            match unique.entries.get_mut(place) {
                Some(entry) => entry.1 = value,
                None => unique.push(key, value),
            }
        }
        unique
    }
}

/// One of 64 bits, chosen by a key's length and its two ends.
#[inline]
fn rough_bit(key: &str) -> u64 {
    let ends = match key.as_bytes() {
        [first, .., last] => 7 * usize::from(*first) + 3 * usize::from(*last),
        [only] => usize::from(*only),
        [] => 0,
    };
    1 << ((key.len() + ends) % 64)
}

#[inline(always)]
pub(crate) fn is_same_key(left: &str, right: &str) -> bool {
    is_same_bytes(left.as_bytes(), right.as_bytes())
}

/// Keys are short, so comparing their two ends, which may overlap, beats the call that `==` makes.
#[inline(always)]
pub(super) fn is_same_bytes(left: &[u8], right: &[u8]) -> bool {
    #[inline(always)]
    fn ends_match<const N: usize>(left: &[u8], right: &[u8]) -> bool {
        left.first_chunk::<N>() == right.first_chunk()
            && left.last_chunk::<N>() == right.last_chunk()
    }
    left.len() == right.len()
        && match left.len() {
            4..=8 => ends_match::<4>(left, right),
            2..=3 => ends_match::<2>(left, right),
            9..=16 => ends_match::<8>(left, right),
            _ => left == right,
        }
}

/// The order of keys does not matter.
impl PartialEq for Map {
    fn eq(&self, other: &Self) -> bool {
        fn sorted(map: &Map) -> Vec<(&str, &Value)> {
            let mut entries: Vec<_> = map.iter().collect();
            entries.sort_unstable_by_key(|(key, _)| *key);
            entries
        }
        self.len() == other.len() && sorted(self) == sorted(other)
    }
}

impl fmt::Debug for Map {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}

impl<K: AsRef<str>, V: Into<Value>> FromIterator<(K, V)> for Map {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(entries: I) -> Self {
        let entries = entries
            .into_iter()
            .map(|(key, value)| (SmolStr::new(key), value.into()));
        Self {
            entries: entries.collect(),
        }
        .without_repeats()
    }
}

impl Serialize for Map {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.iter())
    }
}

#[cfg(test)]
mod tests {
    use super::is_same_key;

    #[test]
    fn keys_of_every_length_differ_at_every_place() {
        for length in 0..20 {
            let key = "k".repeat(length);
            assert!(is_same_key(&key, &key));
            assert!(!is_same_key(&key, &"k".repeat(length + 1)));
            for place in 0..length {
                let mut other = key.clone();
                other.replace_range(place..=place, "x");
                assert!(!is_same_key(&key, &other), "{other}");
            }
        }
    }
}
