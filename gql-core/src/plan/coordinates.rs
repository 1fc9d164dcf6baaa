//! The parts of the schema that an operation uses.

use std::fmt;

use foldhash::HashMap;

use super::Prepared;
use crate::base::value::{Map, Value};
use crate::language::ast::{
    Argument, Directive, Document, Field, Literal, LiteralKind, SelectionKind, SelectionSet, Span,
};
use crate::model::{InputValueDef, Model, TypeId, TypeKind};

/// A part of the schema, from [`Operation::coordinates`](crate::Operation::coordinates).
///
/// It prints as the specification writes it: `Book`, `Book.title`, `Query.books(first:)`, `Genre.POETRY`, `@include`
/// or `@include(if:)`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Coordinate {
    text: String,
    deprecation: Option<String>,
}

impl Coordinate {
    /// The coordinate, such as `Book.title`.
    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// The reason, if this part is deprecated.
    pub fn deprecation(&self) -> Option<&str> {
        self.deprecation.as_deref()
    }
}

impl fmt::Display for Coordinate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl Prepared {
    /// Sorted, and each once. `variables` are as the client sent them, so that no default counts as a use.
    pub fn coordinates(&self, variables: &Map) -> Vec<Coordinate> {
        let (model, document, operation) = (&*self.model, &*self.document, self.operation());
        let mut uses = Uses {
            model,
            document,
            is_visited: vec![false; document.fragments.len()],
            found: HashMap::default(),
        };
        let given: HashMap<_, _> = variables.iter().collect();
        for variable in &operation.variables {
            uses.directives(&variable.directives);
            let Some(ty) = uses.named_type(variable.ty.name) else {
                continue;
            };
            if let Some(default) = &variable.default {
                uses.literal(default, ty);
            }
            if let Some(value) = given.get(document.text(variable.name)) {
                uses.value(value, ty);
            }
        }
        uses.directives(&operation.directives);
        uses.add_type(self.root_type);
        uses.selections(&operation.selections, self.root_type);

        let found = uses.found.into_iter().filter(|(name, _)| !name.is_meta());
        let mut all: Vec<_> = found
            .map(|(name, deprecation)| Coordinate {
                text: name.to_string(),
                deprecation: deprecation.map(String::from),
            })
            .collect();
        all.sort_unstable();
        all
    }
}

/// A coordinate in pieces, so that one which is used many times is spelled out once.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Name<'a> {
    owner: Owner<'a>,
    argument: Option<&'a str>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Owner<'a> {
    Type(&'a str),
    Member(&'a str, &'a str),
    Directive(&'a str),
}

impl Name<'_> {
    fn is_meta(&self) -> bool {
        match self.owner {
            Owner::Type(name) | Owner::Directive(name) => name.starts_with("__"),
            Owner::Member(ty, member) => ty.starts_with("__") || member.starts_with("__"),
        }
    }
}

impl fmt::Display for Name<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.owner {
            Owner::Type(name) => f.write_str(name),
            Owner::Member(ty, member) => write!(f, "{ty}.{member}"),
            Owner::Directive(name) => write!(f, "@{name}"),
        }?;
        self.argument.map_or(Ok(()), |name| write!(f, "({name}:)"))
    }
}

struct Uses<'a> {
    model: &'a Model,
    document: &'a Document,
    /// For each fragment.
    is_visited: Vec<bool>,
    /// Each with the reason that it is deprecated for.
    found: HashMap<Name<'a>, Option<&'a str>>,
}

impl<'a> Uses<'a> {
    fn add(&mut self, owner: Owner<'a>, deprecation: Option<&'a str>) {
        let argument = None;
        self.found.insert(Name { owner, argument }, deprecation);
    }

    fn add_type(&mut self, id: TypeId) {
        let def = self.model.get(id);
        if !def.is_builtin {
            self.add(Owner::Type(&def.name), None);
        }
    }

    fn named_type(&mut self, name: Span) -> Option<TypeId> {
        let id = self.model.type_named(self.document.text(name))?;
        self.add_type(id);
        Some(id)
    }

    fn selections(&mut self, set: &SelectionSet, parent: TypeId) {
        let document = self.document;
        for selection in set.ids().map(|id| document.selection(id)) {
            self.directives(&selection.directives);
            let (condition, inner) = match &selection.kind {
                SelectionKind::Field(field) => {
                    self.field(field, parent);
                    continue;
                }
                SelectionKind::Inline(inline) => (inline.type_condition, &inline.selections),
                SelectionKind::Spread(spread) => match spread.fragment.map(|it| it as usize) {
                    Some(index) if !self.is_visited[index] => {
                        self.is_visited[index] = true;
                        let fragment = &document.fragments[index];
                        self.directives(&fragment.directives);
                        (Some(fragment.type_condition), &fragment.selections)
                    }
                    _ => continue,
                },
            };
            let ty = condition.and_then(|name| self.named_type(name));
            self.selections(inner, ty.unwrap_or(parent));
        }
    }

    fn field(&mut self, field: &Field, parent: TypeId) {
        let model = self.model;
        let Some(def) = model.field(parent, self.document.text(field.name)) else {
            return;
        };
        let owner = Owner::Member(&model.get(parent).name, &def.name);
        self.add(owner, def.deprecation.as_deref());
        self.arguments(owner, &def.arguments, &field.arguments);
        self.add_type(def.ty.named);
        self.selections(&field.selections, def.ty.named);
    }

    fn directives(&mut self, directives: &[Directive]) {
        for directive in directives {
            if let Some(def) = self.model.directive(self.document.text(directive.name)) {
                let owner = Owner::Directive(&def.name);
                self.add(owner, def.deprecation.as_deref());
                self.arguments(owner, &def.arguments, &directive.arguments);
            }
        }
    }

    fn arguments(&mut self, owner: Owner<'a>, defs: &'a [InputValueDef], given: &[Argument]) {
        for def in defs {
            if let Some(literal) = self.document.argument(given, &def.name) {
                let argument: Option<&str> = Some(&def.name);
                (self.found).insert(Name { owner, argument }, def.deprecation.as_deref());
                self.add_type(def.ty.named);
                self.literal(literal, def.ty.named);
            }
        }
    }

    fn literal(&mut self, literal: &Literal, ty: TypeId) {
        match &literal.kind {
            LiteralKind::Enum(name) => _ = self.input_member(ty, self.document.text(*name)),
            LiteralKind::List(items) => items.iter().for_each(|item| self.literal(item, ty)),
            LiteralKind::Object(fields) => {
                for field in fields {
                    if let Some(inner) = self.input_member(ty, self.document.text(field.name)) {
                        self.literal(&field.value, inner);
                    }
                }
            }
            _ => {}
        }
    }

    fn value(&mut self, value: &Value, ty: TypeId) {
        match value {
            Value::String(name) => _ = self.input_member(ty, name),
            Value::List(items) => items.iter().for_each(|item| self.value(item, ty)),
            Value::Object(fields) => {
                for (name, value) in fields.iter() {
                    if let Some(inner) = self.input_member(ty, name) {
                        self.value(value, inner);
                    }
                }
            }
            _ => {}
        }
    }

    /// Adds an enum's value or an input's field, and gives that field's type.
    fn input_member(&mut self, ty: TypeId, name: &str) -> Option<TypeId> {
        let owner = self.model.get(ty);
        let (name, deprecation, inner) = match &owner.kind {
            TypeKind::Enum(values) => values
                .named(name)
                .map(|it| (&it.name, &it.deprecation, None))?,
            TypeKind::Input(input) => {
                let def = input.fields.named(name)?;
                self.add_type(def.ty.named);
                (&def.name, &def.deprecation, Some(def.ty.named))
            }
            _ => return None,
        };
        self.add(Owner::Member(&owner.name, name), deprecation.as_deref());
        inner
    }
}
