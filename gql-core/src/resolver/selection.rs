//! Lookahead: what the client asked for under a field.

use std::borrow::Cow;
use std::{fmt, ptr};

use smallvec::SmallVec;

use super::Arguments;
use crate::base::data::RequestData;
use crate::base::error::Error;
use crate::base::value::Map;
use crate::language::ast::SelectionId;
use crate::model::{FieldDef, Model, TypeDef, TypeId};

/// The fields of a document that make one entry of a response.
#[derive(Clone)]
pub(crate) struct Merged<'a> {
    pub key: &'a str,
    pub parent: &'a TypeDef,
    pub definition: &'a FieldDef,
    pub ids: Cow<'a, [SelectionId]>,
    /// Its arguments, if the document has those of another field.
    pub given: Option<Arguments<'a>>,
}

/// A field of the document, with the type that its sub-fields are selected on.
///
/// Fields that merge can differ in that type, because an implementation may narrow its interface's field.
#[derive(Clone, Copy)]
pub(crate) struct Source {
    pub id: SelectionId,
    pub ty: TypeId,
}

pub(crate) struct Subfield<'a> {
    pub field: Merged<'a>,
    pub sources: SmallVec<[Source; 2]>,
}

/// Reads the running operation, with its variables applied.
pub(crate) trait Selections: Sync {
    fn model(&self) -> &Model;
    fn subfields<'a>(&'a self, sources: &[Source], object: Option<&str>) -> Vec<Subfield<'a>>;
    fn arguments(&self, field: &Merged<'_>) -> Map;
    /// The arguments of each use of the directive `name` on the field, in the document.
    fn directives(&self, field: &Merged<'_>, name: &str) -> Vec<Map>;
    /// How often these methods have shown less than was selected, because the allowance for arguments had run out.
    fn shortfalls(&self) -> usize;
    /// Fails if that may have happened since [`Self::shortfalls`] gave this count.
    fn check_since(&self, shortfalls: usize) -> Result<(), Error>;
}

/// A field as the client selected it, after fragments, `@skip` and `@include`.
///
/// ```
/// use gql_core::{Context, Object, Schema, resolvers};
///
/// #[derive(Object)]
/// struct Shelf {
///     books: Vec<String>,
///     was_joined: bool,
/// }
///
/// #[derive(Object)]
/// struct Query;
///
/// #[resolvers]
/// impl Query {
///     fn shelf(&self, context: &Context<'_>) -> Shelf {
///         let was_joined = context.selection().field("books").is_some();
///         Shelf { books: Vec::new(), was_joined }
///     }
/// }
///
/// # #[tokio::main] async fn main() {
/// let response = Schema::builder(Query).build().unwrap().execute("{ shelf { wasJoined } }").await;
/// assert_eq!(response.to_string(), r#"{"data":{"shelf":{"wasJoined":false}}}"#);
/// # }
/// ```
#[derive(Clone)]
pub struct Selection<'a> {
    field: Merged<'a>,
    sources: SmallVec<[Source; 2]>,
    operation: &'a dyn Selections,
    pub(crate) data: &'a RequestData,
}

impl<'a> Selection<'a> {
    pub(super) fn new(
        field: Merged<'a>,
        operation: &'a dyn Selections,
        data: &'a RequestData,
    ) -> Self {
        let ty = field.definition.ty.named;
        Self {
            sources: field.ids.iter().map(|&id| Source { id, ty }).collect(),
            field,
            operation,
            data,
        }
    }

    /// The field's name in the schema.
    pub fn name(&self) -> &'a str {
        &self.field.definition.name
    }

    /// The field's key in the response: its alias, or else its name.
    pub fn response_key(&self) -> &'a str {
        self.field.key
    }

    /// The coerced arguments, with defaults applied. Input hooks have not run on them.
    pub fn arguments(&self) -> Map {
        match self.field.given {
            Some(given) => (given.iter().map(|(name, value)| (name, value.clone()))).collect(),
            None => self.operation.arguments(&self.field),
        }
    }

    /// The sub-fields, in response order. Under an interface or a union, those for any of its types.
    pub fn fields(&self) -> Vec<Self> {
        self.subfields(None)
    }

    /// The sub-fields that apply if the value has the object type `type_name`.
    pub fn fields_for(&self, type_name: &str) -> Vec<Self> {
        self.subfields(Some(type_name))
    }

    /// The first sub-field named `name`, whatever its alias. Use [`Self::fields`] to see every alias.
    ///
    /// If several object types select it under that key, it has the sub-fields of them all.
    pub fn field(&self, name: &str) -> Option<Self> {
        let mut named = self
            .fields()
            .into_iter()
            .filter(|field| field.name() == name);
        let mut first = named.next()?;
        let key = first.response_key();
        let others = named.filter(|other| other.response_key() == key);
        first.sources.extend(others.flat_map(|other| other.sources));
        Some(first)
    }

    /// The arguments of each use of the directive `name`: those in the schema, then the client's.
    pub(crate) fn directive_arguments(&self, name: &str) -> impl Iterator<Item = Map> {
        let (parent, definition) = self.unpruned();
        let applied = parent.directives.iter().chain(&definition.directives);
        let in_schema = applied
            .filter(move |applied| applied.name == name)
            .map(|applied| applied.arguments.clone());
        in_schema.chain(self.operation.directives(&self.field, name))
    }

    /// The field and its type in the whole schema. A pruned one lacks the directives that mention a hidden type.
    fn unpruned(&self) -> (&'a TypeDef, &'a FieldDef) {
        let (model, field) = (self.operation.model(), &self.field);
        let Some(id) = model.type_named(&field.parent.name) else {
            return (field.parent, field.definition);
        };
        let (name, whole) = (&field.definition.name, model.whole());
        // An entity resolver is no field of the model, though it may have the name of one.
        let is_listed = (model.field(id, name)).is_some_and(|it| ptr::eq(it, field.definition));
        let definition = whole.field(id, name).filter(|_| is_listed);
        (whole.get(id), definition.unwrap_or(field.definition))
    }

    fn subfields(&self, object: Option<&str>) -> Vec<Self> {
        let select = |Subfield { field, sources }| Self {
            field,
            sources,
            ..*self
        };
        let fields = self.operation.subfields(&self.sources, object);
        fields.into_iter().map(select).collect()
    }
}

impl fmt::Debug for Selection<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Selection")
            .field("name", &self.name())
            .finish_non_exhaustive()
    }
}
