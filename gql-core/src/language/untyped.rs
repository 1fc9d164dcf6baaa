//! Literals that no input type describes: those of custom scalars.

use super::ast::{Document, Literal, LiteralKind, Span};
use crate::base::value::{Map, Value};

impl Document {
    /// The literal as the JSON that a variable would carry. An object's keys must be distinct.
    ///
    /// A variable with no value is left out of an object, and is null anywhere else.
    pub fn untyped_value(
        &self,
        literal: &Literal,
        variable: &mut dyn FnMut(Span) -> Option<Value>,
    ) -> Value {
        self.untyped(literal, variable).unwrap_or_default()
    }

    fn untyped(
        &self,
        literal: &Literal,
        variable: &mut dyn FnMut(Span) -> Option<Value>,
    ) -> Option<Value> {
        let float = |span| Value::Float(self.text(span).parse().unwrap_or(f64::NAN));
        Some(match &literal.kind {
            LiteralKind::Variable(name) => return variable(*name),
            LiteralKind::Null => Value::Null,
            LiteralKind::Boolean(value) => Value::Boolean(*value),
            LiteralKind::Int(span) => match self.text(*span).parse() {
                Ok(whole) => Value::Int(whole),
                Err(_) => float(*span),
            },
            LiteralKind::Float(span) => float(*span),
            LiteralKind::String(text) => Value::from(&**text),
            LiteralKind::Enum(name) => Value::from(self.text(*name)),
            LiteralKind::List(items) => {
                let items = items.iter().map(|item| self.untyped_value(item, variable));
                Value::List(items.collect())
            }
            LiteralKind::Object(fields) => {
                let mut map = Map::new();
                for field in fields {
                    if let Some(value) = self.untyped(&field.value, variable) {
                        map.push(self.text(field.name), value);
                    }
                }
                Value::Object(map)
            }
        })
    }
}
