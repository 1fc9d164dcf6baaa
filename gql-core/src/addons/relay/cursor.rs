//! From a key to a cursor, and back.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::cursor_text::Cursor;
use crate::base::error::{Error, Result};
use crate::base::value::Value;

/// A format of cursors of your own, such as one that clients already hold.
/// Pass it to [`Pager::with_cursors`](super::Pager::with_cursors).
///
/// ```
/// use gql_core::relay::{CursorFormat, Pager};
///
/// #[derive(Clone)]
/// struct Decimal;
///
/// impl CursorFormat for Decimal {
///     type Key = usize;
///
///     fn encode(&self, key: &usize) -> String {
///         key.to_string()
///     }
///
///     fn decode(&self, cursor: &str) -> Option<usize> {
///         cursor.parse().ok()
///     }
/// }
///
/// let page = Pager::new("letters").with_cursors(Decimal).page(Some(1), Some("0"), None, None)?;
/// assert_eq!(page.slice(["a", "b", "c"])?.page_info().end_cursor(), Some("1"));
/// # Ok::<(), gql_core::Error>(())
/// ```
pub trait CursorFormat: Clone {
    /// What the list is sorted by.
    type Key;

    /// The cursor of an item.
    fn encode(&self, key: &Self::Key) -> String;

    /// The key in a client's cursor. `None` refuses the cursor with `BAD_USER_INPUT`.
    fn decode(&self, cursor: &str) -> Option<Self::Key>;
}

/// The cursors of a [`Pager`](super::Pager) that has no [`CursorFormat`]. Their key is any serde type.
#[derive(Clone, Copy, Debug)]
pub struct OpaqueCursors {
    pub(super) list: &'static str,
}

/// Apart from [`Decode`], so that a key needs only the serde trait that its use calls for.
#[diagnostic::on_unimplemented(
    message = "`{K}` cannot be written as a cursor",
    note = "a key implements `Serialize`, or is the `Key` of the pager's `CursorFormat`"
)]
pub trait Encode<K> {
    fn cursor_of(&self, key: &K) -> Result<Cursor>;
}

#[diagnostic::on_unimplemented(
    message = "`{K}` cannot be read from a cursor",
    note = "a key implements `Deserialize`, or is the `Key` of the pager's `CursorFormat`"
)]
pub trait Decode<K> {
    fn key_of(&self, cursor: &str) -> Option<K>;
}

/// A cursor is the JSON `[list, key]` in URL-safe Base64.
impl<K: Serialize> Encode<K> for OpaqueCursors {
    fn cursor_of(&self, key: &K) -> Result<Cursor> {
        Cursor::of_json(&(self.list, key)).map_err(Error::internal)
    }
}

impl<K: DeserializeOwned> Decode<K> for OpaqueCursors {
    fn key_of(&self, cursor: &str) -> Option<K> {
        let json = URL_SAFE_NO_PAD.decode(cursor).ok()?;
        // Under `arbitrary_precision`, serde_json cannot read a float back into a flattened struct or a tagged enum.
        let by_value = || Value::from_json(&json).ok()?.deserialize_into().ok();
        let (owner, key): (String, K) = serde_json::from_slice(&json).ok().or_else(by_value)?;
        (owner == self.list).then_some(key)
    }
}

impl<F: CursorFormat> Encode<F::Key> for F {
    fn cursor_of(&self, key: &F::Key) -> Result<Cursor> {
        Ok(self.encode(key).into())
    }
}

impl<F: CursorFormat> Decode<F::Key> for F {
    fn key_of(&self, cursor: &str) -> Option<F::Key> {
        self.decode(cursor)
    }
}
