//! The `fields` of `@key`, `@requires` and `@provides`.

use smol_str::SmolStr;

use super::directives::text;
use crate::base::limits::Limits;
use crate::base::value::Value;
use crate::language::ast::{Document, Field, SelectionKind, SelectionSet};
use crate::language::parse;
use crate::model::{Applied, Model, TypeId};

pub(super) const TYPENAME: &str = "__typename";

/// A tree of field names, with fragments merged in. It is sorted, so that equal sets compare equal.
#[derive(Clone, Default, PartialEq)]
pub(super) struct FieldSet(Vec<(SmolStr, FieldSet)>);

impl FieldSet {
    /// Reads a directive's `fields` as a selection on `parent`, or says why it is none.
    pub fn of(model: &Model, applied: &Applied, parent: TypeId) -> Result<Self, String> {
        let source = format!("{{{}\n}}", text(applied, "fields"));
        let document = parse(&source, &Limits::default()).ok();
        let document = document
            .filter(|it| it.operations.len() == 1 && it.fragments.is_empty())
            .ok_or("it is not a selection of fields, such as `id owner { id }`")?;
        Reader {
            model,
            document: &document,
        }
        .set(&document.operations[0].selections, parent)
    }

    pub fn typename() -> Self {
        Self(vec![(TYPENAME.into(), Self::default())])
    }

    pub fn get(&self, name: &str) -> Option<&Self> {
        self.0
            .iter()
            .find(|(other, _)| *other == name)
            .map(|(_, below)| below)
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|(name, _)| name.as_str())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// How many fields it has, at any depth.
    pub fn size(&self) -> usize {
        self.0.iter().map(|(_, below)| 1 + below.size()).sum()
    }

    pub fn merge(&mut self, other: &Self) {
        for (name, below) in &other.0 {
            match self.0.binary_search_by_key(&name, |(name, _)| name) {
                Ok(index) => self.0[index].1.merge(below),
                Err(index) => self.0.insert(index, (name.clone(), below.clone())),
            }
        }
    }

    /// Whether `value` has every field.
    pub fn is_in(&self, value: &Value, accepts_null: bool) -> bool {
        match value {
            Value::Null => accepts_null,
            Value::List(items) if !self.is_empty() => {
                items.iter().all(|item| self.is_in(item, accepts_null))
            }
            _ => self.0.iter().all(|(name, below)| {
                value
                    .get(name)
                    .is_some_and(|value| below.is_in(value, accepts_null))
            }),
        }
    }

    /// Whether the request's own view of the schema has every field.
    pub fn is_visible(&self, model: &Model, parent: TypeId) -> bool {
        self.0.iter().all(|(name, below)| {
            model
                .field(parent, name)
                .is_some_and(|field| below.is_visible(model, field.ty.named))
        })
    }
}

struct Reader<'a> {
    model: &'a Model,
    document: &'a Document,
}

impl Reader<'_> {
    fn set(&self, selections: &SelectionSet, parent: TypeId) -> Result<FieldSet, String> {
        if selections.is_empty() {
            return Err("it has an empty selection of fields".into());
        }
        let mut set = FieldSet::default();
        for id in selections.ids() {
            set.merge(&match &self.document.selection(id).kind {
                SelectionKind::Field(field) => self.field(field, parent)?,
                SelectionKind::Inline(fragment) => {
                    let condition = fragment.type_condition.map(|name| self.document.text(name));
                    let find = |name| {
                        self.model
                            .type_named(name)
                            .ok_or_else(|| format!("there is no type `{name}`"))
                    };
                    self.set(&fragment.selections, condition.map_or(Ok(parent), find)?)?
                }
                SelectionKind::Spread(_) => return Err("it cannot spread a named fragment".into()),
            });
        }
        Ok(set)
    }

    fn field(&self, field: &Field, parent: TypeId) -> Result<FieldSet, String> {
        let name = self.document.text(field.name);
        let Some(def) = self.model.field(parent, name) else {
            return Err(format!(
                "`{}` has no field `{name}`",
                self.model.get(parent).name
            ));
        };
        if self.document.text(field.key) != name {
            return Err(format!("`{name}` cannot have an alias"));
        }
        let below = match field.brace {
            Some(_) => self.set(&field.selections, def.ty.named)?,
            None if self.model.get(def.ty.named).is_leaf() => FieldSet::default(),
            None => return Err(format!("`{name}` needs a selection of its own fields")),
        };
        Ok(FieldSet(vec![(def.name.clone(), below)]))
    }
}
