//! The parser's state. It descends straight over the bytes, with no list of tokens.

use foldhash::HashMap;

use super::ast::{Argument, Document, Fragment, Operation, Selection, SelectionKind, Span};
use super::location::{self, LineIndex};
use crate::base::error::{Error, Result, codes};
use crate::base::limits::Limits;
use crate::base::text::excerpt;

/// Roughly what the allocator adds to each block.
const BLOCK_OVERHEAD: usize = 16;

pub(crate) fn parse(source: &str, limits: &Limits) -> Result<Document> {
    if source.len() > limits.document_bytes() {
        let excess = format_args!("The document has {} bytes", source.len());
        let limit = limits.document_bytes();
        return Err(Error::limit(excess, limit, "with_document_bytes"));
    }
    let mut parser = Parser::new(source, limits);
    parser.document()?;
    Ok(parser.finish())
}

pub(crate) struct Parser<'a> {
    pub source: &'a str,
    pub limits: &'a Limits,
    /// Between two grammar rules, this is always the start of a token or the end of the source.
    pub at: usize,
    /// The brackets and braces that are open.
    depth: usize,
    boxed_bytes: usize,
    pub operations: Vec<Operation>,
    pub fragments: Vec<Fragment>,
    pub selections: Vec<Selection>,
    /// The members of the sets that are still open, so that each set ends up in one run.
    pub open_selections: Vec<Selection>,
    pub open_arguments: Vec<Argument>,
}

impl<'a> Parser<'a> {
    pub fn new(source: &'a str, limits: &'a Limits) -> Self {
        Self {
            source,
            limits,
            at: 0,
            depth: 0,
            boxed_bytes: 0,
            operations: Vec::new(),
            fragments: Vec::new(),
            selections: Vec::with_capacity((source.len() / 8).min(512)),
            open_selections: Vec::with_capacity(16),
            open_arguments: Vec::new(),
        }
    }

    fn finish(mut self) -> Document {
        self.link_spreads();
        self.operations.shrink_to_fit();
        self.fragments.shrink_to_fit();
        self.selections.shrink_to_fit();
        Document {
            source: self.source.into(),
            operations: self.operations,
            fragments: self.fragments,
            selections: self.selections,
            lines: LineIndex::default(),
            boxed_bytes: self.boxed_bytes,
        }
    }

    fn link_spreads(&mut self) {
        if self.fragments.is_empty() {
            return;
        }
        // The map is filled in reverse, so that the first of two fragments with one name wins.
        let indexed = self.fragments.iter().enumerate().rev();
        let by_name: HashMap<_, _> = indexed
            .map(|(index, fragment)| (self.text(fragment.name), index as u32))
            .collect();
        for selection in &mut self.selections {
            if let SelectionKind::Spread(spread) = &mut selection.kind {
                let name = &self.source[spread.name.start as usize..spread.name.end as usize];
                spread.fragment = by_name.get(name).copied();
            }
        }
    }

    pub fn text(&self, span: Span) -> &'a str {
        &self.source[span.start as usize..span.end as usize]
    }

    pub fn offset(&self) -> u32 {
        self.at as u32
    }

    /// Counts a block toward the document's weight.
    pub fn weighed<T: ?Sized>(&mut self, block: Box<T>) -> Box<T> {
        if size_of_val(&*block) > 0 {
            self.boxed_bytes += size_of_val(&*block) + BLOCK_OVERHEAD;
        }
        block
    }

    /// Takes an opening bracket or brace.
    pub fn open(&mut self, bracket: u8, wanted: &str) -> Result<()> {
        if self.depth >= self.limits.nesting() && self.peek() == bracket {
            let excess = "The document nests too deeply";
            return Err(self.limit(excess, self.limits.nesting(), "with_nesting"));
        }
        self.depth += 1;
        self.expect(bracket, wanted)
    }

    /// Takes a closing bracket or brace, if it is next.
    pub fn close(&mut self, bracket: u8) -> bool {
        let is_closed = self.eat(bracket);
        self.depth -= usize::from(is_closed);
        is_closed
    }

    #[cold]
    pub fn limit(&self, excess: &str, limit: usize, setting: &str) -> Error {
        Error::limit(excess, limit, setting).at(location::scan(self.source, self.at))
    }

    #[cold]
    pub fn fault(&self, offset: usize, message: &str) -> Error {
        Error::new(format!("The document cannot be parsed: {message}."))
            .with_code(codes::GRAPHQL_PARSE_FAILED)
            .at(location::scan(self.source, offset))
    }

    #[cold]
    pub fn unexpected(&self, wanted: &str) -> Error {
        let found = match self.source[self.at..].chars().next() {
            None => "the end of the document".to_owned(),
            Some('"') => "a string".to_owned(),
            Some(_) if !self.peek_name().is_empty() => format!("`{}`", excerpt(self.peek_name())),
            Some(other) if other.is_ascii_graphic() => format!("`{other}`"),
            Some(other) => format!("the character U+{:04X}", u32::from(other)),
        };
        self.fault(self.at, &format!("expected {wanted}, found {found}"))
    }
}
