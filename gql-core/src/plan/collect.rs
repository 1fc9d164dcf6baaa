//! `CollectFields`: flattens fragments and groups fields by their response keys.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::node::Ids;
use super::{Planner, Prepared, Usage};
use crate::base::error::{Error, codes};
use crate::base::text::excerpt;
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
    pub ids: Ids,
    /// For each of `ids`, the `@defer` that it is under. Empty unless the plan is incremental.
    pub usages: Vec<Option<Arc<Usage>>>,
}

pub(super) struct Collector<'a> {
    planner: Planner<'a>,
    object: TypeId,
    /// The number of fields in the path of the object. `None` ignores `@defer`.
    defer_depth: Option<usize>,
    visited: HashSet<(u32, usize)>,
    index: HashMap<&'a str, usize>,
    pub fields: Vec<Collected<'a>>,
    /// The `@defer`s that it has met.
    pub declared: Vec<Arc<Usage>>,
    /// How many selections it has looked at.
    pub steps: usize,
}

impl<'a> Collector<'a> {
    pub fn new(planner: Planner<'a>, object: TypeId, defer_depth: Option<usize>) -> Self {
        Self {
            planner,
            object,
            defer_depth,
            visited: HashSet::default(),
            index: HashMap::default(),
            fields: Vec::with_capacity(FEW_KEYS),
            declared: Vec::new(),
            steps: 0,
        }
    }

    /// Collects the sub-fields of the field `id`.
    pub fn collect_under(
        &mut self,
        id: SelectionId,
        usage: Option<&Arc<Usage>>,
    ) -> Result<(), Error> {
        let field = self.planner.prepared.document.selection(id).as_field();
        field.map_or(Ok(()), |field| self.collect(&field.selections, usage))
    }

    pub fn collect(&mut self, set: &SelectionSet, usage: Option<&Arc<Usage>>) -> Result<(), Error> {
        let document = &self.planner.prepared.document;
        for id in set.ids() {
            let selection = document.selection(id);
            self.steps += 1 + selection.directives.len();
            if !self.planner.is_included(selection)? {
                continue;
            }
            let (condition, selections, named) = match &selection.kind {
                SelectionKind::Field(field) => {
                    self.add(id, field, usage);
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
            if !self.applies(condition) {
                continue;
            }
            let deferred = self.deferred(selection, usage)?;
            self.declared.extend(deferred.clone());
            let address = usage.map_or(0, Usage::address);
            if deferred.is_some()
                || named.is_none_or(|fragment| self.visited.insert((fragment, address)))
            {
                self.collect(selections, deferred.as_ref().or(usage))?;
            }
        }
        Ok(())
    }

    /// `DoesFragmentTypeApply`
    fn applies(&self, condition: Option<Span>) -> bool {
        let Prepared {
            model, document, ..
        } = self.planner.prepared;
        condition.is_none_or(|name| {
            let condition = model.type_named(document.text(name));
            condition.is_some_and(|condition| model.is_possible_type(condition, self.object))
        })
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

    fn add(&mut self, id: SelectionId, field: &'a Field, usage: Option<&Arc<Usage>>) {
        let key = self.planner.prepared.document.text(field.key);
        self.steps += key.len() / 64;
        let index = self.find(key).unwrap_or_else(|| {
            self.fields.push(Collected {
                key,
                first: field,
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
    fn find(&mut self, key: &str) -> Option<usize> {
        if self.fields.len() <= FEW_KEYS {
            return self.fields.iter().position(|known| known.key == key);
        }
        let unindexed = self.fields.iter().enumerate().skip(self.index.len());
        self.index
            .extend(unindexed.map(|(index, known)| (known.key, index)));
        self.index.get(key).copied()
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
