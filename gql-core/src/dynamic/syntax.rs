//! Definitions as they were written, in SDL or with the builder. No name in them has been looked up yet.

use std::fmt;
use std::panic::Location;

use smallvec::SmallVec;
use smol_str::SmolStr;

use super::{Member, Type};
use crate::base::value::Value;
use crate::language::ast::OperationKind;
use crate::model::DirectiveLocation;

/// All that the builder has been given so far.
#[derive(Default)]
pub(super) struct Definitions {
    pub schemas: Vec<SchemaDefinition>,
    pub types: Vec<Type>,
    pub directives: Vec<DirectiveDefinition>,
    /// The types, and the directives with their `@`, whose definitions could not be parsed.
    pub unreadable: Vec<SmolStr>,
}

impl Definitions {
    /// Each head, with its schema coordinate in three parts: a definition, a member and an argument.
    pub fn each_head<'d>(&'d self, visit: &mut dyn FnMut([&str; 3], &'d Head)) {
        for schema in &self.schemas {
            visit(["schema", "", ""], &schema.head);
        }
        for ty in &self.types {
            let name = &ty.head.name.text;
            visit([name, "", ""], &ty.head);
            for Member {
                head, arguments, ..
            } in &ty.members
            {
                visit([name, &head.name.text, ""], head);
                for argument in arguments {
                    visit(
                        [name, &head.name.text, &argument.head.name.text],
                        &argument.head,
                    );
                }
            }
        }
        for directive in &self.directives {
            let name = &format!("@{}", directive.head.name.text);
            visit([name, "", ""], &directive.head);
            for argument in &directive.arguments {
                visit([name, "", &argument.head.name.text], &argument.head);
            }
        }
    }
}

/// A schema coordinate such as `User.posts(first:)`, from parts that may be empty.
pub(super) fn coordinate([definition, member, argument]: [&str; 3]) -> String {
    match (member, argument) {
        ("", "") => definition.to_owned(),
        (_, "") => format!("{definition}.{member}"),
        ("", _) => format!("{definition}({argument}:)"),
        _ => format!("{definition}.{member}({argument}:)"),
    }
}

/// Where something was written.
#[derive(Clone, Copy, Debug)]
pub(super) enum Place {
    Sdl { source: u32, offset: u32 },
    Rust(&'static Location<'static>),
}

#[derive(Clone, Debug)]
pub(super) struct Name {
    pub text: SmolStr,
    pub at: Place,
}

impl Name {
    /// A name that the user's Rust code gave.
    #[track_caller]
    pub fn here(text: &str) -> Self {
        Self {
            text: text.into(),
            at: Place::Rust(Location::caller()),
        }
    }
}

/// What every definition and member has.
#[derive(Clone, Debug)]
pub(super) struct Head {
    pub name: Name,
    pub description: Option<SmolStr>,
    pub uses: Vec<Use>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Scalar,
    Object,
    Interface,
    Union,
    Enum,
    Input,
}

impl Kind {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Scalar => "scalar",
            Self::Object => "type",
            Self::Interface => "interface",
            Self::Union => "union",
            Self::Enum => "enum",
            Self::Input => "input",
        }
    }
}

pub(super) struct SchemaDefinition {
    pub head: Head,
    pub is_extension: bool,
    pub roots: Vec<(OperationKind, Name)>,
}

pub(super) struct DirectiveDefinition {
    pub head: Head,
    pub is_extension: bool,
    pub arguments: Vec<Member>,
    pub is_repeatable: bool,
    pub locations: Vec<DirectiveLocation>,
}

/// A directive at one place.
#[derive(Clone, Debug)]
pub(super) struct Use {
    pub name: Name,
    pub arguments: Vec<(SmolStr, Constant)>,
}

/// A type such as `[Int!]`.
#[derive(Clone, Debug)]
pub(super) struct TypeExpression {
    pub name: Name,
    /// For each level, whether it is non-null: the named type first, then each list around it.
    pub non_null: SmallVec<[bool; 8]>,
}

/// A default, or an argument of a directive.
#[derive(Clone, Debug)]
pub(super) enum Constant {
    Null,
    Boolean(bool),
    /// Numbers stay text until their type is known.
    Int(SmolStr),
    Float(SmolStr),
    String(String),
    Enum(SmolStr),
    /// A string from a [`Value`], which can stand for an enum's value too.
    StringOrEnum(String),
    List(Vec<Constant>),
    Object(Vec<(SmolStr, Constant)>),
}

impl From<&Value> for Constant {
    fn from(value: &Value) -> Self {
        match value {
            Value::Null => Self::Null,
            Value::Boolean(value) => Self::Boolean(*value),
            Value::Int(number) => Self::Int(number.to_string().into()),
            Value::Float(number) => Self::Float(format!("{number:?}").into()),
            Value::String(text) => Self::StringOrEnum(text.clone()),
            Value::List(items) => Self::List(items.iter().map(Self::from).collect()),
            Value::Object(map) => {
                let entry = |(key, value): (&str, &Value)| (key.into(), value.into());
                Self::Object(map.iter().map(entry).collect())
            }
        }
    }
}

/// Prints a GraphQL literal.
impl fmt::Display for Constant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let comma = |index| if index > 0 { ", " } else { "" };
        match self {
            Self::Null => f.write_str("null"),
            Self::Boolean(value) => value.fmt(f),
            Self::Int(text) | Self::Float(text) | Self::Enum(text) => f.write_str(text),
            Self::String(text) | Self::StringOrEnum(text) => Value::from(text.as_str()).fmt(f),
            Self::List(items) => {
                f.write_str("[")?;
                for (index, item) in items.iter().enumerate() {
                    write!(f, "{}{item}", comma(index))?;
                }
                f.write_str("]")
            }
            Self::Object(entries) if entries.is_empty() => f.write_str("{}"),
            Self::Object(entries) => {
                f.write_str("{ ")?;
                for (index, (key, value)) in entries.iter().enumerate() {
                    write!(f, "{}{key}: {value}", comma(index))?;
                }
                f.write_str(" }")
            }
        }
    }
}
