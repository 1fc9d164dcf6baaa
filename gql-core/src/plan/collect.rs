//! `CollectFields`: flattens fragments and groups fields by their response keys.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::node::Ids;
use super::{Planner, Prepared, Usage};
use crate::error::{Error, codes, excerpt};
use crate::language::ast::{
    Directive, Field, LiteralKind, Selection, SelectionId, SelectionKind, SelectionSet, Span,
};
use crate::model::TypeId;

/// With few keys, comparing each is quicker than hashing.
const FEW_KEYS: usize = 12;

/// The fields that share a response key.
pub(super) struct Collected<'a> {
    pub key: &'a str,
    pub first: &'a Field,
    /// The type that the first was selected on.
    pub parent: TypeId,
    pub ids: Ids,
    /// For each of `ids`, the `@defer` that it is under. Empty unless the plan is incremental.
    pub usages: Vec<Option<Arc<Usage>>>,
    /// Whether another object type has the same key and name, so that its parent tells it apart.
    is_rival: bool,
}

/// A response key, a field's name and, for a rival, its parent.
type Identity<'a> = (&'a str, &'a str, Option<TypeId>);

pub(super) struct Collector<'a> {
    planner: Planner<'a>,
    /// `None` collects for any type, and then tells apart different fields with one key.
    object: Option<TypeId>,
    /// The number of fields in the path of the object. `None` ignores `@defer`.
    defer_depth: Option<usize>,
    visited: HashSet<(u32, usize)>,
    index: HashMap<Identity<'a>, usize>,
    pub fields: Vec<Collected<'a>>,
    /// How many selections it has looked at.
    pub steps: usize,
}

impl<'a> Collector<'a> {
    pub fn new(planner: Planner<'a>, object: Option<TypeId>, defer_depth: Option<usize>) -> Self {
        Self {
            planner,
            object,
            defer_depth,
            visited: HashSet::default(),
            index: HashMap::default(),
            fields: Vec::with_capacity(FEW_KEYS),
            steps: 0,
        }
    }

    /// Collects the sub-fields of the field `id`.
    pub fn collect_under(
        &mut self,
        id: SelectionId,
        parent: TypeId,
        usage: Option<&Arc<Usage>>,
    ) -> Result<(), Error> {
        let field = self.planner.prepared.document.selection(id).as_field();
        field.map_or(Ok(()), |field| {
            self.collect(&field.selections, parent, usage)
        })
    }

    pub fn collect(
        &mut self,
        set: &SelectionSet,
        parent: TypeId,
        usage: Option<&Arc<Usage>>,
    ) -> Result<(), Error> {
        let document = &self.planner.prepared.document;
        for id in set.ids() {
            let selection = document.selection(id);
            self.steps += 1 + selection.directives.len();
            if !self.planner.is_included(selection)? {
                continue;
            }
            let (condition, selections, named) = match &selection.kind {
                SelectionKind::Field(field) => {
                    self.add(id, field, parent, usage);
                    continue;
                }
                SelectionKind::Inline(inline) => (inline.type_condition, &inline.selections, None),
                SelectionKind::Spread(spread) => {
                    let Some(fragment) = document.fragment(spread) else {
                        continue;
                    };
                    (
                        Some(fragment.type_condition),
                        &fragment.selections,
                        spread.fragment,
                    )
                }
            };
            let Some(parent) = self.narrow(parent, condition) else {
                continue;
            };
            let deferred = self.deferred(selection, usage)?;
            let address = usage.map_or(0, Usage::address);
            if deferred.is_some()
                || named.is_none_or(|fragment| self.visited.insert((fragment, address)))
            {
                self.collect(selections, parent, deferred.as_ref().or(usage))?;
            }
        }
        Ok(())
    }

    /// `DoesFragmentTypeApply`, giving the type that the fragment selects on.
    fn narrow(&self, parent: TypeId, condition: Option<Span>) -> Option<TypeId> {
        let prepared = self.planner.prepared;
        let Some(condition) = condition else {
            return Some(parent);
        };
        let condition = prepared
            .model
            .type_named(prepared.document.text(condition))?;
        let known = self
            .object
            .or(prepared.model.get(parent).is_object().then_some(parent));
        match known {
            Some(object) => prepared
                .model
                .is_possible_type(condition, object)
                .then_some(object),
            None => Some(condition),
        }
    }

    fn deferred(
        &self,
        fragment: &Selection,
        parent: Option<&Arc<Usage>>,
    ) -> Result<Option<Arc<Usage>>, Error> {
        let Some(depth) = self.defer_depth else {
            return Ok(None);
        };
        let directive = self.planner.active(fragment, "defer")?;
        let usage = |directive| Usage {
            label: self.planner.label(directive),
            parent: parent.cloned(),
            depth,
        };
        Ok(directive.map(usage).map(Arc::new))
    }

    fn add(
        &mut self,
        id: SelectionId,
        field: &'a Field,
        parent: TypeId,
        usage: Option<&Arc<Usage>>,
    ) {
        let Prepared {
            model, document, ..
        } = self.planner.prepared;
        let (key, name) = (document.text(field.key), document.text(field.name));
        self.steps += key.len() / 64;
        let mut known = self.find((key, name, None));
        // No value has two object types, so their fields never merge.
        let is_rival = known.is_some_and(|index| {
            let other = self.fields[index].parent;
            other != parent && model.get(other).is_object() && model.get(parent).is_object()
        });
        if is_rival {
            known = self.find((key, name, Some(parent)));
        }
        let index = known.unwrap_or_else(|| {
            self.fields.push(Collected {
                key,
                is_rival,
                first: field,
                parent,
                ids: Ids::new(),
                usages: Vec::new(),
            });
            self.fields.len() - 1
        });
        self.fields[index].ids.push(id);
        if self.defer_depth.is_some() {
            self.fields[index].usages.push(usage.cloned());
        }
    }

    #[inline]
    fn find(&mut self, identity: Identity<'a>) -> Option<usize> {
        let document = &self.planner.prepared.document;
        let identify = |known: &Collected<'a>| {
            let parent = known.is_rival.then_some(known.parent);
            (known.key, document.text(known.first.name), parent)
        };
        if self.fields.len() <= FEW_KEYS {
            let is_same =
                |known: &Collected<'a>| known.key == identity.0 && identify(known) == identity;
            return self.fields.iter().position(is_same);
        }
        let unindexed = self.fields.iter().enumerate().skip(self.index.len());
        self.index
            .extend(unindexed.map(|(index, known)| (identify(known), index)));
        self.index.get(&identity).copied()
    }
}

impl<'a> Planner<'a> {
    pub(super) fn is_included(&self, selection: &Selection) -> Result<bool, Error> {
        if selection.directives.is_empty() {
            return Ok(true);
        }
        let document = &self.prepared.document;
        let condition = |name| {
            document
                .directive(&selection.directives, name)
                .map(|directive| self.condition(directive))
                .transpose()
        };
        Ok(condition("skip")? != Some(true) && condition("include")? != Some(false))
    }

    /// The directive `name`, if it is there and its `if` holds.
    pub(super) fn active<'s>(
        &self,
        selection: &'s Selection,
        name: &str,
    ) -> Result<Option<&'s Directive>, Error> {
        let Some(directive) = self
            .prepared
            .document
            .directive(&selection.directives, name)
        else {
            return Ok(None);
        };
        Ok(self.condition(directive)?.then_some(directive))
    }

    pub fn label(&self, directive: &Directive) -> Option<Arc<str>> {
        match &self
            .prepared
            .document
            .argument(&directive.arguments, "label")?
            .kind
        {
            LiteralKind::String(label) => Some(Arc::from(&**label)),
            _ => None,
        }
    }

    fn condition(&self, directive: &Directive) -> Result<bool, Error> {
        let document = &self.prepared.document;
        let name = match document
            .argument(&directive.arguments, "if")
            .map(|literal| &literal.kind)
        {
            Some(LiteralKind::Boolean(value)) => return Ok(*value),
            Some(LiteralKind::Variable(name)) => document.text(*name),
            _ => return Ok(true),
        };
        // Only a variable with a default can be null here, and only `@defer` and `@stream` allow an absent one.
        let Some(value) = self
            .prepared
            .variable_defs
            .position(name)
            .and_then(|index| self.variables.get(index))
        else {
            return Ok(true);
        };
        value.as_bool().ok_or_else(|| {
            let message = format!(
                "`@{}(if:)` needs a Boolean, but `${}` is null.",
                document.text(directive.name),
                excerpt(name)
            );
            Error::new(message)
                .with_code(codes::BAD_USER_INPUT)
                .at(document.location(directive.start))
        })
    }
}
