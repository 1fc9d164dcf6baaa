//! From a client's arguments to the items that they mean.

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Connection, Edge, cursor};
use crate::base::error::{Error, InputError, Result};

/// How one list is paged. It can be a `const`. The [module](super) has an example.
#[derive(Clone, Copy, Debug)]
pub struct Pager {
    list: &'static str,
    default_size: usize,
    max_size: usize,
}

impl Pager {
    /// Pages of 20 items by default, and of 100 at most.
    ///
    /// `list` goes into each cursor, so that one from another list is refused. Give each sort order its own.
    pub const fn new(list: &'static str) -> Self {
        Self {
            list,
            default_size: 20,
            max_size: 100,
        }
    }

    /// The size of a page when the client gives neither `first` nor `last`. The maximum caps it.
    #[must_use]
    pub const fn with_default_size(mut self, size: usize) -> Self {
        self.default_size = size;
        self
    }

    /// The largest `first` or `last`.
    #[must_use]
    pub const fn with_max_size(mut self, size: usize) -> Self {
        self.max_size = size;
        self
    }

    /// Checks the client's arguments. Without a size, a lone `before` pages backward.
    ///
    /// Cursors are opaque, but neither secret nor signed: treat a key like any other input.
    ///
    /// # Errors
    ///
    /// `BAD_USER_INPUT` if a size is negative or above the maximum, if both are given, or if a cursor is not of
    /// this list.
    pub fn page<K: DeserializeOwned>(
        &self,
        first: Option<i32>,
        after: Option<&str>,
        last: Option<i32>,
        before: Option<&str>,
    ) -> Result<Page<K>> {
        let (size, is_backward) = match (first, last) {
            (Some(_), Some(_)) => return Err(invalid("last", "it cannot be used with `first`")),
            (Some(first), None) => (self.size("first", first)?, false),
            (None, Some(last)) => (self.size("last", last)?, true),
            (None, None) => (
                self.default_size.min(self.max_size),
                before.is_some() && after.is_none(),
            ),
        };
        Ok(Page {
            list: self.list,
            size,
            is_backward,
            after: after.map(|text| self.key("after", text)).transpose()?,
            before: before.map(|text| self.key("before", text)).transpose()?,
        })
    }

    fn size(&self, argument: &str, size: i32) -> Result<usize> {
        let max = self.max_size;
        let size = usize::try_from(size).ok().filter(|size| *size <= max);
        size.ok_or_else(|| invalid(argument, &format!("it must be from 0 to {max}")))
    }

    fn key<K: DeserializeOwned>(&self, argument: &str, text: &str) -> Result<K> {
        cursor::decode(self.list, text)
            .ok_or_else(|| invalid(argument, "it is not a cursor of this list"))
    }
}

fn invalid(argument: &str, reason: &str) -> Error {
    InputError::from(Error::new(reason.to_owned()))
        .in_field(argument)
        .into_error("argument `")
}

/// The part of a list that a client asked for. `K` is the key that the list is sorted by, which must be unique.
///
/// ```
/// use gql_core::relay::{Page, Pager};
///
/// let page: Page<i64> = Pager::new("users").page(None, None, Some(2), None)?;
/// // SELECT id, name FROM users WHERE id > :after AND id < :before ORDER BY id DESC LIMIT :limit
/// assert_eq!((page.after(), page.before(), page.is_backward(), page.limit()), (None, None, true, 3));
/// let connection = page.connect([(9, "Radia"), (7, "Grace"), (4, "Ada")])?;
///
/// assert_eq!(connection.edges()[0].node().ok(), Some(&"Grace"));
/// assert!(connection.page_info().has_previous_page());
/// # Ok::<(), gql_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Page<K> {
    list: &'static str,
    size: usize,
    is_backward: bool,
    after: Option<K>,
    before: Option<K>,
}

impl<K> Page<K> {
    /// Fetch only rows whose key comes after this.
    pub fn after(&self) -> Option<&K> {
        self.after.as_ref()
    }

    /// Fetch only rows whose key comes before this.
    pub fn before(&self) -> Option<&K> {
        self.before.as_ref()
    }

    /// Whether to fetch in reverse order, from the end.
    pub fn is_backward(&self) -> bool {
        self.is_backward
    }

    /// How many rows to fetch. It is one more than the page holds, which tells whether another page follows.
    pub fn limit(&self) -> usize {
        self.size.saturating_add(1)
    }
}

impl<K: Serialize> Page<K> {
    /// Makes the connection from each row's key and node, in the order in which they were fetched.
    ///
    /// The cursor that the page starts from counts as proof of a page behind it.
    ///
    /// # Errors
    ///
    /// Fails, as an internal error, if a key cannot be written as JSON.
    pub fn connect<T>(&self, rows: impl IntoIterator<Item = (K, T)>) -> Result<Connection<T>> {
        let mut rows = rows.into_iter().fuse();
        let mut edges = self.edges(rows.by_ref().take(self.size))?;
        let has_more = rows.next().is_some();
        if self.is_backward {
            edges.reverse();
            Ok(Connection::new(edges, has_more, self.before.is_some()))
        } else {
            Ok(Connection::new(edges, self.after.is_some(), has_more))
        }
    }

    fn edges<T>(&self, rows: impl Iterator<Item = (K, T)>) -> Result<Vec<Edge<T>>> {
        rows.map(|(key, node)| Ok(Edge::new(cursor::encode(self.list, &key)?, node)))
            .collect()
    }
}

impl Page<usize> {
    /// Makes the connection, with its total count, from the whole list. The keys are positions in it.
    ///
    /// # Errors
    ///
    /// As [`Self::connect`].
    pub fn slice<T>(
        &self,
        all: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator>,
    ) -> Result<Connection<T>> {
        let all = all.into_iter();
        let total = all.len();
        let high = self.before.map_or(total, |before| before.min(total));
        let low = self
            .after
            .map_or(0, |after| after.saturating_add(1).min(high));
        let size = self.size.min(high - low);
        let start = if self.is_backward { high - size } else { low };
        let edges = self.edges(all.enumerate().skip(start).take(size))?;
        let (has_previous, has_next) = match self.is_backward {
            true => (start > low, high < total),
            false => (low > 0, start + size < high),
        };
        Ok(Connection::new(edges, has_previous, has_next).with_total_count(total))
    }
}
