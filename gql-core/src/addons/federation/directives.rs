//! The directives of the federation specification. They run no code: a gateway reads them.

use super::{Authenticated, Policy, RequiresScopes};
use crate::addons::directives::{Cost, ListSize};
use crate::base::value::Value;
use crate::macros::{Directive, Scalar, hooks};
use crate::model::{Applied, Model};
use crate::types::Directive;

/// A selection of fields, without its outer braces.
#[derive(Clone, Debug, Scalar)]
#[gql(name = "federation__FieldSet")]
struct Fields(String);

/// `@key`: makes an object or an interface an entity, which these fields identify. It can be repeated.
///
/// ```
/// use gql_core::federation::Key;
/// use gql_core::{ID, Object};
///
/// #[derive(Object)]
/// #[gql(directive = Key::new("id"), directive = Key::new("sku maker { id }"))]
/// struct Product {
///     id: ID,
///     sku: String,
///     maker: Maker,
/// }
///
/// #[derive(Object)]
/// #[gql(directive = Key::new("id").unresolvable())]
/// struct Maker {
///     id: ID,
/// }
/// ```
#[derive(Clone, Debug, Directive)]
#[gql(on(object, interface), repeatable)]
#[gql(description = "The fields that identify an entity.")]
pub struct Key {
    fields: Fields,
    #[gql(default = true)]
    resolvable: Option<bool>,
}

impl Key {
    /// A key such as `id`, `sku size` or `sku maker { id }`.
    pub fn new(fields: impl Into<String>) -> Self {
        Self {
            fields: Fields(fields.into()),
            resolvable: Some(true),
        }
    }

    /// Sets `resolvable: false`: this subgraph refers to the entity by the key, but cannot look it up.
    #[must_use]
    pub fn unresolvable(mut self) -> Self {
        self.resolvable = Some(false);
        self
    }
}

/// `@requires`: the field needs these [`External`] fields of its entity, which then arrive with the key.
#[derive(Clone, Debug, Directive)]
#[gql(on(field_definition))]
#[gql(description = "The fields from other subgraphs that this one needs.")]
pub struct Requires {
    fields: Fields,
}

impl Requires {
    /// Fields of the type that has the field, such as `weight size { width }`.
    pub fn new(fields: impl Into<String>) -> Self {
        Self {
            fields: Fields(fields.into()),
        }
    }
}

/// `@provides`: through this field, the subgraph can resolve these [`External`] fields of the result.
#[derive(Clone, Debug, Directive)]
#[gql(on(field_definition))]
#[gql(description = "The external fields of the result that are resolved here too.")]
pub struct Provides {
    fields: Fields,
}

impl Provides {
    /// Fields of the type that the field returns.
    pub fn new(fields: impl Into<String>) -> Self {
        Self {
            fields: Fields(fields.into()),
        }
    }
}

/// `@external`: another subgraph resolves the field, or all the object's fields.
#[derive(Clone, Debug, Directive)]
#[gql(on(object, field_definition))]
#[gql(description = "Another subgraph resolves this.")]
pub struct External;

/// `@shareable`: several subgraphs may resolve the field, or all the object's fields.
#[derive(Clone, Debug, Directive)]
#[gql(on(object, field_definition), repeatable)]
#[gql(description = "Several subgraphs may resolve this.")]
pub struct Shareable;

/// `@inaccessible`: the gateway keeps this from its clients. The subgraph itself still serves it.
#[derive(Clone, Debug, Directive)]
#[gql(on(
    field_definition,
    object,
    interface,
    union,
    argument_definition,
    scalar,
    enum,
    enum_value,
    input_object,
    input_field_definition
))]
#[gql(description = "The gateway keeps this from its clients.")]
pub struct Inaccessible;

/// `@tag`: a label for tools. It can be repeated.
#[derive(Clone, Debug, Directive)]
#[gql(
    on(
        field_definition,
        object,
        interface,
        union,
        argument_definition,
        scalar,
        enum,
        enum_value,
        input_object,
        input_field_definition,
        schema
    ),
    repeatable
)]
#[gql(description = "A label for tools.")]
pub struct Tag {
    name: String,
}

impl Tag {
    /// The tag `name`.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into() }
    }
}

/// `@override`: this subgraph takes the field over from another.
#[derive(Clone, Debug, Directive)]
#[gql(on(field_definition))]
#[gql(description = "Takes this field over from another subgraph.")]
pub struct Override {
    from: String,
    label: Option<String>,
}

impl Override {
    /// Takes the field from the subgraph with this name.
    pub fn new(from: impl Into<String>) -> Self {
        Self {
            from: from.into(),
            label: None,
        }
    }

    /// Takes only some of the traffic, such as `percent(10)`. The schema then links to Federation 2.7.
    #[must_use]
    pub fn with_label(mut self, label: impl Into<String>) -> Self {
        self.label = Some(label.into());
        self
    }
}

/// `@extends`: the type extends one that another subgraph defines. Federation 2 seldom needs it.
#[derive(Clone, Debug, Directive)]
#[gql(on(object, interface))]
#[gql(description = "Extends a type of another subgraph.")]
pub struct Extends;

/// `@interfaceObject`: the object stands for another subgraph's entity interface, and adds its fields to
/// every implementation. It needs a [`Key`].
#[derive(Clone, Debug, Directive)]
#[gql(on(object))]
#[gql(description = "Stands for an interface of another subgraph.")]
pub struct InterfaceObject;

/// `@composeDirective`: keeps one of your directives in the supergraph. A [`Link`](super::Link) must import it.
#[derive(Clone, Debug, Directive)]
#[gql(on(schema), repeatable)]
#[gql(description = "Keeps a directive in the supergraph.")]
pub struct ComposeDirective {
    name: Option<String>,
}

impl ComposeDirective {
    /// Keeps the directive `D`.
    pub fn of<D: Directive>() -> Self {
        Self {
            name: Some(format!("@{}", D::NAME)),
        }
    }
}

/// `@context`: lets fields further down read this type's fields with [`FromContext`]. It can be repeated.
#[derive(Clone, Debug, Directive)]
#[gql(name = "context", on(interface, object, union), repeatable)]
#[gql(description = "Lets fields further down read this type's fields.")]
pub struct SetContext {
    name: String,
}

impl SetContext {
    /// The context `name`, which a [`FromContext`] writes as `$name`.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into() }
    }
}

/// `@fromContext`: the router fills this argument from an ancestor that has a [`SetContext`], and hides it from clients.
///
/// The argument must be nullable, have no default, and belong to a field of an entity.
#[derive(Clone, Debug, Directive)]
#[gql(on(argument_definition))]
#[gql(description = "The router fills this argument from an ancestor.")]
pub struct FromContext {
    field: Option<ContextField>,
}

/// The name of a context, and a selection of one of its fields.
#[derive(Clone, Debug, Scalar)]
#[gql(name = "federation__ContextFieldValue")]
struct ContextField(String);

impl FromContext {
    /// A context and one of its fields, such as `$shop { currency }`.
    pub fn new(field: impl Into<String>) -> Self {
        Self {
            field: Some(ContextField(field.into())),
        }
    }
}

/// `@cacheTag`: labels what the router caches of a root field or an entity, to be invalidated by. It can be repeated.
#[derive(Clone, Debug, Directive)]
#[gql(on(field_definition, object), repeatable)]
#[gql(description = "Labels what the router caches of this.")]
pub struct CacheTag {
    format: String,
}

impl CacheTag {
    /// A tag such as `product-{$key.id}` on an entity, or `search-{$args.text}` on a root field.
    pub fn new(format: impl Into<String>) -> Self {
        Self {
            format: format.into(),
        }
    }
}

/// Each directive comes with the minor version of Federation 2 that has it.
macro_rules! specified {
    (own { $($own:ident $own_since:literal)* } shared { $($shared:ident $shared_since:literal)* }) => {
        $(#[hooks] impl $own {})*

        /// For SDL, which can use them without defining them.
        #[cfg(feature = "dynamic")]
        pub(super) fn all() -> Vec<crate::types::meta::DirectiveKind> {
            use crate::types::directive_kind;
            vec![directive_kind::<super::Link>(), $(directive_kind::<$own>(),)* $(directive_kind::<$shared>(),)*]
        }

        /// Those that the schema uses, each with its version.
        pub(super) fn in_use(model: &Model) -> Vec<(&'static str, u32)> {
            let all = [
                $(is_defined::<$own>(model).then_some(($own::NAME, $own_since)),)*
                $(is_defined::<$shared>(model).then_some(($shared::NAME, $shared_since)),)*
            ];
            all.into_iter().flatten().collect()
        }
    };
}

specified! {
    own {
        ComposeDirective 1 Extends 0 External 0 Inaccessible 0 InterfaceObject 3 Key 0 Override 0 Provides 0
        Requires 0 Shareable 0 Tag 0 Authenticated 5 RequiresScopes 5 Policy 6 SetContext 8 FromContext 8 CacheTag 12
    }
    shared { Cost 9 ListSize 9 }
}

/// The user may have a directive of the same name instead.
fn is_defined<D: Directive>(model: &Model) -> bool {
    model
        .directive(D::NAME)
        .is_some_and(|def| def.origin == std::any::type_name::<D>())
}

pub(super) fn is_use_of<D: Directive>(model: &Model, applied: &Applied) -> bool {
    applied.name == D::NAME && is_defined::<D>(model)
}

pub(super) fn uses<'a, D: Directive>(
    model: &'a Model,
    all: &'a [Applied],
) -> impl Iterator<Item = &'a Applied> {
    all.iter().filter(|applied| is_use_of::<D>(model, applied))
}

/// A string argument, or nothing.
pub(super) fn text<'a>(applied: &'a Applied, argument: &str) -> &'a str {
    applied
        .arguments
        .get(argument)
        .and_then(Value::as_str)
        .unwrap_or_default()
}
