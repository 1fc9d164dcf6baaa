//! Coerces the literals of a validated document.

use super::{Allowance, VariableDefs, Variables};
use crate::base::error::Error;
use crate::base::stack;
use crate::base::value::{Map, Value};
use crate::language::ast::{Argument, Document, Literal, LiteralKind, Span};
use crate::model::{InputValueDef, Model, ScalarDef, TypeKind, TypeRef};

/// Validation has checked the literals, so only running out of allowance can fail.
/// A null variable in a non-null place is left for the Rust type to refuse.
#[derive(Clone, Copy)]
pub(crate) struct Literals<'a> {
    pub model: &'a Model,
    pub document: &'a Document,
    pub definitions: &'a VariableDefs,
    pub variables: &'a Variables,
    pub allowance: &'a Allowance,
}

impl Literals<'_> {
    /// The arguments of a field or a directive, or the fields of an input object.
    pub fn arguments(
        &self,
        definitions: &[InputValueDef],
        given: &[Argument],
    ) -> Result<Map, Error> {
        let mut coerced = Map::new();
        for definition in definitions {
            let literal = self.document.argument(given, &definition.name);
            let value = literal
                .map(|literal| self.value(literal, definition.ty))
                .transpose()?
                .flatten();
            let value = match (value, &definition.default) {
                (Some(value), _) => value,
                (None, Some(default)) => self.copy(default, default.weight())?,
                (None, None) => continue,
            };
            self.allowance.spend(size_of::<String>())?;
            coerced.push(definition.name.clone(), value);
        }
        coerced.entries.shrink_to_fit();
        Ok(coerced)
    }

    /// `None` for a variable that is absent.
    pub fn value(&self, literal: &Literal, ty: TypeRef) -> Result<Option<Value>, Error> {
        self.allowance.spend_on_object(self.model, ty)?;
        if let LiteralKind::Variable(name) = literal.kind {
            return self.variable(name);
        }
        self.allowance.spend(size_of::<Value>())?;
        let item = |item: &Literal, ty| Ok(self.value(item, ty)?.unwrap_or_default());
        Ok(Some(match (&literal.kind, ty.item()) {
            (LiteralKind::Null, _) => Value::Null,
            (LiteralKind::List(items), Some(ty)) => Value::List(
                items
                    .iter()
                    .map(|literal| item(literal, ty))
                    .collect::<Result<_, Error>>()?,
            ),
            (_, Some(ty)) => Value::List(vec![item(literal, ty)?]),
            (_, None) => self.named(literal, ty)?,
        }))
    }

    fn named(&self, literal: &Literal, ty: TypeRef) -> Result<Value, Error> {
        let value = match (&self.model.get(ty.named).kind, &literal.kind) {
            (TypeKind::Input(input), LiteralKind::Object(fields)) => {
                let _level = stack::enter_input()?;
                return self.arguments(&input.fields, fields).map(Value::Object);
            }
            (TypeKind::Scalar(ScalarDef::Id), LiteralKind::Int(digits)) => {
                self.document.text(*digits).into()
            }
            (TypeKind::Scalar(ScalarDef::Float), LiteralKind::Int(digits)) => self
                .document
                .text(*digits)
                .parse()
                .map_or(Value::Null, Value::Float),
            _ => {
                let mut failure = None;
                let value = self.document.untyped_value(literal, &mut |name| {
                    self.variable(name)
                        .map_err(|error| failure = Some(error))
                        .ok()?
                });
                failure.map_or(Ok(value), Err)?
            }
        };
        self.allowance.spend(value.weight() - size_of::<Value>())?;
        Ok(value)
    }

    fn variable(&self, name: Span) -> Result<Option<Value>, Error> {
        let Some(index) = self.definitions.position(self.document.text(name)) else {
            return Ok(None);
        };
        self.variables
            .get(index)
            .map(|value| self.copy(value, self.variables.weight(index)))
            .transpose()
    }

    fn copy(&self, value: &Value, weight: usize) -> Result<Value, Error> {
        self.allowance.spend(weight)?;
        Ok(value.clone())
    }
}
