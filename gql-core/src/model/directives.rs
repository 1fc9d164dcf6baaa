//! Directives: their definitions, and their uses in the schema.

use std::borrow::Cow;

use smol_str::SmolStr;

use super::InputValueDef;
use crate::base::value::Map;

#[derive(Clone)]
pub(crate) struct DirectiveDef {
    pub name: SmolStr,
    pub origin: SmolStr,
    pub description: Option<SmolStr>,
    pub deprecation: Option<SmolStr>,
    pub arguments: Vec<InputValueDef>,
    /// The directives on this definition.
    pub directives: Vec<Applied>,
    pub locations: Cow<'static, [DirectiveLocation]>,
    pub is_repeatable: bool,
    /// Defined by the specification, so SDL leaves it out.
    pub is_builtin: bool,
    /// For a directive that clients put on fields, and that runs code.
    /// It is an index into `Code::client_directives`.
    pub behaviour: Option<usize>,
}

/// A directive as SDL shows it at one place.
#[derive(Clone, PartialEq)]
pub(crate) struct Applied {
    pub name: SmolStr,
    pub arguments: Map,
}

macro_rules! locations {
    ($($variant:ident $name:literal)*) => {
        /// Where a directive may stand.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[allow(missing_docs)]
        pub enum DirectiveLocation {
            $($variant),*
        }

        impl DirectiveLocation {
            #[cfg(feature = "dynamic")]
            pub(crate) const ALL: &[Self] = &[$(Self::$variant),*];

            pub(crate) fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name),*
                }
            }
        }
    };
}

locations! {
    Query "QUERY"
    Mutation "MUTATION"
    Subscription "SUBSCRIPTION"
    Field "FIELD"
    FragmentDefinition "FRAGMENT_DEFINITION"
    FragmentSpread "FRAGMENT_SPREAD"
    InlineFragment "INLINE_FRAGMENT"
    VariableDefinition "VARIABLE_DEFINITION"
    Schema "SCHEMA"
    Scalar "SCALAR"
    Object "OBJECT"
    FieldDefinition "FIELD_DEFINITION"
    ArgumentDefinition "ARGUMENT_DEFINITION"
    Interface "INTERFACE"
    Union "UNION"
    Enum "ENUM"
    EnumValue "ENUM_VALUE"
    InputObject "INPUT_OBJECT"
    InputFieldDefinition "INPUT_FIELD_DEFINITION"
    DirectiveDefinition "DIRECTIVE_DEFINITION"
}
