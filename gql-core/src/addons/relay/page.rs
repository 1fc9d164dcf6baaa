//! From a client's arguments to the items that they mean.

use std::collections::HashMap;
use std::hash::Hash;

use super::cursor::{CursorFormat, Decode, Encode, OpaqueCursors};
use super::cursor_text::Cursor;
use super::{Connection, Edges, PageInfo};
use crate::base::error::{Error, InputError, Result};

/// How one list is paged. It can be a `const`. The [module](super) has an example.
#[derive(Clone, Copy, Debug)]
pub struct Pager<C = OpaqueCursors> {
    cursors: C,
    default_size: usize,
    max_size: usize,
}

impl Pager {
    /// Pages of 20 items by default, and of 100 at most.
    ///
    /// `list` goes into each cursor, so that one from another list is refused. Give each sort order its own.
    pub const fn new(list: &'static str) -> Self {
        Self {
            cursors: OpaqueCursors { list },
            default_size: 20,
            max_size: 100,
        }
    }

    /// Writes and reads cursors in a format of your own, which does not get the list's name.
    #[must_use]
    pub const fn with_cursors<C: CursorFormat>(self, cursors: C) -> Pager<C> {
        Pager {
            cursors,
            default_size: self.default_size,
            max_size: self.max_size,
        }
    }
}

impl<C: Clone> Pager<C> {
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
    pub fn page<K>(
        &self,
        first: Option<i32>,
        after: Option<&str>,
        last: Option<i32>,
        before: Option<&str>,
    ) -> Result<Page<K, C>>
    where
        C: Decode<K>,
    {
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
            cursors: self.cursors.clone(),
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

    fn key<K>(&self, argument: &str, text: &str) -> Result<K>
    where
        C: Decode<K>,
    {
        let key = self.cursors.key_of(text);
        key.ok_or_else(|| invalid(argument, "it is not a cursor of this list"))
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
pub struct Page<K, C = OpaqueCursors> {
    cursors: C,
    size: usize,
    is_backward: bool,
    after: Option<K>,
    before: Option<K>,
}

impl<K, C> Page<K, C> {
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

impl<K, C: Encode<K>> Page<K, C> {
    /// Makes the connection from each row's key and node, in the order in which they were fetched.
    ///
    /// The cursor that the page starts from counts as proof of a page behind it.
    ///
    /// # Errors
    ///
    /// Fails, as an internal error, if a key cannot be written as JSON.
    pub fn connect<T>(&self, rows: impl IntoIterator<Item = (K, T)>) -> Result<Connection<T>> {
        self.edges(rows).map(Connection::from)
    }

    /// As [`Self::connect`], for a connection whose nodes are non-null or that has fields of your own.
    ///
    /// # Errors
    ///
    /// As [`Self::connect`].
    pub fn edges<T>(&self, rows: impl IntoIterator<Item = (K, T)>) -> Result<Edges<T>> {
        let mut rows = rows.into_iter().fuse();
        let edges = self.with_cursors(rows.by_ref().take(self.size))?;
        Ok(self.in_list_order(edges, rows.next().is_some()))
    }

    /// Makes this page of each parent's list, for a batch resolver. A row is its parent, its key and its node.
    ///
    /// The rows of different parents can be mixed. A parent without rows gets an empty page.
    ///
    /// # Errors
    ///
    /// As [`Self::connect`].
    pub fn edges_by_parent<P: Clone + Eq + Hash, T>(
        &self,
        parents: &[P],
        rows: impl IntoIterator<Item = (P, K, T)>,
    ) -> Result<HashMap<P, Edges<T>>> {
        let empty = |parent: &P| (parent.clone(), (Vec::new(), false));
        let mut lists: foldhash::HashMap<_, _> = parents.iter().map(empty).collect();
        for (parent, key, node) in rows {
            let (edges, has_more) = lists.entry(parent).or_default();
            if edges.len() < self.size {
                edges.push((self.cursors.cursor_of(&key)?, node));
            } else {
                *has_more = true;
            }
        }
        let page = |(parent, (edges, has_more))| (parent, self.in_list_order(edges, has_more));
        Ok(lists.into_iter().map(page).collect())
    }

    fn with_cursors<T>(&self, rows: impl Iterator<Item = (K, T)>) -> Result<Vec<(Cursor, T)>> {
        // Collecting a `Result` would lose the number of rows, and grow step by step.
        let mut edges = Vec::with_capacity(rows.size_hint().0);
        for (key, node) in rows {
            edges.push((self.cursors.cursor_of(&key)?, node));
        }
        Ok(edges)
    }

    /// Takes the edges in the order in which they were fetched. `has_more` says whether another row followed them.
    fn in_list_order<T>(&self, mut edges: Vec<(Cursor, T)>, has_more: bool) -> Edges<T> {
        if self.is_backward {
            edges.reverse();
            between(edges, has_more, self.before.is_some())
        } else {
            between(edges, self.after.is_some(), has_more)
        }
    }
}

fn between<T>(edges: Vec<(Cursor, T)>, has_previous: bool, has_next: bool) -> Edges<T> {
    let cursor = |(cursor, _): &(Cursor, T)| cursor.clone();
    let page_info = PageInfo::between(edges.first().map(cursor), edges.last().map(cursor))
        .with_previous_page(has_previous)
        .with_next_page(has_next);
    Edges::of_cursors(edges, page_info)
}

impl<C: Encode<usize>> Page<usize, C> {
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
        Ok(Connection::from(self.slice_edges(all)?).with_total_count(total))
    }

    /// As [`Self::slice`], for a connection whose nodes are non-null or that has fields of your own.
    ///
    /// # Errors
    ///
    /// As [`Self::connect`].
    pub fn slice_edges<T>(
        &self,
        all: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator>,
    ) -> Result<Edges<T>> {
        let all = all.into_iter();
        let total = all.len();
        let high = self.before.map_or(total, |before| before.min(total));
        let low = self
            .after
            .map_or(0, |after| after.saturating_add(1).min(high));
        let size = self.size.min(high - low);
        let start = if self.is_backward { high - size } else { low };
        let edges = self.with_cursors(all.enumerate().skip(start).take(size))?;
        let (has_previous, has_next) = match self.is_backward {
            true => (start > low, high < total),
            false => (low > 0, start + size < high),
        };
        Ok(between(edges, has_previous, has_next))
    }
}
