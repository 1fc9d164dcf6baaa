//! The one type that all connections share.

use super::cursor_text::Cursor;
use crate::macros::Object;

/// Where a page lies in its list.
///
/// A [`Page`](super::Page) makes one. To make one from what another service says, start with [`Self::new`].
#[derive(Clone, Debug, Default, PartialEq, Eq, Object)]
#[gql(description = "Where a page lies in its list.")]
pub struct PageInfo {
    /// Whether items come before this page.
    has_previous_page: bool,
    /// Whether items come after this page.
    has_next_page: bool,
    /// The cursor of the first item, unless the page is empty.
    start_cursor: Option<Cursor>,
    /// The cursor of the last item, unless the page is empty.
    end_cursor: Option<Cursor>,
}

impl PageInfo {
    /// A page with these cursors on its first and last items, and with no page before or after it.
    pub fn new(start_cursor: Option<String>, end_cursor: Option<String>) -> Self {
        Self::between(start_cursor.map(Cursor::from), end_cursor.map(Cursor::from))
    }

    pub(super) fn between(start_cursor: Option<Cursor>, end_cursor: Option<Cursor>) -> Self {
        Self {
            start_cursor,
            end_cursor,
            ..Self::default()
        }
    }

    /// Sets whether items come before this page.
    #[must_use]
    pub fn with_previous_page(mut self, exists: bool) -> Self {
        self.has_previous_page = exists;
        self
    }

    /// Sets whether items come after this page.
    #[must_use]
    pub fn with_next_page(mut self, exists: bool) -> Self {
        self.has_next_page = exists;
        self
    }

    /// Whether items come before this page.
    pub fn has_previous_page(&self) -> bool {
        self.has_previous_page
    }

    /// Whether items come after this page.
    pub fn has_next_page(&self) -> bool {
        self.has_next_page
    }

    /// The cursor of the first item, unless the page is empty.
    pub fn start_cursor(&self) -> Option<&str> {
        self.start_cursor.as_ref().map(Cursor::as_str)
    }

    /// The cursor of the last item, unless the page is empty.
    pub fn end_cursor(&self) -> Option<&str> {
        self.end_cursor.as_ref().map(Cursor::as_str)
    }
}
