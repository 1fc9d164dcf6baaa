use std::fmt;

use super::loader::{Batch, Loader, unregistered};
use super::{FieldSite, FieldUse, Object, Provided, Selection};
use crate::base::cache_policy::CachePolicy;
use crate::base::data::State;
use crate::base::error::{PathSegment, Result};
use crate::base::sync::lock;
use crate::base::value::Value;
use crate::model::caching;

/// The field being resolved, and its request. Resolvers, hooks and guards take it as `&Context<'_>`.
///
/// ```
/// use gql_core::{Context, Object, resolvers};
///
/// #[derive(Object)]
/// struct Book {
///     title: String,
///     text: String,
/// }
///
/// #[derive(Object)]
/// struct Query;
///
/// #[resolvers]
/// impl Query {
///     fn book(&self, context: &Context<'_>) -> Book {
///         let wants_text = context.selection().field("text").is_some();
///         let text = if wants_text { "A long read.".into() } else { String::new() };
///         Book { title: "Emma".into(), text }
///     }
/// }
/// ```
pub struct Context<'a> {
    pub(crate) provided: &'a Provided<'a>,
    pub(crate) parent: Option<&'a dyn Object>,
    pub(crate) site: &'a dyn FieldSite,
}

impl<'a> Context<'a> {
    pub(crate) fn field(&self) -> FieldUse<'a> {
        self.site.field()
    }

    /// The request's data of type `T`.
    pub fn data<T: 'static>(&self) -> Option<&'a T> {
        self.provided.data.get()
    }

    /// The schema's state of type `T`. Prefer a `&State<T>` parameter, which `build()` checks.
    pub fn state<T: 'static>(&self) -> Option<&'a T> {
        self.provided.state.get::<State<T>>().map(|state| &**state)
    }

    /// The request's loader for `B`. Prefer a `Loader<B>` parameter, which `build()` checks.
    ///
    /// # Errors
    ///
    /// Fails with an internal error if `B` is not one of the schema's loaders.
    pub fn loader<B: Batch>(&self) -> Result<Loader<B>> {
        let loader = self.provided.loaders().get();
        loader.ok_or_else(unregistered::<B>)
    }

    /// The name of the object type that has the field.
    pub fn parent_type(&self) -> &'a str {
        &self.field().parent.name
    }

    /// The Rust value that has the field, if it is a `T` and `T` has no generic parameters.
    pub fn parent<T: 'static>(&self) -> Option<&'a T> {
        self.parent?.as_any()?.downcast_ref()
    }

    /// The field's name in the schema.
    pub fn field_name(&self) -> &'a str {
        &self.field().definition.name
    }

    /// The field's path in the response.
    pub fn path(&self) -> &'a [PathSegment] {
        self.site.path()
    }

    /// A coerced argument, with its default applied.
    pub fn argument(&self, name: &str) -> Option<&'a Value> {
        self.arguments()
            .find(|(other, _)| *other == name)
            .map(|(_, value)| value)
    }

    /// The coerced arguments that are not absent, in the schema's order.
    pub fn arguments(&self) -> impl Iterator<Item = (&'a str, &'a Value)> + use<'a> {
        self.field().arguments.iter()
    }

    /// The field as the client selected it, with its directives and sub-fields.
    pub fn selection(&self) -> Selection<'a> {
        let field = self.field();
        Selection::new(field.merged(), field.selections, self.provided.data)
    }

    /// Makes the response's cache policy at least this strict.
    pub fn limit_caching(&self, policy: CachePolicy) {
        let mut limit = lock(&self.provided.cache_limit);
        *limit = caching::both(*limit, Some(policy));
    }
}

impl fmt::Debug for Context<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Context")
            .field("path", &self.path())
            .finish_non_exhaustive()
    }
}
