//! What the macros say about the user's types. All of it is constant data, which is cheap to compile.

use std::any::TypeId;

use super::TypeNames;
use crate::base::cache_policy::CachePolicy;
use crate::base::dialect::Dialect;
use crate::base::error::Error;
use crate::base::value::{Map, Value};
use crate::model::{
    Conventions, Cost, DirectiveLocation, HookSet, Identity, Supplied, TypeRef, Visibility,
};
use crate::resolver::{Hooks, Instantiate};

/// A function, because constants cannot refer to each other in a cycle as types do.
pub type MetaFn = fn() -> &'static TypeMeta;

/// A named type inside `Option`s, `Result`s and lists.
#[derive(Clone, Copy)]
pub struct TypeUse {
    pub(crate) named: MetaFn,
    /// Two bits for each wrapper, with the outermost lowest.
    wrappers: u64,
    /// Pointers to the code that a value of this type leads to. Only the compiler follows them.
    ///
    /// It walks from function to function depth first, and gives up when one generic function, such as
    /// `Vec::view`, is on its stack 128 times. But it skips whatever a caller on that stack has named. So each
    /// type's code names its metadata, and through this the code of the next types, with no generic between.
    _code: &'static dyn Sync,
}

const NULLABLE: u64 = 1;
const FALLIBLE: u64 = 2;
const LIST: u64 = 3;

impl TypeUse {
    pub const fn named(named: MetaFn) -> Self {
        Self {
            named,
            wrappers: 0,
            _code: &(),
        }
    }

    /// The argument of a generic scalar or enum, of which only the Rust name is read.
    pub const fn marker<T: ?Sized>() -> Self {
        static IDENTITY: Identity = Identity { is_generic: true };
        Self::named(|| {
            const {
                &TypeMeta {
                    identity: &IDENTITY,
                    rust_name: std::any::type_name::<T>,
                    name: "",
                    parameters: &[],
                    annotations: &[],
                    body: Body::Union(&[]),
                }
            }
        })
    }

    pub const fn leading_to(self, code: &'static dyn Sync) -> Self {
        Self {
            _code: code,
            ..self
        }
    }

    pub const fn nullable(self) -> Self {
        self.within(NULLABLE)
    }

    pub const fn fallible(self) -> Self {
        self.within(FALLIBLE)
    }

    pub const fn list(self) -> Self {
        self.within(LIST)
    }

    /// The named type alone.
    pub const fn bare(self) -> Self {
        Self {
            wrappers: 0,
            ..self
        }
    }

    /// The same wrappers around another type.
    pub const fn around(self, named: MetaFn) -> Self {
        Self { named, ..self }
    }

    const fn within(mut self, wrapper: u64) -> Self {
        assert!(
            self.wrappers >> 60 == 0,
            "a GraphQL type can have at most 31 wrappers"
        );
        self.wrappers = self.wrappers << 2 | wrapper;
        self
    }

    pub(crate) fn is_bare(self) -> bool {
        self.wrappers == 0
    }

    /// Puts the same wrappers around `named`.
    pub(crate) fn wrap(self, named: TypeRef) -> TypeRef {
        let innermost_first = (0..32).rev().map(|place| self.wrappers >> (place * 2) & 3);
        innermost_first.fold(named, |ty, wrapper| match wrapper {
            NULLABLE => ty.nullable(),
            FALLIBLE => ty.fallible(),
            LIST => ty.list(),
            _ => ty,
        })
    }
}

pub struct TypeMeta {
    pub identity: &'static Identity,
    pub rust_name: fn() -> &'static str,
    /// With a placeholder such as `{T}` for each of `parameters`.
    pub name: &'static str,
    pub parameters: &'static [(&'static str, TypeUse)],
    pub annotations: &'static [Annotation],
    pub body: Body,
}

impl TypeMeta {
    /// One without parameters and annotations.
    pub(crate) const fn bare(
        identity: &'static Identity,
        rust_name: fn() -> &'static str,
        name: &'static str,
        body: Body,
    ) -> Self {
        Self {
            identity,
            rust_name,
            name,
            parameters: &[],
            annotations: &[],
            body,
        }
    }

    /// Whether its `parameters` are markers, of which only the Rust names are read.
    pub(crate) fn has_markers(&self) -> bool {
        matches!(self.body, Body::Scalar { .. } | Body::Enum(_))
    }
}

pub enum Body {
    Builtin(BuiltinScalar),
    Scalar {
        check: fn(&Value, Dialect) -> Result<(), Error>,
        /// What a newtype wraps.
        inner: Option<TypeUse>,
    },
    Enum(&'static [EnumValue]),
    Input(InputMeta),
    Object(ObjectMeta),
    Interface(InterfaceMeta),
    Union(&'static [Variant]),
    /// Only the name of a type that something else defines.
    Reference,
}

#[derive(Clone, Copy)]
pub enum BuiltinScalar {
    Int,
    Float,
    String,
    Boolean,
    Id,
}

pub struct EnumValue(pub &'static str, pub &'static [Annotation]);

pub struct InputMeta {
    pub fields: &'static [Member],
    pub is_one_of: bool,
    /// The size of the Rust type, in bytes.
    pub size: usize,
    /// Whether the struct is an object too, so that its directives may be meant for that.
    pub is_object: bool,
}

pub struct ObjectMeta {
    /// By the index that `Object::field` takes.
    pub fields: &'static [Member],
    pub block: Option<&'static Block>,
    /// These come after the traits, among the blocks of `Object::resolve`.
    pub named_blocks: &'static [&'static Block],
    /// The traits that it implements. The one at index `n` is block `n + 1` for `Object::resolve`.
    pub implements: &'static [TypeUse],
    /// Whether the struct is an input too, so that its directives may be meant for that.
    pub is_input: bool,
}

/// A field of a struct.
pub enum Member {
    Field(&'static str, TypeUse, &'static [Annotation]),
    Flattened(TypeUse, &'static [Annotation]),
}

impl Member {
    /// The fields of an input, with those of its flattened parts in their places.
    pub(crate) fn input_fields(
        members: &[Self],
    ) -> Vec<(&'static str, TypeUse, &'static [Annotation])> {
        let fields = |member: &Self| match *member {
            Self::Field(name, ty, annotations) => vec![(name, ty, annotations)],
            Self::Flattened(part, _) => match &(part.named)().body {
                Body::Input(input) => Self::input_fields(input.fields),
                _ => Vec::new(),
            },
        };
        members.iter().flat_map(fields).collect()
    }
}

pub struct InterfaceMeta {
    /// The fields of an enum.
    pub fields: &'static [InterfaceField],
    pub variants: &'static [Variant],
    /// The fields of a trait.
    pub methods: &'static [Method],
    pub implements: &'static [TypeUse],
}

/// A field of an enum interface. What it does not state, it takes from the implementations.
pub struct InterfaceField {
    pub name: &'static str,
    pub ty: Option<TypeUse>,
    pub arguments: Option<&'static [Parameter]>,
    pub annotations: &'static [Annotation],
}

pub struct Variant {
    pub ty: TypeUse,
    pub is_flattened: bool,
}

/// An impl block of resolvers.
pub struct Block {
    pub annotations: &'static [Annotation],
    pub methods: &'static [Method],
}

pub struct Method {
    /// For `Object::resolve`. `#[cfg]` can leave gaps.
    pub index: u32,
    pub name: &'static str,
    pub returns: Returns,
    pub parameters: &'static [Parameter],
    pub annotations: &'static [Annotation],
}

#[derive(Clone, Copy)]
pub struct Returns {
    pub(crate) ty: TypeUse,
    pub(crate) is_async: bool,
}

impl Returns {
    pub(crate) const fn of_batch(ty: TypeUse) -> Self {
        Self { ty, is_async: true }
    }

    /// The same value, from a future.
    pub const fn later(mut self) -> Self {
        self.is_async = true;
        self
    }
}

/// The name is empty if the parameter is a pattern.
pub struct Parameter(pub &'static str, pub Need, pub &'static [Annotation]);

/// What a parameter asks for.
#[derive(Clone, Copy)]
pub enum Need {
    Argument(TypeUse),
    /// A `State` that the builder's `method` must have provided.
    Shared {
        id: fn() -> TypeId,
        rust_name: fn() -> &'static str,
        method: &'static str,
    },
    Context,
    /// Something that an add-on supplies when it calls the resolver.
    Supplied(&'static Supplied),
    /// Something that `build()` cannot check.
    Request,
}

/// A doc comment, or an option of `#[gql(...)]`.
pub enum Annotation {
    Description(&'static str),
    Deprecated(&'static str),
    /// It gives the value in gql's own dialect. The argument is the one in which a literal may be written.
    Default(fn(Dialect) -> Result<Option<Value>, Error>),
    Directive(fn() -> Application),
    Guard(fn() -> Box<dyn Hooks>),
    Visible(Visibility),
    Cost(Cost),
    Cache(CachePolicy),
    NonNullItems,
    /// The field's type is a union that it names, by default after itself.
    Union(Option<&'static str>),
    SpecifiedBy(&'static str),
    NameWith(fn(&TypeNames<'_>) -> String),
    /// The name in async-graphql's casing. It is there only if it differs, and then it comes first.
    OtherName(&'static str),
    /// What async-graphql says about a built-in scalar.
    OtherScalar {
        name: &'static str,
        specified_by: Option<&'static str>,
    },
    /// The scalar that takes this one's place under some conventions.
    Instead(fn(&Conventions) -> Option<TypeUse>),
    /// Writes a scalar's value again, in the format of a dialect.
    Reformat(fn(&Value, Dialect) -> Option<Value>),
}

#[inline]
pub(crate) fn other_name(annotations: &[Annotation]) -> Option<&'static str> {
    match annotations.first()? {
        Annotation::OtherName(name) => Some(name),
        _ => None,
    }
}

/// The name of a member in a schema that has this dialect.
#[inline]
pub(crate) fn name_in(
    dialect: Dialect,
    own: &'static str,
    annotations: &[Annotation],
) -> &'static str {
    match dialect.other_casing {
        true => other_name(annotations).unwrap_or(own),
        false => own,
    }
}

pub struct DirectiveMeta {
    pub name: &'static str,
    pub rust_name: fn() -> &'static str,
    pub annotations: &'static [Annotation],
    pub arguments: &'static [Member],
    pub locations: &'static [DirectiveLocation],
    pub is_repeatable: bool,
}

/// A directive's definition together with its hooks.
#[derive(Clone, Copy)]
pub(crate) struct DirectiveKind {
    pub meta: &'static DirectiveMeta,
    pub set: HookSet,
    pub needs: &'static [Need],
    pub instantiate: Instantiate,
}

/// One use of a directive.
pub struct Application {
    pub(crate) kind: DirectiveKind,
    pub(crate) arguments: Map,
    pub(crate) hooks: Box<dyn Hooks>,
}
