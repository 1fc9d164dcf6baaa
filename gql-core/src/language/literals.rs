//! Directives, arguments and values.

use super::ast::{Argument, Directive, Literal, LiteralKind};
use super::parser::Parser;
use crate::base::error::Result;

/// Variables are refused inside the definition of a variable.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Variables {
    Allowed,
    Refused,
}

impl Parser<'_> {
    #[inline]
    pub fn directives(&mut self, variables: Variables) -> Result<Box<[Directive]>> {
        match self.peek() {
            b'@' => self.directive_list(variables),
            _ => Ok(Box::default()),
        }
    }

    fn directive_list(&mut self, variables: Variables) -> Result<Box<[Directive]>> {
        let mut directives = Vec::with_capacity(1);
        while self.peek() == b'@' {
            if directives.len() >= self.limits.directives() {
                let excess = "Too many directives stand at one place";
                return Err(self.limit(excess, self.limits.directives(), "with_directives"));
            }
            let start = self.offset();
            self.advance(1);
            directives.push(Directive {
                start,
                name: self.name("a directive's name")?,
                arguments: self.arguments(variables)?,
            });
        }
        Ok(self.weighed(directives.into()))
    }

    #[inline]
    pub fn arguments(&mut self, variables: Variables) -> Result<Box<[Argument]>> {
        if !self.eat(b'(') {
            return Ok(Box::default());
        }
        let first = self.open_arguments.len();
        self.argument(variables, "an argument")?;
        while !self.eat(b')') {
            self.argument(variables, "an argument or `)`")?;
        }
        Ok(self.arguments_from(first))
    }

    fn argument(&mut self, variables: Variables, wanted: &str) -> Result<()> {
        let name = self.name(wanted)?;
        self.expect(b':', "`:` and a value")?;
        let value = self.literal(variables)?;
        self.open_arguments.push(Argument { name, value });
        Ok(())
    }

    fn arguments_from(&mut self, first: usize) -> Box<[Argument]> {
        let arguments = self.open_arguments.drain(first..).collect();
        self.weighed(arguments)
    }

    pub fn literal(&mut self, variables: Variables) -> Result<Literal> {
        let start = self.offset();
        let kind = match self.peek() {
            b'[' => self.list(variables),
            b'{' => self.object(variables),
            b'$' => self.variable(variables),
            b'-' | b'0'..=b'9' => self.number(),
            b'"' => self.string_literal(),
            _ => self.word(),
        }?;
        Ok(Literal { start, kind })
    }

    fn list(&mut self, variables: Variables) -> Result<LiteralKind> {
        self.open(b'[', "`[`")?;
        let mut items = Vec::with_capacity(usize::from(self.peek() != b']'));
        while !self.close(b']') {
            items.push(self.literal(variables)?);
        }
        Ok(LiteralKind::List(self.weighed(items.into())))
    }

    fn object(&mut self, variables: Variables) -> Result<LiteralKind> {
        self.open(b'{', "`{`")?;
        let first = self.open_arguments.len();
        while !self.close(b'}') {
            self.argument(variables, "an input field or `}`")?;
        }
        Ok(LiteralKind::Object(self.arguments_from(first)))
    }

    fn variable(&mut self, variables: Variables) -> Result<LiteralKind> {
        if variables == Variables::Refused {
            return Err(self.fault(self.at, "a variable's definition cannot use a variable"));
        }
        self.advance(1);
        self.name("the variable's name").map(LiteralKind::Variable)
    }

    fn string_literal(&mut self) -> Result<LiteralKind> {
        let text = self.string()?;
        Ok(LiteralKind::String(self.weighed(text.into())))
    }

    fn word(&mut self) -> Result<LiteralKind> {
        let word = self.name("a value")?;
        Ok(match self.text(word) {
            "null" => LiteralKind::Null,
            "true" => LiteralKind::Boolean(true),
            "false" => LiteralKind::Boolean(false),
            _ => LiteralKind::Enum(word),
        })
    }
}
