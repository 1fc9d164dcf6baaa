use std::fmt;
use std::sync::Arc;

use crate::base::cache_policy::CachePolicy;
use crate::base::data::RequestData;
use crate::base::error::{Error, Result};
use crate::base::value::{Map, Value};
use crate::execution::BoxFuture;
use crate::macros::__private::{Eventual, Immediate, guard};
use crate::model::{Cost, ScalarCheck, Visibility};
use crate::resolver::{Context, Hooks};
use crate::types::meta::{Application, DirectiveKind};
use crate::types::{self, Directive};

/// What `#[gql(...)]` would say about a derived type or field, for [`SchemaBuilder::rule`](crate::SchemaBuilder::rule).
///
/// ```
/// use gql_core::dynamic::Rule;
/// use gql_core::{Error, Schema};
///
/// struct Admin;
///
/// # #[tokio::main] async fn main() -> Result<(), gql_core::BuildError> {
/// let schema = Schema::dynamic()
///     .define_sdl("type Query { secret: String }")
///     .rule("Query.secret", Rule::guard(|field| field.data::<Admin>().map(drop).ok_or(Error::new("Admins only."))))
///     .build()?;
/// assert_eq!(schema.execute("{ secret }").await.errors()[0].message(), "Admins only.");
/// # Ok(()) }
/// ```
#[must_use]
pub struct Rule(pub(super) Effect);

pub(super) enum Effect {
    Guard(Box<dyn Hooks>),
    Directive(Application),
    Visible(Visibility),
    Cost(Cost),
    Cache(CachePolicy),
    Check(ScalarCheck),
}

impl Rule {
    /// Runs before a field, or before each field of an object or an interface. An error refuses the field.
    pub fn guard(check: impl Fn(&Context<'_>) -> Result<()> + Send + Sync + 'static) -> Self {
        Self(Effect::Guard(guard::<_, Immediate<Error>>(check)))
    }

    /// As [`Self::guard`], for a check that awaits.
    pub fn async_guard(
        check: impl for<'a> Fn(&'a Context<'a>) -> BoxFuture<'a, Result<()>> + Send + Sync + 'static,
    ) -> Self {
        Self(Effect::Guard(guard::<_, Eventual<Error>>(check)))
    }

    /// Applies a directive, with its hooks, as if SDL had it there.
    pub fn directive(directive: impl Directive) -> Self {
        Self(Effect::Directive(types::apply(directive)))
    }

    /// Hides a type or a field from each request for which `is_visible` is false.
    pub fn visible(is_visible: fn(&RequestData) -> bool) -> Self {
        Self(Effect::Visible(is_visible))
    }

    /// Makes a field cost this much, plus its sub-fields, as `#[gql(cost = 5)]` does.
    pub fn cost(cost: u64) -> Self {
        Self(Effect::Cost(Cost::Fixed(cost)))
    }

    /// Computes a field's whole cost from its arguments and its sub-fields' cost, as `#[gql(cost = function)]` does.
    pub fn computed_cost(compute: fn(&Map, u64) -> u64) -> Self {
        Self(Effect::Cost(Cost::Computed(compute)))
    }

    /// Says how long a field's value, or any value of a type, may be cached.
    pub fn cache(policy: CachePolicy) -> Self {
        Self(Effect::Cache(policy))
    }

    /// Decides which values a scalar has. It judges inputs and the results of run-time fields, but never null.
    pub fn check(check: impl Fn(&Value) -> Result<()> + Send + Sync + 'static) -> Self {
        Self(Effect::Check(Arc::new(check)))
    }

    pub(super) fn directive_kind(&self) -> Option<DirectiveKind> {
        match &self.0 {
            Effect::Directive(application) => Some(application.kind),
            _ => None,
        }
    }
}

impl fmt::Debug for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Rule").finish_non_exhaustive()
    }
}
