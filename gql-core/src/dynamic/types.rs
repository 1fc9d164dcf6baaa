//! Types that are put together in Rust, as an alternative to SDL text.

use smallvec::SmallVec;

use super::syntax::{Constant, Head, Kind, Name, TypeExpression, Use};
use crate::base::value::Value;

/// The definition of a named type, for [`SchemaBuilder::define`](crate::SchemaBuilder::define).
///
/// Use it when names and descriptions come from data, since nothing in it needs quoting. Mistakes are reported by
/// `build()`, with the line of Rust that made them.
///
/// ```
/// use gql_core::Schema;
/// use gql_core::dynamic::{Member, Type};
///
/// let limit = Member::field("limit", "Int!").with_default(10);
/// let schema = Schema::dynamic()
///     .define(Type::object("Query").with_member(Member::field("sizes", "[Size!]!").with_argument(limit)))
///     .define(Type::enumeration("Size").with_member(Member::value("SMALL")))
///     .build()?;
/// assert!(schema.sdl().contains("sizes(limit: Int! = 10): [Size!]!"));
/// # Ok::<(), gql_core::BuildError>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Type {
    pub(super) head: Head,
    pub(super) kind: Kind,
    pub(super) is_extension: bool,
    /// The interfaces that it implements, or the members of a union.
    pub(super) related: Vec<Name>,
    pub(super) members: Vec<Member>,
}

impl Type {
    /// An object. One named `Query`, `Mutation` or `Subscription` is that root type.
    #[track_caller]
    pub fn object(name: &str) -> Self {
        Self::new(Kind::Object, name)
    }

    /// An interface.
    #[track_caller]
    pub fn interface(name: &str) -> Self {
        Self::new(Kind::Interface, name)
    }

    /// A union of the objects with these names.
    #[track_caller]
    pub fn union(name: &str, objects: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let mut union = Self::new(Kind::Union, name);
        for object in objects {
            union.related.push(Name::here(object.as_ref()));
        }
        union
    }

    /// An enum, whose members come from [`Member::value`].
    #[track_caller]
    pub fn enumeration(name: &str) -> Self {
        Self::new(Kind::Enum, name)
    }

    /// An input object.
    #[track_caller]
    pub fn input(name: &str) -> Self {
        Self::new(Kind::Input, name)
    }

    /// A `@oneOf` input object, of which a client gives exactly one field.
    #[track_caller]
    pub fn one_of(name: &str) -> Self {
        let mut input = Self::input(name);
        input.head.apply("oneOf", None);
        input
    }

    /// A scalar, which takes any JSON value unless it has a [`Rule::check`](super::Rule::check).
    #[track_caller]
    pub fn scalar(name: &str) -> Self {
        Self::new(Kind::Scalar, name)
    }

    /// Makes this add to a type that is defined elsewhere, as `extend` does in SDL.
    pub fn into_extension(mut self) -> Self {
        self.is_extension = true;
        self
    }

    /// Sets the description.
    pub fn with_description(mut self, description: &str) -> Self {
        self.head.description = Some(description.into());
        self
    }

    /// Makes an object or an interface implement the interface `name`.
    #[track_caller]
    pub fn with_interface(mut self, name: &str) -> Self {
        self.related.push(Name::here(name));
        self
    }

    /// Adds a field, or an enum's value.
    pub fn with_member(mut self, member: Member) -> Self {
        self.members.push(member);
        self
    }

    #[track_caller]
    fn new(kind: Kind, name: &str) -> Self {
        Self {
            head: Head::new(name),
            kind,
            is_extension: false,
            related: Vec::new(),
            members: Vec::new(),
        }
    }
}

/// A field, an argument or an enum's value, for a [`Type`].
#[derive(Clone, Debug)]
#[must_use]
pub struct Member {
    pub(super) head: Head,
    pub(super) ty: Option<TypeExpression>,
    pub(super) arguments: Vec<Member>,
    pub(super) default: Option<Constant>,
}

impl Member {
    /// A field of an object, an interface or an input, or an argument. `ty` is written as in SDL, such as `[Post!]!`.
    #[track_caller]
    pub fn field(name: &str, ty: &str) -> Self {
        Self {
            ty: Some(type_expression(ty)),
            ..Self::value(name)
        }
    }

    /// A value of an enum.
    #[track_caller]
    pub fn value(name: &str) -> Self {
        Self {
            head: Head::new(name),
            ty: None,
            arguments: Vec::new(),
            default: None,
        }
    }

    /// Adds an argument to a field.
    pub fn with_argument(mut self, argument: Member) -> Self {
        self.arguments.push(argument);
        self
    }

    /// Sets the default of an argument or an input's field. An enum's value is given as a string.
    pub fn with_default(mut self, default: impl Into<Value>) -> Self {
        self.default = Some(Constant::from(&default.into()));
        self
    }

    /// Sets the description.
    pub fn with_description(mut self, description: &str) -> Self {
        self.head.description = Some(description.into());
        self
    }

    /// Marks it as deprecated.
    #[track_caller]
    pub fn with_deprecation(mut self, reason: &str) -> Self {
        self.head.apply("deprecated", Some(("reason", reason)));
        self
    }
}

impl Head {
    #[track_caller]
    fn new(name: &str) -> Self {
        Self {
            name: Name::here(name),
            description: None,
            uses: Vec::new(),
        }
    }

    #[track_caller]
    fn apply(&mut self, directive: &str, argument: Option<(&str, &str)>) {
        let argument = argument.map(|(name, text)| (name.into(), Constant::String(text.into())));
        self.uses.push(Use {
            name: Name::here(directive),
            arguments: argument.into_iter().collect(),
        });
    }
}

/// What is malformed ends up in the name, and so is reported as an unknown type.
#[track_caller]
fn type_expression(mut text: &str) -> TypeExpression {
    let mut non_null = SmallVec::new();
    loop {
        let bare = text.trim().strip_suffix('!');
        non_null.push(bare.is_some());
        text = bare.unwrap_or(text).trim();
        match text.strip_prefix('[').and_then(|it| it.strip_suffix(']')) {
            Some(item) => text = item,
            None => break,
        }
    }
    non_null.reverse();
    TypeExpression {
        name: Name::here(text),
        non_null,
    }
}
