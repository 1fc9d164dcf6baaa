//! A connection whose nodes and count are nullable.

use super::cursor_text::Cursor;
use super::edge_list::{EdgeList, HasNode, Nodes};
use super::{Edges, PageInfo};
use crate::base::error::{Error, Result};
use crate::macros::{Object, resolvers};
use crate::resolver::View;
use crate::types::Output;
use crate::types::meta::TypeUse;

/// One page of a list, which a [`Page`](super::Page) makes. `Connection<User>` is named `UserConnection`.
///
/// Nodes are nullable, so one that fails costs only itself. For another shape, see [`Edges`].
#[derive(Clone, Debug, Object)]
#[gql(description = "One page of a list.")]
pub struct Connection<T> {
    /// The items of this page, with their cursors.
    edges: EdgeList<Edge<T>>,
    /// Where this page lies in the list.
    page_info: PageInfo,
    /// The size of the whole list, if it is known.
    total_count: Option<u32>,
}

#[resolvers]
impl<T: Output> Connection<T> {
    /// The items of this page.
    fn nodes(&self) -> &Nodes<Edge<T>> {
        self.edges.nodes()
    }
}

impl<T> From<Edges<T>> for Connection<T> {
    fn from(page: Edges<T>) -> Self {
        let (edges, page_info) = page.into_cursors();
        let edge = |(cursor, node)| Edge {
            cursor,
            node: Node(Ok(node)),
        };
        Self {
            edges: edges.map(edge).collect(),
            page_info,
            total_count: None,
        }
    }
}

impl<T> Connection<T> {
    /// Sets `totalCount`, which is otherwise null.
    #[must_use]
    pub fn with_total_count(mut self, count: usize) -> Self {
        // A count that is too large for an `Int` must stay too large, so that the field fails and shows no wrong
        // number.
        self.total_count = Some(count.try_into().unwrap_or(u32::MAX));
        self
    }

    /// Converts each node. An `Err` is an error at that node, and its edge keeps its cursor.
    pub fn try_map<U, E: Into<Error>>(
        self,
        mut convert: impl FnMut(T) -> Result<U, E>,
    ) -> Connection<U> {
        let edges = self.edges.into_iter().map(|Edge { cursor, node }| Edge {
            cursor,
            node: Node(node.0.and_then(|node| convert(node).map_err(Into::into))),
        });
        Connection {
            edges: edges.collect(),
            page_info: self.page_info,
            total_count: self.total_count,
        }
    }

    /// The items of this page.
    pub fn edges(&self) -> &[Edge<T>] {
        &self.edges
    }

    /// Where this page lies in the list.
    pub fn page_info(&self) -> &PageInfo {
        &self.page_info
    }

    /// The size of the whole list, if it was set.
    pub fn total_count(&self) -> Option<usize> {
        self.total_count.map(|count| count as usize)
    }
}

/// An item of a list, with its cursor.
#[derive(Clone, Debug, Object)]
pub struct Edge<T> {
    /// The item's place in the list, for `after` and `before`.
    cursor: Cursor,
    /// The item, or null if it failed.
    node: Node<T>,
}

/// Nullable in the schema, though only an error makes it null.
#[derive(Clone, Debug)]
struct Node<T>(Result<T>);

impl<T: Output> Output for Node<T> {
    const OUTPUT_TYPE: TypeUse = <Option<Result<T>>>::OUTPUT_TYPE;

    fn view(&self) -> View<'_> {
        self.0.view()
    }
}

impl<T: Output> HasNode for Edge<T> {
    const NODE_TYPE: TypeUse = Node::<T>::OUTPUT_TYPE;

    fn view_node(&self) -> View<'_> {
        self.node.view()
    }
}

impl<T> Edge<T> {
    /// The item's place in the list.
    pub fn cursor(&self) -> &str {
        self.cursor.as_str()
    }

    /// The item, or its error.
    pub fn node(&self) -> Result<&T, &Error> {
        self.node.0.as_ref()
    }
}
