//! From a document back to text, on one line, with operations before fragments.

use super::ast::{
    Argument, Directive, Document, Fragment, Literal, LiteralKind, Operation, Selection,
    SelectionKind, SelectionSet, Span, Type, VariableDefinition,
};
use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::base::value::json;

/// Parses a document and prints it again, for round-trip tests and fuzzing.
pub fn reprint(source: &str) -> Result<String> {
    let document = super::parse(source, &Limits::default())?;
    let mut printer = Printer::new(&document, false);
    for operation in &document.operations {
        printer.operation(operation);
    }
    for fragment in &document.fragments {
        printer.fragment(fragment);
    }
    Ok(String::from_utf8_lossy(&printer.out).into_owned())
}

/// A text that is equal for two lists of arguments exactly when they are, order aside.
pub(crate) fn canonical(document: &Document, name: Span, arguments: &[Argument]) -> Vec<u8> {
    let mut printer = Printer::new(document, true);
    printer.word("", name);
    printer.arguments(arguments);
    printer.out
}

struct Printer<'d> {
    document: &'d Document,
    sorts_arguments: bool,
    out: Vec<u8>,
}

impl<'d> Printer<'d> {
    fn new(document: &'d Document, sorts_arguments: bool) -> Self {
        Self {
            document,
            sorts_arguments,
            out: Vec::with_capacity(64),
        }
    }

    fn push(&mut self, text: &str) {
        self.out.extend_from_slice(text.as_bytes());
    }

    fn word(&mut self, prefix: &str, word: Span) {
        self.push(prefix);
        self.push(self.document.text(word));
    }

    fn list<T>(
        &mut self,
        [open, close]: [&str; 2],
        items: impl IntoIterator<Item = T>,
        print: impl Fn(&mut Self, T),
    ) {
        self.push(open);
        for (index, item) in items.into_iter().enumerate() {
            self.push(if index > 0 { " " } else { "" });
            print(self, item);
        }
        self.push(close);
    }

    fn operation(&mut self, operation: &Operation) {
        self.push(&operation.kind.to_string());
        if let Some(name) = operation.name {
            self.word(" ", name);
        }
        if !operation.variables.is_empty() {
            self.list(["(", ")"], &operation.variables, Self::variable);
        }
        self.directives(&operation.directives);
        self.selections(&operation.selections);
    }

    fn variable(&mut self, variable: &VariableDefinition) {
        self.word("$", variable.name);
        self.push(":");
        self.variable_type(&variable.ty);
        if let Some(default) = &variable.default {
            self.push("=");
            self.literal(default);
        }
        self.directives(&variable.directives);
    }

    fn variable_type(&mut self, ty: &Type) {
        self.word(&"[".repeat(ty.non_null.len() - 1), ty.name);
        for (level, non_null) in ty.non_null.iter().enumerate() {
            self.push(if level > 0 { "]" } else { "" });
            self.push(if *non_null { "!" } else { "" });
        }
    }

    fn fragment(&mut self, fragment: &Fragment) {
        self.word("fragment ", fragment.name);
        self.word(" on ", fragment.type_condition);
        self.directives(&fragment.directives);
        self.selections(&fragment.selections);
    }

    fn selections(&mut self, set: &SelectionSet) {
        let members = set.ids().map(|id| self.document.selection(id));
        self.list(["{", "}"], members, Self::selection);
    }

    fn selection(&mut self, selection: &Selection) {
        let inner = match &selection.kind {
            SelectionKind::Field(field) => {
                self.word("", field.key);
                if field.key.start != field.name.start {
                    self.word(":", field.name);
                }
                self.arguments(&field.arguments);
                field.brace.map(|_| &field.selections)
            }
            SelectionKind::Spread(spread) => {
                self.word("...", spread.name);
                None
            }
            SelectionKind::Inline(inline) => {
                self.push("...");
                if let Some(condition) = inline.type_condition {
                    self.word("on ", condition);
                }
                Some(&inline.selections)
            }
        };
        self.directives(&selection.directives);
        if let Some(inner) = inner {
            self.selections(inner);
        }
    }

    fn directives(&mut self, directives: &[Directive]) {
        for directive in directives {
            self.word("@", directive.name);
            self.arguments(&directive.arguments);
        }
    }

    fn arguments(&mut self, arguments: &[Argument]) {
        if !arguments.is_empty() {
            self.pairs(["(", ")"], arguments);
        }
    }

    fn pairs(&mut self, brackets: [&str; 2], pairs: &[Argument]) {
        let mut pairs: Vec<_> = pairs.iter().collect();
        if self.sorts_arguments {
            pairs.sort_by_key(|pair| self.document.text(pair.name));
        }
        self.list(brackets, pairs, |printer, pair| {
            printer.word("", pair.name);
            printer.push(":");
            printer.literal(&pair.value);
        });
    }

    fn literal(&mut self, literal: &Literal) {
        match &literal.kind {
            LiteralKind::Variable(name) => self.word("$", *name),
            LiteralKind::Null => self.push("null"),
            LiteralKind::Boolean(value) => json::write_bool(&mut self.out, *value),
            LiteralKind::Int(word) | LiteralKind::Float(word) | LiteralKind::Enum(word) => {
                self.word("", *word);
            }
            LiteralKind::String(text) => json::write_str(&mut self.out, text),
            LiteralKind::List(items) => self.list(["[", "]"], items, Self::literal),
            LiteralKind::Object(fields) => self.pairs(["{", "}"], fields),
        }
    }
}
