//! What the rules share.

use std::borrow::Cow;

use foldhash::HashMap;

use super::faults::Faults;
use super::names::{NameId, Names};
use super::rules::variable_usages::Variables;
use super::spreads::Spreads;
use crate::base::limits::Limits;
use crate::base::text::excerpt;
use crate::language::ast::{Document, Operation, SelectionId, Span};
use crate::model::{FieldDef, Model, TypeId};

pub(super) struct Validator<'a> {
    pub model: &'a Model,
    pub document: &'a Document,
    pub limits: &'a Limits,
    pub faults: Faults<'a>,
    /// The definition that the walk is in.
    pub owner: Owner,
    /// For each selection, its field, if the schema has that field.
    pub fields: Vec<Option<KnownField<'a>>>,
    /// For each fragment, its type, if that is known and composite.
    pub conditions: Vec<Option<TypeId>>,
    pub keys: Names<'a>,
    pub spreads: Spreads,
    pub variables: Variables<'a>,
    /// Whether two abstract types share an object type.
    pub overlaps: HashMap<(TypeId, TypeId), bool>,
    /// Where each label of `@defer` and `@stream` was first seen.
    pub labels: HashMap<&'a str, u32>,
    /// Each `@defer` and `@stream` that no variable can turn off.
    pub unconditional: Vec<(Owner, Span)>,
}

/// A definition: the fragments by their indices, and then the operations.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Owner(pub usize);

#[derive(Clone, Copy)]
pub(super) struct KnownField<'a> {
    pub def: &'a FieldDef,
    pub parent: TypeId,
    pub key: NameId,
}

impl<'a> Validator<'a> {
    pub fn new(model: &'a Model, document: &'a Document, limits: &'a Limits) -> Self {
        let may_suggest = !model.meta_fields.is_empty();
        Self {
            model,
            document,
            limits,
            faults: Faults::new(document, limits.validation_errors(), may_suggest),
            owner: Owner(0),
            fields: vec![None; document.selections.len()],
            conditions: Vec::with_capacity(document.fragments.len()),
            keys: Names::with_capacity(document.selections.len().min(100)),
            spreads: Spreads::default(),
            variables: Variables::default(),
            overlaps: HashMap::default(),
            labels: HashMap::default(),
            unconditional: Vec::new(),
        }
    }

    pub fn text(&self, span: Span) -> &'a str {
        self.document.text(span)
    }

    /// A part of the document, short enough for a message.
    pub fn quote(&self, span: Span) -> Cow<'a, str> {
        excerpt(self.text(span))
    }

    pub fn type_name(&self, id: TypeId) -> &'a str {
        &self.model.get(id).name
    }

    pub fn field(&self, id: SelectionId) -> Option<KnownField<'a>> {
        self.fields[id.0 as usize]
    }

    pub fn operation_owner(&self, index: usize) -> Owner {
        Owner(self.document.fragments.len() + index)
    }

    /// Reads like "the query `Shelf`".
    pub fn describe(&self, operation: &Operation) -> String {
        match operation.name {
            Some(name) => format!("the {} `{}`", operation.kind, self.quote(name)),
            None => format!("the {}", operation.kind),
        }
    }

    /// Records a broken rule. The message is built only if there is room for it.
    #[cold]
    pub fn report(&mut self, offsets: &[u32], message: impl FnOnce(&Self) -> String) {
        if !self.faults.is_full() {
            let message = message(self);
            self.faults.add(offsets, message);
        }
    }

    /// Records an unknown name, with the nearest of those that would have been valid.
    #[cold]
    pub fn report_unknown<'n>(
        &mut self,
        offset: u32,
        name: &str,
        known: impl Iterator<Item = &'n str>,
        message: impl FnOnce(&Self) -> String,
    ) {
        self.report(&[offset], |v| message(v) + &v.faults.hint(name, known));
    }
}
