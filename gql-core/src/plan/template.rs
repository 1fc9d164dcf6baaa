//! Lets one prepared operation serve every document of its [`Shape`].
//!
//! A real document is validated, and the values in its blanks then become variables. Only two rules look at a value:
//! it must fit its type, which is checked for each request, and fields that merge must have equal arguments, so a
//! document in which a blank could take part in a merge gets no template.

use super::Prepared;
use super::coercion::coerce_literal;
use crate::base::value::Value;
use crate::language::Shape;
use crate::language::ast::{Field, SelectionKind, SelectionSet, Span};
use crate::model::{TypeId, TypeRef};

/// A place in a template's text that each request fills.
pub(super) struct Blank {
    span: Span,
    ty: TypeRef,
}

impl Prepared {
    pub(super) fn is_template(&self) -> bool {
        !self.blanks.is_empty()
    }

    /// Makes it the template of its text's shape, if it can be one. Nothing may have been planned yet.
    ///
    /// Returns the values that were taken out.
    pub(super) fn make_template(&mut self, shape: &Shape<'_>) -> Option<Vec<Value>> {
        let blanks = self.find_blanks(shape)?;
        let values = self.coerce_blanks(&blanks, shape)?;
        self.document.blank_out(shape);
        self.variable_defs.add_blanks(blanks.len());
        self.grow(size_of_val(&*blanks));
        self.blanks = blanks;
        Some(values)
    }

    /// The values that a text of its shape gives a template. `None` if the text is not valid with them.
    pub(super) fn fill_blanks(&self, shape: &Shape<'_>) -> Option<Vec<Value>> {
        let own = self.blanks.iter().map(|blank| blank.span.start);
        // A text may hold what looks like a blank, such as the invalid number `00`.
        if !own.eq(shape.blanks.iter().map(|blank| blank.start)) {
            return None;
        }
        self.coerce_blanks(&self.blanks, shape)
    }

    fn coerce_blanks(&self, blanks: &[Blank], shape: &Shape<'_>) -> Option<Vec<Value>> {
        let mut values = Vec::with_capacity(blanks.len());
        for (blank, value) in blanks.iter().zip(shape.values()) {
            values.push(coerce_literal(&self.model, value, blank.ty)?);
        }
        Some(values)
    }

    fn find_blanks(&self, shape: &Shape<'_>) -> Option<Box<[Blank]>> {
        let (model, document) = (&self.model, &self.document);
        let mut search = Search {
            prepared: self,
            shape,
            types: vec![None; shape.blanks.len()],
        };
        for operation in &document.operations {
            search.selections(&operation.selections, model.root(operation.kind)?)?;
        }
        for fragment in &document.fragments {
            search.selections(&fragment.selections, search.named(fragment.type_condition)?)?;
        }
        let found = shape.blanks.iter().zip(search.types);
        found
            .map(|(&span, ty)| Some(Blank { span, ty: ty? }))
            .collect()
    }
}

/// Finds the type of the argument that each blank is given to.
struct Search<'a> {
    prepared: &'a Prepared,
    shape: &'a Shape<'a>,
    types: Vec<Option<TypeRef>>,
}

impl Search<'_> {
    fn named(&self, name: Span) -> Option<TypeId> {
        let Prepared {
            model, document, ..
        } = self.prepared;
        model.type_named(document.text(name))
    }

    fn selections(&mut self, set: &SelectionSet, parent: TypeId) -> Option<()> {
        set.ids()
            .try_for_each(|id| match &self.prepared.document.selection(id).kind {
                SelectionKind::Field(field) => self.field(field, parent),
                SelectionKind::Inline(inline) => {
                    let ty = inline
                        .type_condition
                        .map_or(Some(parent), |name| self.named(name));
                    self.selections(&inline.selections, ty?)
                }
                SelectionKind::Spread(_) => Some(()),
            })
    }

    fn field(&mut self, field: &Field, parent: TypeId) -> Option<()> {
        let Prepared {
            model, document, ..
        } = self.prepared;
        let definition = model.field(parent, document.text(field.name))?;
        for argument in &field.arguments {
            if let Some(index) = self.shape.blank_at(argument.value.start) {
                let name = document.text(argument.name);
                let declared = definition.arguments.iter().find(|it| it.name == name)?;
                self.types[index] = (!self.may_merge(field)).then_some(declared.ty);
            }
        }
        self.selections(&field.selections, definition.ty.named)
    }

    /// Whether another field anywhere in the document has its key.
    fn may_merge(&self, field: &Field) -> bool {
        let document = &self.prepared.document;
        let key = document.text(field.key);
        let fields = document.selections.iter().filter_map(|it| it.as_field());
        fields.filter(|it| document.text(it.key) == key).count() > 1
    }
}
