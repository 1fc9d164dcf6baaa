//! Shortens text that a client sent, so that a message which quotes it stays small.

use std::borrow::Cow;

/// The start of a piece of input, short enough to quote in a message.
pub(crate) fn excerpt(text: &str) -> Cow<'_, str> {
    shorten(text, 64)
}

pub(crate) fn shorten(text: &str, characters: usize) -> Cow<'_, str> {
    match text.char_indices().nth(characters) {
        Some((end, _)) => format!("{}…", &text[..end]).into(),
        None => text.into(),
    }
}
