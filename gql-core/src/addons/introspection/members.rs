//! Fields, input values, enum values and directives.

use super::catalog::{Link, Listing};
use super::types::Type;
use crate::macros::{Enum, Object, resolvers};
use crate::model::{DirectiveLocation, Model};

/// A field of an object or an interface.
#[derive(Object)]
#[gql(name = "__Field")]
pub(super) struct Field {
    pub name: String,
    pub description: Option<String>,
    pub is_deprecated: bool,
    pub deprecation_reason: Option<String>,
    #[gql(skip)]
    pub arguments: Listing<InputValue>,
    #[gql(skip)]
    pub ty: Link,
}

#[resolvers]
impl Field {
    fn args(&self, #[gql(default = false)] include_deprecated: bool) -> &Vec<InputValue> {
        self.arguments.get(include_deprecated)
    }

    fn r#type<'m>(&self, model: &'m Model) -> &'m Type {
        model.catalog().follow(self.ty)
    }
}

/// An argument, or a field of an input object.
#[derive(Object)]
#[gql(name = "__InputValue")]
pub(super) struct InputValue {
    pub name: String,
    pub description: Option<String>,
    /// The default, written as a GraphQL literal.
    pub default_value: Option<String>,
    pub is_deprecated: bool,
    pub deprecation_reason: Option<String>,
    #[gql(skip)]
    pub ty: Link,
}

#[resolvers]
impl InputValue {
    fn r#type<'m>(&self, model: &'m Model) -> &'m Type {
        model.catalog().follow(self.ty)
    }
}

/// One value of an enum.
#[derive(Object)]
#[gql(name = "__EnumValue")]
pub(super) struct EnumValue {
    pub name: String,
    pub description: Option<String>,
    pub is_deprecated: bool,
    pub deprecation_reason: Option<String>,
}

/// A directive that a document or the schema can use.
#[derive(Object)]
#[gql(name = "__Directive")]
pub(super) struct Directive {
    pub name: String,
    pub description: Option<String>,
    pub is_repeatable: bool,
    pub locations: Vec<Location>,
    pub is_deprecated: bool,
    pub deprecation_reason: Option<String>,
    #[gql(skip)]
    pub arguments: Listing<InputValue>,
}

#[resolvers]
impl Directive {
    fn args(&self, #[gql(default = false)] include_deprecated: bool) -> &Vec<InputValue> {
        self.arguments.get(include_deprecated)
    }
}

macro_rules! locations {
    ($($variant:ident)*) => {
        /// Where a directive may stand.
        #[derive(Enum, Clone, Copy)]
        #[gql(name = "__DirectiveLocation")]
        pub(super) enum Location {
            $($variant),*
        }

        impl From<DirectiveLocation> for Location {
            fn from(location: DirectiveLocation) -> Self {
                match location {
                    $(DirectiveLocation::$variant => Self::$variant),*
                }
            }
        }
    };
}

locations! {
    Query Mutation Subscription Field FragmentDefinition FragmentSpread InlineFragment
    VariableDefinition Schema Scalar Object FieldDefinition ArgumentDefinition Interface Union Enum
    EnumValue InputObject InputFieldDefinition DirectiveDefinition
}
