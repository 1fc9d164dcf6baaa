//! `__Type` and its kinds.

use super::catalog::{Link, Listing};
use super::members::{EnumValue, Field, InputValue};
use crate::macros::{Enum, Object, resolvers};
use crate::model::{Model, TypeId};

/// What sort of type a `__Type` is.
#[derive(Enum, Clone, Copy, Default)]
#[gql(name = "__TypeKind")]
pub(super) enum Kind {
    #[default]
    Scalar,
    Object,
    Interface,
    Union,
    Enum,
    InputObject,
    List,
    NonNull,
}

/// A named type, or a list or non-null type around another. Its `kind` says which fields apply.
#[derive(Object, Default)]
#[gql(name = "__Type")]
pub(super) struct Type {
    pub kind: Kind,
    pub name: Option<String>,
    pub description: Option<String>,
    #[gql(name = "specifiedByURL")]
    pub specified_by: Option<String>,
    pub is_one_of: Option<bool>,
    #[gql(skip)]
    pub fields: Option<Listing<Field>>,
    #[gql(skip)]
    pub interfaces: Option<Vec<TypeId>>,
    #[gql(skip)]
    pub possible: Option<Vec<TypeId>>,
    #[gql(skip)]
    pub values: Option<Listing<EnumValue>>,
    #[gql(skip)]
    pub inputs: Option<Listing<InputValue>>,
    #[gql(skip)]
    pub inner: Option<Link>,
}

#[resolvers]
impl Type {
    fn fields(&self, #[gql(default = false)] include_deprecated: bool) -> Option<&Vec<Field>> {
        Some(self.fields.as_ref()?.get(include_deprecated))
    }

    fn interfaces<'m>(&self, model: &'m Model) -> Option<Vec<&'m Type>> {
        let interfaces = self.interfaces.as_ref()?;
        Some(model.catalog().all_named(interfaces))
    }

    fn possible_types<'m>(&self, model: &'m Model) -> Option<Vec<&'m Type>> {
        let possible = self.possible.as_ref()?;
        Some(model.catalog().all_named(possible))
    }

    fn enum_values(
        &self,
        #[gql(default = false)] include_deprecated: bool,
    ) -> Option<&Vec<EnumValue>> {
        Some(self.values.as_ref()?.get(include_deprecated))
    }

    fn input_fields(
        &self,
        #[gql(default = false)] include_deprecated: bool,
    ) -> Option<&Vec<InputValue>> {
        Some(self.inputs.as_ref()?.get(include_deprecated))
    }

    fn of_type<'m>(&self, model: &'m Model) -> Option<&'m Type> {
        let inner = self.inner?;
        Some(model.catalog().follow(inner))
    }
}
