//! An id that says which type it belongs to.

use std::cmp::Ordering;
use std::fmt::{self, Display};
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;
use std::str::FromStr;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::meta::TypeUse;
use super::{ID, Input, ObjectType, Output};
use crate::base::data::RequestData;
use crate::base::error::{Error, InputError, codes};
use crate::base::value::Value;
use crate::resolver::View;

/// The id of an object of type `T`, whose key is a `K`. In the schema it is an `ID`.
///
/// As an argument, it refuses the id of any other type with `BAD_USER_INPUT`. Its text is `Type:key` in Base64,
/// with the name that `T` declares, so renaming the type changes its ids. Ids are neither secret nor signed.
///
/// ```
/// use gql_core::Object;
/// use gql_core::relay::GlobalId;
///
/// #[derive(Object)]
/// struct User {
///     id: GlobalId<User>,
/// }
///
/// #[derive(Object)]
/// struct Team {
///     id: GlobalId<Team, String>,
/// }
///
/// let id = GlobalId::<User>::new(7).to_string();
/// assert_eq!(id, "VXNlcjo3");
/// assert_eq!(id.parse::<GlobalId<User>>()?.key(), 7);
/// assert!(id.parse::<GlobalId<Team, String>>().is_err());
/// # Ok::<(), gql_core::Error>(())
/// ```
pub struct GlobalId<T, K = i64> {
    key: K,
    owner: PhantomData<fn() -> T>,
}

impl<T, K> GlobalId<T, K> {
    /// The id of the object with this key.
    pub const fn new(key: K) -> Self {
        Self {
            key,
            owner: PhantomData,
        }
    }

    /// The object's key. To borrow one that is not `Copy`, use `as_ref`.
    pub fn key(self) -> K {
        self.key
    }
}

/// What the ids of `T` start with.
fn prefix<T: ObjectType>() -> &'static str {
    const {
        assert!(
            T::META.parameters.is_empty() && !matches!(T::META.name.as_bytes(), b"{}"),
            "a global id needs a type with a fixed name, so neither a generic one nor one with `name_with`"
        );
        T::META.name
    }
}

/// The prefix and the key, as text.
pub(crate) fn split(id: &str) -> Option<(String, String)> {
    let text = String::from_utf8(STANDARD.decode(id).ok()?).ok()?;
    let (prefix, key) = text.split_once(':')?;
    Some((prefix.into(), key.into()))
}

/// Refuses other spellings of a key, such as `+7`, because an object has exactly one id.
pub(crate) fn key_in<K: FromStr + Display>(id: &str, prefix: &str) -> Result<K, Error> {
    let own = split(id).filter(|(found, _)| found == prefix);
    let key = own.and_then(|(_, text)| text.parse().ok().filter(|key: &K| key.to_string() == text));
    key.ok_or_else(|| {
        Error::new(format!("expected an id of the type `{prefix}`"))
            .with_code(codes::BAD_USER_INPUT)
    })
}

impl<T: ObjectType, K: Display> Display for GlobalId<T, K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&STANDARD.encode(format!("{}:{}", prefix::<T>(), self.key)))
    }
}

impl<T: ObjectType, K: FromStr + Display> FromStr for GlobalId<T, K> {
    type Err = Error;

    fn from_str(id: &str) -> Result<Self, Error> {
        key_in(id, prefix::<T>()).map(Self::new)
    }
}

impl<T: ObjectType, K: Display + Send + Sync> Output for GlobalId<T, K> {
    const OUTPUT_TYPE: TypeUse = ID::OUTPUT_TYPE;

    fn view(&self) -> View<'_> {
        View::Display(self)
    }
}

impl<T: ObjectType, K: FromStr + Display> Input for GlobalId<T, K> {
    const INPUT_TYPE: TypeUse = ID::INPUT_TYPE;

    fn from_value(value: &Value, data: &RequestData) -> Result<Self, InputError> {
        Ok(ID::from_value(value, data)?.parse::<Self>()?)
    }

    fn to_value(&self) -> Option<Value> {
        Some(self.to_string().into())
    }
}

impl<T, K> From<K> for GlobalId<T, K> {
    fn from(key: K) -> Self {
        Self::new(key)
    }
}

impl<T, K> AsRef<K> for GlobalId<T, K> {
    fn as_ref(&self) -> &K {
        &self.key
    }
}

// The derives would ask the same traits of `T`.

impl<T, K: Clone> Clone for GlobalId<T, K> {
    fn clone(&self) -> Self {
        Self::new(self.key.clone())
    }
}

impl<T, K: Copy> Copy for GlobalId<T, K> {}

impl<T, K: PartialEq> PartialEq for GlobalId<T, K> {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key
    }
}

impl<T, K: Eq> Eq for GlobalId<T, K> {}

impl<T, K: PartialOrd> PartialOrd for GlobalId<T, K> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        self.key.partial_cmp(&other.key)
    }
}

impl<T, K: Ord> Ord for GlobalId<T, K> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.key.cmp(&other.key)
    }
}

impl<T, K: Hash> Hash for GlobalId<T, K> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key.hash(state);
    }
}

impl<T, K: fmt::Debug> fmt::Debug for GlobalId<T, K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("GlobalId").field(&self.key).finish()
    }
}
