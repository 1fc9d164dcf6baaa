//! Selection sets, fields and spreads.

use std::num::NonZeroU32;

use super::ast::{Field, FragmentSpread, InlineFragment, Selection, SelectionKind, SelectionSet};
use super::literals::Variables;
use super::parser::Parser;
use crate::base::error::Result;

impl Parser<'_> {
    pub fn selection_set(&mut self) -> Result<SelectionSet> {
        self.open(b'{', "`{`")?;
        let first = self.open_selections.len();
        while !self.close(b'}') {
            self.selection()?;
        }
        let start = self.selections.len() as u32;
        self.selections.extend(self.open_selections.drain(first..));
        Ok(SelectionSet(start..self.selections.len() as u32))
    }

    fn selection(&mut self) -> Result<()> {
        let selection = if self.rest().starts_with(b"...") {
            self.spread()?
        } else {
            self.field()?
        };
        self.open_selections.push(selection);
        Ok(())
    }

    fn field(&mut self) -> Result<Selection> {
        let key = self.name("a field, a fragment or `}`")?;
        let name = if self.eat(b':') {
            self.name("a field's name after its alias")?
        } else {
            key
        };
        let arguments = self.arguments(Variables::Allowed)?;
        let directives = self.directives(Variables::Allowed)?;
        let (brace, selections) = match self.peek() {
            b'{' => (NonZeroU32::new(self.offset()), self.selection_set()?),
            _ => (None, SelectionSet::default()),
        };
        Ok(Selection {
            start: key.start,
            directives,
            kind: SelectionKind::Field(Field {
                key,
                name,
                arguments,
                brace,
                selections,
            }),
        })
    }

    fn spread(&mut self) -> Result<Selection> {
        let start = self.offset();
        self.advance("...".len());
        let (type_condition, name) = if self.eat_keyword("on") {
            (Some(self.name("a type's name")?), None)
        } else {
            (None, self.eat_name())
        };
        let directives = self.directives(Variables::Allowed)?;
        let kind = match name {
            Some(name) => SelectionKind::Spread(FragmentSpread {
                name,
                fragment: None,
            }),
            None => SelectionKind::Inline(InlineFragment {
                type_condition,
                selections: self.selection_set()?,
            }),
        };
        Ok(Selection {
            start,
            directives,
            kind,
        })
    }
}
