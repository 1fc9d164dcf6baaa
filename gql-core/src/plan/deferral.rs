//! Sorts an object's fields by the `@defer`s that they are under, so that each is resolved once.

use std::sync::Arc;

use super::{Fields, Node, Outline};

/// One `@defer` at one place in a plan.
pub(crate) struct Usage {
    pub label: Option<Arc<str>>,
    /// The `@defer` around it, which must be delivered first.
    pub parent: Option<Arc<Usage>>,
    /// The number of fields in the path of its object.
    pub depth: usize,
}

impl Usage {
    pub fn address(self: &Arc<Self>) -> usize {
        Arc::as_ptr(self).addr()
    }
}

/// What `@defer` means for one object.
pub(crate) struct Deferral {
    /// The fields that come later.
    pub groups: Vec<Group>,
    pub outline: Option<Arc<Outline>>,
}

/// Fields that belong to exactly the same deferred fragments.
pub(crate) struct Group {
    pub usages: Arc<[Arc<Usage>]>,
    pub fields: Fields,
}

/// What a node under a `@defer` hands down to its sub-fields.
pub(super) struct Inheritance {
    /// One for each of the node's ids.
    pub usages: Vec<Option<Arc<Usage>>>,
    /// The fragments that the node is delivered with.
    pub active: Vec<Arc<Usage>>,
}

impl Inheritance {
    pub fn of(usages: Vec<Option<Arc<Usage>>>) -> Option<Box<Self>> {
        if usages.iter().all(Option::is_none) {
            return None;
        }
        // A field that is also selected without `@defer` is not deferred.
        let all: Vec<_> = usages
            .iter()
            .cloned()
            .collect::<Option<_>>()
            .unwrap_or_default();
        let present: foldhash::HashSet<_> = all.iter().map(Usage::address).collect();
        let mut seen = foldhash::HashSet::default();
        let is_outermost = |usage: &Arc<Usage>| {
            let mut ancestors =
                std::iter::successors(usage.parent.as_ref(), |usage| usage.parent.as_ref());
            seen.insert(usage.address())
                && !ancestors.any(|ancestor| present.contains(&ancestor.address()))
        };
        Some(Box::new(Self {
            usages,
            active: all.into_iter().filter(is_outermost).collect(),
        }))
    }

    /// Whether the node merges selections from different fragments, so that its sub-fields may travel apart.
    pub fn is_mixed(&self) -> bool {
        let address = |usage: &Option<Arc<Usage>>| usage.as_ref().map(Usage::address);
        (self.usages.windows(2)).any(|pair| address(&pair[0]) != address(&pair[1]))
    }
}

fn identity(inheritance: Option<&Inheritance>) -> Vec<usize> {
    let active = inheritance
        .into_iter()
        .flat_map(|inheritance| &inheritance.active);
    let mut addresses: Vec<_> = active.map(Usage::address).collect();
    addresses.sort_unstable();
    addresses
}

/// `BuildExecutionPlan`: keeps the nodes that travel with their object, and groups the others.
pub(super) fn partition(
    nodes: Vec<Node>,
    object: Option<&Inheritance>,
    outline: Option<Outline>,
) -> Fields {
    let own = identity(object);
    let mut now = Vec::new();
    let mut later: Vec<(_, Vec<Node>)> = Vec::new();
    let mut places = foldhash::HashMap::default();
    for mut node in nodes {
        let identity = identity(node.inheritance.as_deref());
        let active = node
            .inheritance
            .as_ref()
            .map_or(Vec::new(), |inheritance| inheritance.active.clone());
        if node.is_streamed {
            // The items of a streamed list may arrive after the fragments around it are complete, so they belong to
            // none of them.
            node.inheritance = None;
        }
        if identity == own {
            now.push(node);
            continue;
        }
        let place = *places.entry(identity).or_insert_with(|| {
            later.push((active.into(), Vec::new()));
            later.len() - 1
        });
        later[place].1.push(node);
    }
    let group = |(usages, nodes): (_, Vec<_>)| Group {
        usages,
        fields: Fields {
            nodes: nodes.into(),
            deferral: None,
        },
    };
    let groups: Vec<_> = later.into_iter().map(group).collect();
    Fields {
        nodes: now.into(),
        deferral: (!groups.is_empty() || outline.is_some()).then(|| {
            let outline = outline.map(Arc::new);
            Box::new(Deferral { groups, outline })
        }),
    }
}
