//! Where a [`Context`] finds out about its field.

use super::{Arguments, Context, Merged, Selections};
use crate::base::error::PathSegment;
use crate::language::ast::SelectionId;
use crate::model::{FieldDef, TypeDef};

/// Most guards only read the request's data, so a context looks its field up on demand.
pub(crate) trait FieldSite: Sync {
    fn field(&self) -> FieldUse<'_>;
    fn path(&self) -> &[PathSegment];
}

/// A field as one request uses it.
#[derive(Clone, Copy)]
pub(crate) struct FieldUse<'a> {
    pub key: &'a str,
    pub parent: &'a TypeDef,
    pub definition: &'a FieldDef,
    pub ids: &'a [SelectionId],
    pub arguments: Arguments<'a>,
    pub selections: &'a dyn Selections,
    /// Whether it answers in the place of the field that the document has.
    pub stands_in: bool,
}

impl<'a> FieldUse<'a> {
    pub(super) fn merged(self) -> Merged<'a> {
        Merged {
            key: self.key,
            parent: self.parent,
            definition: self.definition,
            ids: self.ids.into(),
            given: self.stands_in.then_some(self.arguments),
        }
    }
}

/// A site whose field and path have been worked out.
pub(crate) struct KnownSite<'a> {
    pub field: FieldUse<'a>,
    pub path: &'a [PathSegment],
}

impl<'a> KnownSite<'a> {
    /// For a root's resolver that answers in the place of the field that `outer` is for.
    pub fn in_place_of(
        outer: &Context<'a>,
        definition: &'a FieldDef,
        arguments: Arguments<'a>,
    ) -> Self {
        Self {
            field: FieldUse {
                definition,
                arguments,
                stands_in: true,
                ..outer.field()
            },
            path: outer.path(),
        }
    }
}

impl FieldSite for KnownSite<'_> {
    fn field(&self) -> FieldUse<'_> {
        self.field
    }

    fn path(&self) -> &[PathSegment] {
        self.path
    }
}
