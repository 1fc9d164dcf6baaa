//! Fields, arguments and enum values, and the directives on them.

use super::{Printer, text, values};
use crate::model::{Applied, EnumValueDef, FieldDef, InputValueDef, TypeRef};

const DEFAULT_REASON: &str = "No longer supported";

impl Printer<'_> {
    pub(super) fn description(&mut self, description: Option<&str>, indent: &str) {
        if let Some(description) = description {
            self.push(&text::description(description, indent));
        }
    }

    fn member(&mut self, description: Option<&str>, name: &str, indent: &str) {
        self.description(description, indent);
        self.push(indent);
        self.push(name);
    }

    pub(super) fn field(&mut self, def: &FieldDef) {
        self.member(def.description.as_deref(), &def.name, "  ");
        self.arguments(&def.arguments, "  ");
        self.push(": ");
        self.push(&self.model.type_name(def.ty));
        if self.options.semantic_non_null {
            self.semantic_non_null(def.ty);
        }
        self.deprecation(def.deprecation.as_deref());
        self.applied(&def.directives);
    }

    fn semantic_non_null(&mut self, ty: TypeRef) {
        let levels = (0..=ty.depth).filter(|level| ty.is_null_only_on_error_at(*level));
        match levels.collect::<Vec<_>>().as_slice() {
            [] => {}
            [0] => self.push(" @semanticNonNull"),
            levels => self.push(&format!(" @semanticNonNull(levels: {levels:?})")),
        }
    }

    /// On one line, unless one of them has a description.
    pub(super) fn arguments(&mut self, arguments: &[InputValueDef], indent: &str) {
        if arguments.is_empty() {
            return;
        }
        self.push("(");
        if arguments.iter().any(|def| def.description.is_some()) {
            for def in arguments {
                self.push("\n");
                self.input_value(def, &format!("{indent}  "));
            }
            self.push("\n");
            self.push(indent);
        } else {
            for (index, def) in arguments.iter().enumerate() {
                self.push(if index > 0 { ", " } else { "" });
                self.input_value(def, "");
            }
        }
        self.push(")");
    }

    pub(super) fn input_value(&mut self, def: &InputValueDef, indent: &str) {
        self.member(def.description.as_deref(), &def.name, indent);
        self.push(": ");
        self.push(&self.model.type_name(def.ty));
        if let Some(default) = values::print_default(self.model, def) {
            self.push(" = ");
            self.push(&default);
        }
        self.deprecation(def.deprecation.as_deref());
        self.applied(&def.directives);
    }

    pub(super) fn enum_value(&mut self, def: &EnumValueDef) {
        self.member(def.description.as_deref(), &def.name, "  ");
        self.deprecation(def.deprecation.as_deref());
        self.applied(&def.directives);
    }

    pub(super) fn deprecation(&mut self, reason: Option<&str>) {
        match reason {
            None => {}
            Some(DEFAULT_REASON) => self.push(" @deprecated"),
            Some(reason) => self.push(&format!(" @deprecated(reason: {})", text::quoted(reason))),
        }
    }

    pub(super) fn applied(&mut self, all: &[Applied]) {
        for applied in all {
            self.push(" @");
            self.push(&applied.name);
            let defs = self
                .model
                .directive(&applied.name)
                .map(|def| &*def.arguments);
            let arguments = values::print_entries(self.model, &applied.arguments, defs);
            if !arguments.is_empty() {
                self.push(&format!("({arguments})"));
            }
        }
    }
}
