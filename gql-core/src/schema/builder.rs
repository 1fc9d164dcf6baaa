use std::any::Any;
use std::error::Error as StdError;
use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use super::audience::Audiences;
use super::monitor::{self, Monitor};
use super::request_hook::AnyRequestHook;
use super::{Handle, RequestHook, Schema, Shared};
use crate::base::data::{State, TypeMap};
use crate::base::error::{Failure, Reporter, ResponseError};
use crate::base::limits::Limits;
use crate::base::spans::Tracing;
use crate::definition::{Addon, Blueprint, BuildError};
use crate::execution::Settings;
use crate::language::ast::OperationKind;
use crate::model::Conventions;
use crate::plan::PlanCache;
use crate::resolver::loader::{Batch, Registered};
use crate::types::{Directive, Input, ObjectType, Output, SubscriptionType};

/// Gathers the roots, the state and the settings of a [`Schema`]. Get one from [`Schema::builder`].
///
/// A root can be given in parts, from any module or crate. The first part names the type, and its
/// directives cover all the parts.
///
/// ```
/// use gql_core::{Limits, Object, Schema};
///
/// #[derive(Object)]
/// struct Query {
///     version: &'static str,
/// }
///
/// #[derive(Object)]
/// struct ShopQuery {
///     is_open: bool,
/// }
///
/// let schema = Schema::builder(Query { version: "1.0" })
///     .query(ShopQuery { is_open: true })
///     .limits(Limits::default().with_depth(10))
///     .build()?;
/// assert!(schema.sdl().contains("isOpen: Boolean!"));
/// # Ok::<(), gql_core::BuildError>(())
/// ```
#[must_use]
pub struct SchemaBuilder {
    blueprint: Blueprint,
    state: TypeMap,
    reporter: Reporter,
    limits: Limits,
    request_hooks: Vec<Box<dyn AnyRequestHook>>,
    hides_introspection: bool,
    tracing: Tracing,
    monitors: Vec<Arc<dyn Monitor>>,
}

impl SchemaBuilder {
    pub(crate) fn new() -> Self {
        Self {
            blueprint: Blueprint::default(),
            state: TypeMap::default(),
            reporter: Reporter::default(),
            limits: Limits::default(),
            request_hooks: Vec::new(),
            hides_introspection: false,
            tracing: Tracing::default(),
            monitors: Vec::new(),
        }
    }

    /// Lets `addon` take part in [`Self::build`].
    pub(crate) fn addon(mut self, addon: impl Addon) -> Self {
        self.blueprint.addon(addon);
        self
    }

    #[cfg(feature = "dynamic")]
    pub(crate) fn blueprint(&mut self) -> &mut Blueprint {
        &mut self.blueprint
    }

    /// Lets `monitor` watch requests, in place of an earlier one of its type.
    #[allow(dead_code, reason = "only add-ons behind features have monitors")]
    pub(crate) fn monitor<M: Monitor>(mut self, monitor: M) -> Self {
        self.monitors
            .retain(|other| !(&**other as &dyn Any).is::<M>());
        self.monitors.push(Arc::new(monitor));
        self
    }

    #[allow(dead_code, reason = "only add-ons behind features have monitors")]
    pub(crate) fn has_monitor<M: Monitor>(&self) -> bool {
        self.monitors
            .iter()
            .any(|other| (&**other as &dyn Any).is::<M>())
    }

    /// Adds the fields of `part` to the query type.
    pub fn query(mut self, part: impl ObjectType + 'static) -> Self {
        self.blueprint.root(OperationKind::Query, part);
        self
    }

    /// Sets the mutation type, or adds the fields of `part` to it.
    pub fn mutation(mut self, part: impl ObjectType + 'static) -> Self {
        self.blueprint.root(OperationKind::Mutation, part);
        self
    }

    /// Sets the subscription type, or adds the fields of `part` to it.
    pub fn subscription(mut self, part: impl SubscriptionType + 'static) -> Self {
        self.blueprint.subscription(part);
        self
    }

    /// Adds a type that no field names, such as an object that is only returned as a `dyn Trait`.
    pub fn register<T: Output + ?Sized>(mut self) -> Self {
        self.blueprint.register::<T>();
        self
    }

    /// Adds an input type that no argument leads to.
    pub fn register_input<T: Input>(mut self) -> Self {
        self.blueprint.register_input::<T>();
        self
    }

    /// Sets how Rust names and types appear in the schema.
    pub fn conventions(mut self, conventions: Conventions) -> Self {
        self.blueprint.conventions = conventions;
        self
    }

    /// Adds a directive for clients to use. One that is applied in the schema needs no registering.
    pub fn register_directive<D: Directive>(mut self) -> Self {
        self.blueprint.register_directive::<D>();
        self
    }

    /// Applies a directive to the schema itself.
    pub fn directive(mut self, directive: impl Directive) -> Self {
        self.blueprint.apply(directive);
        self
    }

    /// Describes the schema itself.
    pub fn description(mut self, description: impl Into<String>) -> Self {
        self.blueprint.description = Some(description.into());
        self
    }

    /// Renames `UserError`, the interface of the errors that have [`#[gql(data)]`](macro@crate::FieldError).
    pub fn user_error_interface(mut self, name: impl Into<String>) -> Self {
        self.blueprint.user_error_name = Some(name.into());
        self
    }

    /// Provides a value that resolvers and hooks can take as [`&State<T>`](State).
    ///
    /// It replaces an earlier value of that type, so wrap two pools in types of their own.
    pub fn state<T: Send + Sync + 'static>(mut self, value: T) -> Self {
        self.state.insert(State::new(value));
        self
    }

    /// Provides a source that resolvers and hooks can take as [`Loader<B>`](crate::Loader).
    pub fn loader<B: Batch>(mut self, batch: B) -> Self {
        self.state.insert(Registered::<B>(PhantomData));
        self.state(batch)
    }

    /// Replaces the default limits.
    pub fn limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// Calls `hook` on every error before it is sent, from any stage. Several run in the order they were added.
    ///
    /// It gets the error as the client would read it, already masked, and the original to downcast.
    ///
    /// ```
    /// # use gql_core::{Object, Schema};
    /// # #[derive(Object)] struct Query { up: bool }
    /// let schema = Schema::builder(Query { up: true })
    ///     .on_error(|error, original| {
    ///         if original.is::<std::io::Error>() {
    ///             error.set_message("Storage is unavailable.");
    ///             error.entries_mut().insert("retry", true);
    ///         }
    ///     })
    ///     .build();
    /// ```
    pub fn on_error(
        mut self,
        hook: impl Fn(&mut ResponseError, &(dyn StdError + 'static)) + Send + Sync + 'static,
    ) -> Self {
        self.reporter.hooks.push(Box::new(hook));
        self
    }

    /// Lets an `E` reach the client from within an `anyhow::Error`, an `eyre::Report` or a `Box<dyn Error>`.
    ///
    /// Those are masked, unless an exposed type is in their chain of sources. The client then reads that error alone,
    /// without the context around it. `E` is a [`FieldError`](crate::FieldError), or [`Error`](crate::Error) itself.
    ///
    /// An `E` that is internal stays masked. So does whatever was passed to
    /// [`Error::internal`](crate::Error::internal), or is held by a variant of a derived error. The search happens as
    /// the error is sent, so a directive's hook still sees an internal error, and a terminal `E` does not end its stream.
    ///
    /// ```
    /// use gql_core::{Error, Object, Schema, resolvers};
    ///
    /// #[derive(Object)]
    /// struct Query;
    ///
    /// #[resolvers]
    /// impl Query {
    ///     fn stock(&self) -> Result<i32, Box<dyn std::error::Error + Send + Sync>> {
    ///         Err(Error::new("Sold out.").into())
    ///     }
    /// }
    ///
    /// # #[tokio::main] async fn main() {
    /// let schema = Schema::builder(Query).expose::<Error>().build().unwrap();
    /// assert_eq!(schema.execute("{ stock }").await.errors()[0].message(), "Sold out.");
    /// # }
    /// ```
    pub fn expose<E: Failure + StdError + 'static>(mut self) -> Self {
        self.reporter.exposed.add::<E>();
        self
    }

    /// Runs `hook` around every request.
    pub fn request_hook(mut self, hook: impl RequestHook) -> Self {
        self.request_hooks.push(Box::new(hook));
        self
    }

    /// Whether clients read the text and causes of internal errors and panics. Off by default; for development only.
    pub fn reveal_internal_errors(mut self, reveal: bool) -> Self {
        self.reporter.reveals_internal = reveal;
        self
    }

    /// Whether clients may use `__schema` and `__type`, and get suggestions in errors. On by default.
    pub fn introspection(mut self, allow: bool) -> Self {
        self.hides_introspection = !allow;
        self
    }

    /// Whether the schema has `@defer` and `@stream`. Off by default, because they are still proposals.
    pub fn incremental_delivery(mut self, allow: bool) -> Self {
        self.blueprint.incremental = allow;
        self
    }

    /// Whether each async resolver gets a `tracing` span, inside its operation's. Off by default.
    pub fn trace_resolvers(mut self, trace: bool) -> Self {
        self.tracing.resolvers = trace;
        self
    }

    /// Whether parsing and validating a document that is not in the plan cache gets a span. Off by default.
    pub fn trace_preparation(mut self, trace: bool) -> Self {
        self.tracing.preparation = trace;
        self
    }

    /// Whether each call of a loader's source or of a batch resolver gets a span. Off by default.
    pub fn trace_batches(mut self, trace: bool) -> Self {
        self.tracing.batches = trace;
        self
    }

    /// Whether answering each event of a subscription gets a span. Off by default.
    pub fn trace_events(mut self, trace: bool) -> Self {
        self.tracing.events = trace;
        self
    }

    /// Whether the operation's span has the document's text. Off by default, because a literal can be a secret.
    pub fn trace_documents(mut self, trace: bool) -> Self {
        self.tracing.documents = trace;
        self
    }

    /// Checks the schema, and makes it.
    ///
    /// # Errors
    ///
    /// Lists every fault at once, with the names of the Rust types: a clash of names, an interface that is not
    /// satisfied, an invalid default, state that nobody provided, and so on.
    pub fn build(self) -> Result<Schema, BuildError> {
        let Self {
            blueprint,
            mut state,
            mut reporter,
            limits,
            tracing,
            monitors,
            ..
        } = self;
        monitor::connect(&monitors, tracing, &mut reporter, &mut state);
        let mut built = blueprint.build(&state)?;
        crate::model::caching::settle(&mut built.model);
        built.code.traces_resolvers = tracing.resolvers;
        Ok(Schema(Handle::Fixed(Arc::new(Shared {
            audiences: Audiences::new(built.model, !self.hides_introspection),
            cache: PlanCache::new(limits.plan_cache_bytes()),
            settings: Settings {
                code: built.code,
                reporter,
                limits,
                tracing,
            },
            state: Arc::new(state),
            request_hooks: self.request_hooks,
            wanted_headers: monitors.iter().flat_map(|it| it.headers()).collect(),
            monitors,
        }))))
    }
}

impl fmt::Debug for SchemaBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SchemaBuilder").finish_non_exhaustive()
    }
}
