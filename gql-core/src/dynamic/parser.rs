//! Reads SDL, with the tokens and the literals of the parser for requests.

use smol_str::SmolStr;

use super::syntax::{
    Constant, Definitions, DirectiveDefinition, Head, Kind, Name, Place, SchemaDefinition,
    TypeExpression, Use,
};
use super::{Member, Type, limits};
use crate::base::error::{Error, Result};
use crate::base::limits::Limits;
use crate::language::ast::{Argument, Literal, LiteralKind, OperationKind};
use crate::language::{Parser, Variables};
use crate::model::DirectiveLocation;

const KINDS: [Kind; 6] = [
    Kind::Object,
    Kind::Input,
    Kind::Enum,
    Kind::Interface,
    Kind::Union,
    Kind::Scalar,
];

/// Adds the definitions in `text` to `all`, and returns the syntax errors. `source` numbers the text.
pub(super) fn parse(text: &str, source: u32, all: &mut Definitions) -> Vec<Error> {
    let bounds = Limits::default()
        .with_nesting(limits::NESTING)
        .with_directives(limits::DIRECTIVES_AT_ONE_PLACE);
    let mut errors = Vec::new();
    let mut start = 0;
    loop {
        let mut reader = Reader {
            tokens: Parser::new(text, &bounds),
            source,
            keyword_at: start,
            defining: None,
        };
        reader.tokens.advance(start);
        let Err(error) = reader.definitions(all) else {
            return errors;
        };
        errors.push(error);
        all.unreadable.extend(reader.defining);
        match next_definition(text, reader.keyword_at, reader.tokens.at) {
            Some(next) if errors.len() < limits::SYNTAX_ERRORS => start = next,
            _ => return errors,
        }
    }
}

/// Where to go on after an error: at the next line that looks like the start of a definition.
///
/// That may be the line of the error, since a missing brace is only noticed in the definition after it.
fn next_definition(text: &str, broken: usize, error: usize) -> Option<usize> {
    let is_line_end = |byte: &u8| matches!(byte, b'\n' | b'\r');
    let bytes = text.as_bytes();
    let line = bytes[..error].iter().rposition(is_line_end).unwrap_or(0);
    let ends = (line.max(broken)..bytes.len()).filter(|at| is_line_end(&bytes[*at]));
    let starts = ends.map(|end| end + 1);
    let mut words = starts.map(|start| text[start..].trim_start_matches([' ', '\t']));
    let found = words.find(|rest| starts_definition(rest))?;
    Some(text.len() - found.len())
}

/// Asks for more than a keyword, which could also be a field's name or begin a line of a description.
fn starts_definition(text: &str) -> bool {
    let line = text.split(['\n', '\r']).next().unwrap_or_default();
    let line = line.strip_prefix("extend ").unwrap_or(line);
    let mut words = line.split_whitespace();
    match (words.next(), words.next(), words.next()) {
        (Some("schema"), Some(next), _) => next.starts_with(['{', '@']),
        (Some("directive"), Some(name), _) => name.starts_with('@'),
        (Some(keyword), Some(name), next) => {
            KINDS.iter().any(|kind| kind.keyword() == keyword)
                && !name.starts_with([':', '('])
                && (name.contains(['{', '='])
                    || next.is_none_or(|it| {
                        it == "implements" || it.starts_with(['{', '@', '=', '#'])
                    }))
        }
        _ => false,
    }
}

struct Reader<'a> {
    tokens: Parser<'a>,
    source: u32,
    /// Where the current definition starts, past its description.
    keyword_at: usize,
    /// The name of the current definition, once it is known.
    defining: Option<SmolStr>,
}

impl Reader<'_> {
    fn definitions(&mut self, all: &mut Definitions) -> Result<()> {
        while !self.tokens.rest().is_empty() {
            (self.keyword_at, self.defining) = (self.tokens.at, None);
            let description = self.description()?;
            self.keyword_at = self.tokens.at;
            self.definition(description, all)?;
        }
        Ok(())
    }

    fn definition(&mut self, description: Option<SmolStr>, all: &mut Definitions) -> Result<()> {
        let is_extension = self.tokens.eat_keyword("extend");
        if is_extension && description.is_some() {
            let message = "an extension cannot have a description";
            return Err(self.tokens.fault(self.keyword_at, message));
        }
        let keyword = self.tokens.peek_name();
        if let Some(kind) = KINDS.into_iter().find(|kind| kind.keyword() == keyword) {
            self.tokens.advance(keyword.len());
            all.types
                .push(self.named_type(kind, description, is_extension)?);
        } else if keyword == "schema" {
            all.schemas.push(self.schema(description, is_extension)?);
        } else if self.tokens.eat_keyword("directive") {
            all.directives
                .push(self.directive(description, is_extension)?);
        } else {
            return Err(self.tokens.unexpected("a type, a directive or `schema`"));
        }
        Ok(())
    }

    fn schema(
        &mut self,
        description: Option<SmolStr>,
        is_extension: bool,
    ) -> Result<SchemaDefinition> {
        let name = self.name("`schema`")?;
        self.defining = Some(name.text.clone());
        let head = self.head(name, description)?;
        let roots = self.list(b'{', b'}', |reader| {
            let keyword = reader.tokens.peek_name();
            let kind = match keyword {
                "query" => OperationKind::Query,
                "mutation" => OperationKind::Mutation,
                "subscription" => OperationKind::Subscription,
                _ => {
                    return Err(reader
                        .tokens
                        .unexpected("`query`, `mutation` or `subscription`"));
                }
            };
            reader.tokens.advance(keyword.len());
            reader.tokens.expect(b':', "`:` and a type's name")?;
            Ok((kind, reader.name("a type's name")?))
        })?;
        if roots.is_empty() && (!is_extension || head.uses.is_empty()) {
            return Err(self.tokens.unexpected("`{` and the root types"));
        }
        Ok(SchemaDefinition {
            head,
            is_extension,
            roots,
        })
    }

    fn named_type(
        &mut self,
        kind: Kind,
        description: Option<SmolStr>,
        is_extension: bool,
    ) -> Result<Type> {
        let name = self.name("the type's name")?;
        self.defining = Some(name.text.clone());
        let has_fields = matches!(kind, Kind::Object | Kind::Interface);
        let mut related = Vec::new();
        if has_fields && self.tokens.eat_keyword("implements") {
            related = self.separated(b'&', |reader| reader.name("an interface's name"))?;
        }
        let head = self.head(name, description)?;
        if kind == Kind::Union && self.tokens.eat(b'=') {
            related = self.separated(b'|', |reader| reader.name("an object's name"))?;
        }
        let members = match kind {
            Kind::Object | Kind::Interface => self.list(b'{', b'}', Self::field)?,
            Kind::Input => self.list(b'{', b'}', |reader| reader.input_value("a field"))?,
            Kind::Enum => self.list(b'{', b'}', Self::enum_value)?,
            Kind::Scalar | Kind::Union => Vec::new(),
        };
        if is_extension && related.is_empty() && head.uses.is_empty() && members.is_empty() {
            return Err(self.tokens.unexpected("something for the extension to add"));
        }
        Ok(Type {
            head,
            kind,
            is_extension,
            related,
            members,
        })
    }

    fn directive(
        &mut self,
        description: Option<SmolStr>,
        is_extension: bool,
    ) -> Result<DirectiveDefinition> {
        self.tokens.expect(b'@', "`@` and the directive's name")?;
        let name = self.name("the directive's name")?;
        self.defining = Some(format!("@{}", name.text).into());
        let arguments = if is_extension {
            Vec::new()
        } else {
            self.arguments()?
        };
        let mut definition = DirectiveDefinition {
            head: self.head(name, description)?,
            is_extension,
            arguments,
            is_repeatable: false,
            locations: Vec::new(),
        };
        if !is_extension {
            definition.is_repeatable = self.tokens.eat_keyword("repeatable");
            if !self.tokens.eat_keyword("on") {
                return Err(self.tokens.unexpected("`on` and the directive's locations"));
            }
            definition.locations = self.separated(b'|', Self::location)?;
        } else if definition.head.uses.is_empty() {
            return Err(self
                .tokens
                .unexpected("a directive for the extension to add"));
        }
        Ok(definition)
    }

    fn location(&mut self) -> Result<DirectiveLocation> {
        let word = self.tokens.peek_name();
        let location = DirectiveLocation::ALL.iter().find(|it| it.name() == word);
        let wanted = "a location such as `FIELD_DEFINITION`";
        let location = *location.ok_or_else(|| self.tokens.unexpected(wanted))?;
        self.tokens.advance(word.len());
        Ok(location)
    }

    fn field(&mut self) -> Result<Member> {
        let description = self.description()?;
        let name = self.name("a field")?;
        let arguments = self.arguments()?;
        Ok(Member {
            ty: Some(self.type_expression()?),
            head: self.head(name, description)?,
            arguments,
            default: None,
        })
    }

    fn arguments(&mut self) -> Result<Vec<Member>> {
        self.list(b'(', b')', |reader| reader.input_value("an argument"))
    }

    fn input_value(&mut self, wanted: &str) -> Result<Member> {
        let description = self.description()?;
        let name = self.name(wanted)?;
        let ty = Some(self.type_expression()?);
        let mut default = None;
        if self.tokens.eat(b'=') {
            let literal = self.tokens.literal(Variables::Allowed)?;
            default = Some(self.constant(literal)?);
        }
        Ok(Member {
            head: self.head(name, description)?,
            ty,
            arguments: Vec::new(),
            default,
        })
    }

    fn enum_value(&mut self) -> Result<Member> {
        let description = self.description()?;
        let name = self.name("an enum value")?;
        Ok(Member {
            head: self.head(name, description)?,
            ty: None,
            arguments: Vec::new(),
            default: None,
        })
    }

    fn type_expression(&mut self) -> Result<TypeExpression> {
        self.tokens.expect(b':', "`:` and a type")?;
        let ty = self.tokens.variable_type()?;
        Ok(TypeExpression {
            name: self.name_at(self.tokens.text(ty.name), ty.name.start)?,
            non_null: (*ty.non_null).into(),
        })
    }

    /// Reads the directives, which come last of a head's parts.
    fn head(&mut self, name: Name, description: Option<SmolStr>) -> Result<Head> {
        let mut uses = Vec::new();
        for directive in self.tokens.directives(Variables::Allowed)? {
            uses.push(Use {
                name: self.name_at(self.tokens.text(directive.name), directive.start)?,
                arguments: self.entries(directive.arguments)?,
            });
        }
        Ok(Head {
            name,
            description,
            uses,
        })
    }

    fn constant(&self, literal: Literal) -> Result<Constant> {
        let text = |span| SmolStr::new(self.tokens.text(span));
        Ok(match literal.kind {
            LiteralKind::Variable(_) => {
                let message = "a schema cannot use a variable";
                return Err(self.tokens.fault(literal.start as usize, message));
            }
            LiteralKind::Null => Constant::Null,
            LiteralKind::Boolean(value) => Constant::Boolean(value),
            LiteralKind::Int(digits) => Constant::Int(text(digits)),
            LiteralKind::Float(digits) => Constant::Float(text(digits)),
            LiteralKind::String(text) => Constant::String(text.into()),
            LiteralKind::Enum(name) => Constant::Enum(text(name)),
            LiteralKind::List(items) => {
                let items = items.into_iter().map(|item| self.constant(item));
                Constant::List(items.collect::<Result<_>>()?)
            }
            LiteralKind::Object(fields) => Constant::Object(self.entries(fields)?),
        })
    }

    fn entries(&self, arguments: Box<[Argument]>) -> Result<Vec<(SmolStr, Constant)>> {
        let entry =
            |Argument { name, value }| Ok((self.tokens.text(name).into(), self.constant(value)?));
        arguments.into_iter().map(entry).collect()
    }

    fn description(&mut self) -> Result<Option<SmolStr>> {
        match self.tokens.peek() {
            b'"' => Ok(Some(self.tokens.string()?.into())),
            _ => Ok(None),
        }
    }

    fn name(&mut self, wanted: &str) -> Result<Name> {
        let span = self.tokens.name(wanted)?;
        self.name_at(self.tokens.text(span), span.start)
    }

    fn name_at(&self, text: &str, offset: u32) -> Result<Name> {
        if text.len() > limits::NAME_BYTES {
            let message = format!(
                "a name is longer than the limit of {} letters",
                limits::NAME_BYTES
            );
            return Err(self.tokens.fault(offset as usize, &message));
        }
        Ok(Name {
            text: text.into(),
            at: Place::Sdl {
                source: self.source,
                offset,
            },
        })
    }

    /// One or more items in brackets, or none if the opening bracket is not next.
    fn list<T>(
        &mut self,
        open: u8,
        close: u8,
        item: impl Fn(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = Vec::new();
        if self.tokens.eat(open) {
            items.push(item(self)?);
            while !self.tokens.eat(close) {
                items.push(item(self)?);
            }
        }
        Ok(items)
    }

    /// One or more items with `separator` between them, and maybe before the first.
    fn separated<T>(
        &mut self,
        separator: u8,
        item: impl Fn(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        self.tokens.eat(separator);
        let mut items = vec![item(self)?];
        while self.tokens.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }
}
