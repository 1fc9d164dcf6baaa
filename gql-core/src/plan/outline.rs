//! Says which fields of an object each deferred fragment selects, so that a fragment can be sent whole.
//!
//! Everything under a field that only one fragment selects belongs to that fragment. So an object needs
//! an outline only where a `@defer` stands, or under a field that is selected in several ways.

use std::sync::Arc;

use foldhash::HashMap;

use super::{Node, Prepared, Usage};

pub(crate) struct Outline {
    /// The fields that any of the fragments selects.
    pub members: Vec<Member>,
    /// Each fragment, with the indices of its members.
    pub fragments: Vec<(Arc<Usage>, Vec<usize>)>,
    member_by_key: HashMap<Arc<str>, usize>,
    fragment_by_address: HashMap<usize, usize>,
}

pub(crate) struct Member {
    pub key: Arc<str>,
    pub layout: Layout,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Layout {
    /// Every fragment that selects it gets the value as it was written.
    Plain,
    /// Fragments select different fields of the objects in it, which therefore have outlines.
    Split,
    /// A list that goes on growing, and so may the lists in its items.
    Streamed,
}

impl Outline {
    /// `declared` has the `@defer`s that stand in the object's own selections.
    pub(super) fn of(
        prepared: &Prepared,
        parent: Option<&Node>,
        declared: &[Arc<Usage>],
        nodes: &[Node],
    ) -> Option<Self> {
        let inherited = parent.filter(|parent| is_mixed(parent)).map(usages);
        let mut usages_here = inherited.into_iter().flatten().chain(declared).peekable();
        usages_here.peek()?;
        let mut outline = Self {
            members: Vec::new(),
            fragments: Vec::new(),
            member_by_key: HashMap::default(),
            fragment_by_address: HashMap::default(),
        };
        for usage in usages_here {
            let entry = outline.fragment_by_address.entry(usage.address());
            entry.or_insert_with(|| {
                outline.fragments.push((usage.clone(), Vec::new()));
                outline.fragments.len() - 1
            });
        }
        nodes.iter().for_each(|node| outline.add(prepared, node));
        Some(outline)
    }

    fn add(&mut self, prepared: &Prepared, node: &Node) {
        let index = self.members.len();
        let mut is_selected = false;
        for usage in usages(node) {
            if let Some(fragment) = self.fragment_by_address.get(&usage.address()) {
                let selected = &mut self.fragments[*fragment].1;
                if selected.last() != Some(&index) {
                    selected.push(index);
                }
                is_selected = true;
            }
        }
        if is_selected {
            let key: Arc<str> = prepared.document.text(node.key).into();
            self.member_by_key.insert(key.clone(), index);
            let has_fields = !prepared.model.get(node.ty.named).is_leaf();
            let layout = match is_mixed(node) {
                true if node.is_streamed => Layout::Streamed,
                true if has_fields => Layout::Split,
                _ => Layout::Plain,
            };
            self.members.push(Member { key, layout });
        }
    }

    pub fn position(&self, key: &str) -> Option<usize> {
        self.member_by_key.get(key).copied()
    }

    /// The indices of the members of the fragment whose [`Usage`] has this address.
    pub fn selected_by(&self, usage: usize) -> &[usize] {
        let fragment = self.fragment_by_address.get(&usage);
        fragment.map_or(&[], |fragment| &self.fragments[*fragment].1)
    }

    /// Roughly the memory that it takes.
    pub(super) fn weight(&self) -> usize {
        const ENTRY: usize = 96;
        let members = self.members.iter().map(|member| member.key.len());
        let fragments = self.fragments.iter().map(|(_, list)| size_of_val(&**list));
        members.chain(fragments).map(|own| ENTRY + own).sum()
    }
}

fn usages(node: &Node) -> impl Iterator<Item = &Arc<Usage>> {
    (node.inheritance.iter()).flat_map(|inheritance| inheritance.usages.iter().flatten())
}

fn is_mixed(node: &Node) -> bool {
    (node.inheritance.as_ref()).is_some_and(|inheritance| inheritance.is_mixed())
}
