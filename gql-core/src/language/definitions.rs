//! Operations, fragments and variable definitions.

use super::ast::{Fragment, Operation, OperationKind, Type, VariableDefinition};
use super::literals::Variables;
use super::parser::Parser;
use crate::base::error::Result;

impl Parser<'_> {
    pub fn document(&mut self) -> Result<()> {
        self.advance(0);
        loop {
            self.definition()?;
            if self.rest().is_empty() {
                return Ok(());
            }
        }
    }

    fn definition(&mut self) -> Result<()> {
        let start = self.offset();
        let is_described = self.description()?;
        let keyword = self.peek_name();
        let kind = match keyword {
            "" if self.peek() == b'{' && is_described => {
                let message = "a query with a description must start with `query`";
                return Err(self.fault(start as usize, message));
            }
            "" if self.peek() == b'{' => OperationKind::Query,
            "query" => OperationKind::Query,
            "mutation" => OperationKind::Mutation,
            "subscription" => OperationKind::Subscription,
            "fragment" => return self.fragment(start),
            "schema" | "scalar" | "type" | "interface" | "union" | "enum" | "input"
            | "directive" | "extend" => {
                let message = format!(
                    "`{keyword}` starts a part of a schema, but a request can hold only operations and fragments"
                );
                return Err(self.fault(start as usize, &message));
            }
            _ => return Err(self.unexpected("an operation or a fragment")),
        };
        self.advance(keyword.len());
        self.operation(start, kind)
    }

    /// Skips a description. It has no effect on execution, so the document does not keep it.
    fn description(&mut self) -> Result<bool> {
        let is_next = self.peek() == b'"';
        if is_next {
            self.string()?;
        }
        Ok(is_next)
    }

    fn operation(&mut self, start: u32, kind: OperationKind) -> Result<()> {
        let operation = Operation {
            start,
            kind,
            name: self.eat_name(),
            variables: self.variable_definitions()?,
            directives: self.directives(Variables::Allowed)?,
            brace: self.offset(),
            selections: self.selection_set()?,
        };
        self.operations.push(operation);
        Ok(())
    }

    fn fragment(&mut self, start: u32) -> Result<()> {
        self.advance("fragment".len());
        if self.peek_name() == "on" {
            return Err(self.unexpected("the fragment's name"));
        }
        let name = self.name("the fragment's name")?;
        if !self.eat_keyword("on") {
            return Err(self.unexpected("`on`"));
        }
        let fragment = Fragment {
            start,
            name,
            type_condition: self.name("a type's name")?,
            directives: self.directives(Variables::Allowed)?,
            selections: self.selection_set()?,
        };
        self.fragments.push(fragment);
        Ok(())
    }

    fn variable_definitions(&mut self) -> Result<Box<[VariableDefinition]>> {
        if !self.eat(b'(') {
            return Ok(Box::default());
        }
        let mut variables = vec![self.variable_definition("a variable")?];
        while !self.eat(b')') {
            variables.push(self.variable_definition("a variable or `)`")?);
        }
        Ok(self.weighed(variables.into()))
    }

    fn variable_definition(&mut self, wanted: &str) -> Result<VariableDefinition> {
        self.description()?;
        let start = self.offset();
        self.expect(b'$', wanted)?;
        let name = self.name("the variable's name")?;
        self.expect(b':', "`:` and the variable's type")?;
        let ty = self.variable_type()?;
        let default = self.eat(b'=').then(|| self.literal(Variables::Refused));
        Ok(VariableDefinition {
            start,
            name,
            ty,
            default: default.transpose()?,
            directives: self.directives(Variables::Refused)?,
        })
    }

    pub fn variable_type(&mut self) -> Result<Type> {
        let start = self.offset();
        let mut lists = 0;
        while self.peek() == b'[' {
            self.open(b'[', "`[`")?;
            lists += 1;
        }
        let name = self.name("a type")?;
        let mut non_null = Vec::with_capacity(lists + 1);
        non_null.push(self.eat(b'!'));
        for _ in 0..lists {
            if !self.close(b']') {
                return Err(self.unexpected("`]`"));
            }
            non_null.push(self.eat(b'!'));
        }
        Ok(Type {
            start,
            name,
            non_null: self.weighed(non_null.into()),
        })
    }
}
