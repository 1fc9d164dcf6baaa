//! A connection that takes its nullability, its other fields and its names from the user's types.

use std::marker::PhantomData;

use super::PageInfo;
use super::cursor_text::Cursor;
use super::edge_list::{EdgeList, HasNode, Nodes};
use crate::macros::{Object, resolvers};
use crate::resolver::View;
use crate::types::meta::TypeUse;
use crate::types::{ObjectType, Output};

/// The fields `edges`, `nodes` and `pageInfo` of one page. [`Page::edges`](super::Page::edges) makes it.
///
/// By itself, `Edges<User>` is a `UserConnection` whose nodes are non-null. Flatten it into a struct to give the
/// connection a name and more fields. `F` is an object that gives each edge its name and more fields. A guard
/// on `F` covers only those fields, and neither `cursor` nor `node`.
///
/// ```
/// use gql_core::relay::{Edges, Pager};
/// use gql_core::{Object, Result, Schema, resolvers};
///
/// #[derive(Object)]
/// struct User {
///     name: &'static str,
/// }
///
/// #[derive(Object)]
/// struct MemberEdge {
///     is_admin: bool,
/// }
///
/// #[derive(Object)]
/// struct MemberConnection {
///     #[gql(flatten)]
///     edges: Edges<User, MemberEdge>,
///     total_count: i32,
/// }
///
/// #[derive(Object)]
/// struct Query;
///
/// #[resolvers]
/// impl Query {
///     fn members(&self, first: Option<i32>, after: Option<&str>) -> Result<MemberConnection> {
///         let page = Pager::new("members").page(first, after, None, None)?;
///         let rows = page.slice_edges([("Ada", true), ("Grace", false)])?;
///         let edges = rows.with_edge_fields(|(name, is_admin)| (User { name }, MemberEdge { is_admin }));
///         Ok(MemberConnection { edges, total_count: 2 })
///     }
/// }
///
/// let sdl = Schema::builder(Query).build()?.sdl();
/// assert!(sdl.contains("edges: [MemberEdge!]!") && sdl.contains("node: User!"));
/// # Ok::<(), gql_core::BuildError>(())
/// ```
#[derive(Clone, Debug, Object)]
#[gql(
    name = "{T}Connection",
    description = "One page of a list.",
    bound(F: ObjectType + Output)
)]
pub struct Edges<T, F = NoEdgeFields<T>> {
    /// The items of this page, with their cursors.
    edges: EdgeList<Edge<T, F>>,
    /// Where this page lies in the list.
    page_info: PageInfo,
}

#[resolvers]
impl<T: Output, F: ObjectType + Output> Edges<T, F> {
    /// The items of this page.
    #[gql(name = "nodes")]
    fn lend_nodes(&self) -> &Nodes<Edge<T, F>> {
        self.edges.nodes()
    }
}

impl<T> Edges<T> {
    /// A page of items with their cursors, for a list that another service has paged already.
    pub fn new(edges: impl IntoIterator<Item = (String, T)>, page_info: PageInfo) -> Self {
        let edges = edges.into_iter().map(|(text, node)| (text.into(), node));
        Self::of_cursors(edges, page_info)
    }

    pub(super) fn of_cursors(
        edges: impl IntoIterator<Item = (Cursor, T)>,
        page_info: PageInfo,
    ) -> Self {
        let edge = |(cursor, node)| Edge {
            cursor,
            node,
            fields: NoEdgeFields(PhantomData),
        };
        Self {
            edges: edges.into_iter().map(edge).collect(),
            page_info,
        }
    }

    /// Splits each item into its node and the other fields of its edge.
    pub fn with_edge_fields<U, F>(self, mut split: impl FnMut(T) -> (U, F)) -> Edges<U, F> {
        let edge = |Edge { cursor, node, .. }| {
            let (node, fields) = split(node);
            Edge {
                cursor,
                node,
                fields,
            }
        };
        Edges {
            edges: self.edges.into_iter().map(edge).collect(),
            page_info: self.page_info,
        }
    }

    /// The items with their cursors, and the page's place, for connection types that are all your own.
    pub fn into_parts(self) -> (Vec<(String, T)>, PageInfo) {
        let (edges, page_info) = self.into_cursors();
        let edges = edges.map(|(cursor, node)| (cursor.as_str().to_owned(), node));
        (edges.collect(), page_info)
    }

    pub(super) fn into_cursors(self) -> (impl Iterator<Item = (Cursor, T)>, PageInfo) {
        let edges = self.edges.into_iter().map(|edge| (edge.cursor, edge.node));
        (edges, self.page_info)
    }
}

impl<T, F> Edges<T, F> {
    /// The items of this page.
    pub fn nodes(&self) -> Vec<&T> {
        self.edges.iter().map(|edge| &edge.node).collect()
    }

    /// Where this page lies in the list.
    pub fn page_info(&self) -> &PageInfo {
        &self.page_info
    }
}

/// An item of a list, with its cursor.
#[derive(Clone, Debug, Object)]
#[gql(name = "{F}")]
struct Edge<T, F> {
    /// The item's place in the list, for `after` and `before`.
    cursor: Cursor,
    /// The item.
    node: T,
    #[gql(flatten)]
    fields: F,
}

impl<T: Output, F: Send + Sync> HasNode for Edge<T, F> {
    const NODE_TYPE: TypeUse = T::OUTPUT_TYPE;

    fn view_node(&self) -> View<'_> {
        self.node.view()
    }
}

/// The edges of an [`Edges`] that have only `cursor` and `node`. They are named after the node, as in `UserEdge`.
#[derive(Clone, Debug, Object)]
#[gql(name = "{T}Edge")]
pub struct NoEdgeFields<T>(#[gql(skip)] PhantomData<T>);
