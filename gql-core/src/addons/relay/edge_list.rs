//! A connection's edges, which can also be sent as the list of their nodes.

use std::ops::{ControlFlow, Deref};
use std::{fmt, vec};

use crate::resolver::{List, View};
use crate::types::Output;
use crate::types::meta::TypeUse;

/// It holds its edges as [`Nodes`], so that the field `nodes` can lend them and allocates nothing.
#[derive(Clone)]
pub(super) struct EdgeList<E>(Nodes<E>);

#[derive(Clone)]
pub(super) struct Nodes<E>(Vec<E>);

pub(super) trait HasNode: Send + Sync {
    const NODE_TYPE: TypeUse;

    fn view_node(&self) -> View<'_>;
}

impl<E> EdgeList<E> {
    pub fn nodes(&self) -> &Nodes<E> {
        &self.0
    }
}

impl<E> Deref for EdgeList<E> {
    type Target = Vec<E>;

    fn deref(&self) -> &Vec<E> {
        &self.0.0
    }
}

impl<E> FromIterator<E> for EdgeList<E> {
    fn from_iter<I: IntoIterator<Item = E>>(edges: I) -> Self {
        Self(Nodes(Vec::from_iter(edges)))
    }
}

impl<E> IntoIterator for EdgeList<E> {
    type Item = E;
    type IntoIter = vec::IntoIter<E>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.0.into_iter()
    }
}

impl<E: fmt::Debug> fmt::Debug for EdgeList<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.deref().fmt(f)
    }
}

impl<E: Output> Output for EdgeList<E> {
    const OUTPUT_TYPE: TypeUse = E::OUTPUT_TYPE.list();

    fn view(&self) -> View<'_> {
        self.deref().view()
    }
}

impl<E: HasNode> Output for Nodes<E> {
    const OUTPUT_TYPE: TypeUse = E::NODE_TYPE.list();

    fn view(&self) -> View<'_> {
        View::List(self)
    }
}

impl<E: HasNode> List for Nodes<E> {
    fn each<'a>(&'a self, visit: &mut dyn FnMut(View<'a>) -> ControlFlow<()>) {
        _ = self.0.iter().try_for_each(|edge| visit(edge.view_node()));
    }

    fn known_length(&self) -> usize {
        self.0.len()
    }
}
