//! An executable document. Names are spans of its source, and selections lie in one flat list.

use std::fmt;
use std::num::NonZeroU32;
use std::ops::Range;

use super::location::LineIndex;

/// A range of bytes in the source.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    pub start: u32,
    pub end: u32,
}

pub(crate) struct Document {
    pub source: Box<str>,
    pub operations: Vec<Operation>,
    pub fragments: Vec<Fragment>,
    /// The members of one selection set lie side by side.
    pub selections: Vec<Selection>,
    pub(super) lines: LineIndex,
    /// The bytes in the lists and strings that hang from the nodes.
    pub(super) boxed_bytes: usize,
}

impl Document {
    pub fn text(&self, span: Span) -> &str {
        &self.source[span.start as usize..span.end as usize]
    }

    /// The heap bytes that the document holds.
    pub fn weight(&self) -> usize {
        self.source.len()
            + size_of_val(&*self.operations)
            + size_of_val(&*self.fragments)
            + size_of_val(&*self.selections)
            + LineIndex::weight(&self.source)
            + self.boxed_bytes
    }

    pub fn selection(&self, id: SelectionId) -> &Selection {
        &self.selections[id.0 as usize]
    }

    /// The fragment that a spread names.
    pub fn fragment(&self, spread: &FragmentSpread) -> Option<&Fragment> {
        spread.fragment.map(|index| &self.fragments[index as usize])
    }

    pub fn directive<'d>(&self, directives: &'d [Directive], name: &str) -> Option<&'d Directive> {
        directives
            .iter()
            .find(|directive| self.text(directive.name) == name)
    }

    pub fn argument<'d>(&self, arguments: &'d [Argument], name: &str) -> Option<&'d Literal> {
        let argument = arguments
            .iter()
            .find(|argument| self.text(argument.name) == name);
        argument.map(|argument| &argument.value)
    }
}

/// What an operation does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum OperationKind {
    /// Reads.
    Query,
    /// Writes, one root field after another.
    Mutation,
    /// Answers each event of a stream.
    Subscription,
}

impl fmt::Display for OperationKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Query => "query",
            Self::Mutation => "mutation",
            Self::Subscription => "subscription",
        })
    }
}

pub(crate) struct Operation {
    pub start: u32,
    pub kind: OperationKind,
    pub name: Option<Span>,
    pub variables: Box<[VariableDefinition]>,
    pub directives: Box<[Directive]>,
    /// The offset of the `{`.
    pub brace: u32,
    pub selections: SelectionSet,
}

pub(crate) struct VariableDefinition {
    /// The offset of the `$`.
    pub start: u32,
    /// Without the `$`.
    pub name: Span,
    pub ty: Type,
    pub default: Option<Literal>,
    pub directives: Box<[Directive]>,
}

/// A type as written, such as `[Int!]`.
pub(crate) struct Type {
    pub start: u32,
    pub name: Span,
    /// For each level, whether it is non-null: the named type first, then each list around it.
    pub non_null: Box<[bool]>,
}

pub(crate) struct Fragment {
    pub start: u32,
    pub name: Span,
    pub type_condition: Span,
    pub directives: Box<[Directive]>,
    pub selections: SelectionSet,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct SelectionId(pub u32);

/// A run of [`Document::selections`]. It is empty for `{}`, and for a field without braces.
#[derive(Clone, Debug, Default)]
pub(crate) struct SelectionSet(pub Range<u32>);

impl SelectionSet {
    pub fn ids(&self) -> impl Iterator<Item = SelectionId> + use<> {
        self.0.clone().map(SelectionId)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

pub(crate) struct Selection {
    pub start: u32,
    pub directives: Box<[Directive]>,
    pub kind: SelectionKind,
}

impl Selection {
    pub fn as_field(&self) -> Option<&Field> {
        match &self.kind {
            SelectionKind::Field(field) => Some(field),
            _ => None,
        }
    }
}

pub(crate) enum SelectionKind {
    Field(Field),
    Spread(FragmentSpread),
    Inline(InlineFragment),
}

pub(crate) struct Field {
    /// The alias, or the name if there is none.
    pub key: Span,
    pub name: Span,
    pub arguments: Box<[Argument]>,
    /// The offset of the `{`, if there is one.
    pub brace: Option<NonZeroU32>,
    pub selections: SelectionSet,
}

pub(crate) struct FragmentSpread {
    pub name: Span,
    /// The index of the first fragment with that name.
    pub fragment: Option<u32>,
}

pub(crate) struct InlineFragment {
    pub type_condition: Option<Span>,
    pub selections: SelectionSet,
}

pub(crate) struct Directive {
    /// The offset of the `@`.
    pub start: u32,
    pub name: Span,
    pub arguments: Box<[Argument]>,
}

/// An argument, or a field of an object literal.
pub(crate) struct Argument {
    pub name: Span,
    pub value: Literal,
}

pub(crate) struct Literal {
    pub start: u32,
    pub kind: LiteralKind,
}

pub(crate) enum LiteralKind {
    /// The name, without the `$`.
    Variable(Span),
    Null,
    Boolean(bool),
    /// Numbers stay text until their type is known.
    Int(Span),
    Float(Span),
    /// With escapes and block indentation already resolved.
    String(Box<str>),
    Enum(Span),
    List(Box<[Literal]>),
    Object(Box<[Argument]>),
}

impl Literal {
    pub fn has_variables(&self) -> bool {
        match &self.kind {
            LiteralKind::Variable(_) => true,
            LiteralKind::List(items) => items.iter().any(Self::has_variables),
            LiteralKind::Object(fields) => fields.iter().any(|field| field.value.has_variables()),
            _ => false,
        }
    }
}
