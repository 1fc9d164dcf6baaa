//! The text of a cursor, which is only made if somebody reads it. Most queries select few of a page's cursors, or none.

use std::fmt;
use std::sync::OnceLock;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use serde::Serialize;
use smallvec::SmallVec;

use crate::resolver::View;
use crate::types::Output;
use crate::types::meta::TypeUse;

#[derive(Clone)]
pub struct Cursor {
    /// What the text encodes, unless it was given.
    json: SmallVec<[u8; 32]>,
    text: OnceLock<Box<str>>,
}

impl Cursor {
    pub(super) fn of_json(content: &impl Serialize) -> serde_json::Result<Self> {
        let mut json = SmallVec::new();
        serde_json::to_writer(&mut json, content)?;
        let text = OnceLock::new();
        Ok(Self { json, text })
    }

    pub(super) fn as_str(&self) -> &str {
        (self.text).get_or_init(|| URL_SAFE_NO_PAD.encode(&self.json).into())
    }
}

impl From<String> for Cursor {
    fn from(text: String) -> Self {
        Self {
            json: SmallVec::new(),
            text: text.into_boxed_str().into(),
        }
    }
}

impl Output for Cursor {
    const OUTPUT_TYPE: TypeUse = String::OUTPUT_TYPE;

    fn view(&self) -> View<'_> {
        View::Str(self.as_str())
    }
}

impl PartialEq for Cursor {
    fn eq(&self, other: &Self) -> bool {
        self.as_str() == other.as_str()
    }
}

impl Eq for Cursor {}

impl fmt::Debug for Cursor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}
